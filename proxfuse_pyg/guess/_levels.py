"""Where the levels of a table of pairs could come from."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .._notes import option
from ..tables import Table, is_missing, natural_key, to_number, value_key
from ._profile import Profile, called
from ._reading import Reading

_MOST_LEVELS = 8
_ANY_COLUMN, _FOR_ITS_NAME = 0.5, 0.7
_FOR_A_TWIN, _FOR_A_CATEGORY, _FOR_ONE_VALUE = 1.0, 0.7, 0.6
"""A column's score as the levels: what it starts with, what it gains, and what it loses."""
_ORDER = (
    "Put "
    + option("levels")
    + " in order from farthest to closest, and remove the values that are no kind of "
    "closeness. Join values that share a level with |."
)


def level_readings(
    columns: list[Profile], partners: list[Profile], time: list[Profile]
) -> list[Reading]:
    """The likeliest few, and one level for all. Of two that score alike, the earlier wins."""
    # What is the same throughout a session, such as a video's length, measures no pair.
    sessions = [c for c in [*time[:1], *called(columns, "row", "text", "number")] if c.recurs]
    varying = [
        column
        for column in columns
        if column.kind != "number" or not any(s.settles(column) and column.recurs for s in sessions)
    ]
    found = [
        *_by_measure(varying, len(partners)),
        *_by_name(varying, partners[0]),
        *(_by_length(varying, bool(time)) if len(partners) == 1 else ()),
        *_by_counts(varying),
    ]
    return [*sorted(found, key=lambda reading: -reading.score)[:3], Reading({})]


def _by_measure(columns: list[Profile], num_partners: int) -> Iterator[Reading]:
    if distances := called(columns, "distance", "number"):
        used = [c.name for c in distances[: num_partners if len(distances) >= num_partners else 1]]
        names = used[0] if len(used) == 1 else used
        yield Reading({"distance": names, "bins": [np.inf]}, 1.4, [_about_bins("distances")])
    for column in called(columns, "rssi", "number")[:1]:
        yield Reading({"rssi": column.name, "bins": [-np.inf]}, 1.3, [_about_bins("strengths")])


def _by_name(columns: list[Profile], partner: Profile) -> Iterator[Reading]:
    texts = [c for c in columns if c.kind == "text" and not c.is_called("note", "group", "row")]
    counts = called(columns, "counts", "number")
    for column in dict.fromkeys([*called(columns, "level", "text", "number"), *texts[::-1]]):
        social = Counter(c for c, b in zip(column.cells, partner.cells, strict=True) if b and c)
        is_named = column.is_called("level")
        values = _level_values(social, keep_rare=is_named)
        is_few = len(values) > 1 and 3 * sum(social[value] for value in values) >= social.total()
        if not (is_few or is_named and values) or {"start", "stop"} <= column.ids:
            continue
        options: dict[str, object] = {"level": column.name, "levels": values}
        if counts:
            options["counts"] = counts[0].name
        yield Reading(options, _score_as_levels(column, texts, len(values)), [_ORDER])


def _score_as_levels(column: Profile, texts: list[Profile], num_values: int) -> float:
    """Above 0, it is likelier to hold the levels than that there is only one."""
    others = [other for other in texts if other is not column]
    score = _ANY_COLUMN
    if column.is_called("level"):
        score += _FOR_ITS_NAME
    # Two columns of like values describe the two individuals, as their sexes do.
    if any(len(other.ids & column.ids) > 1 for other in others):
        score -= _FOR_A_TWIN
    # One that a finer column settles is a category of that other, which is the better choice.
    if any(other.settles(column) and len(other.counts) > len(column.counts) for other in others):
        score -= _FOR_A_CATEGORY
    # One value tells no levels apart, so only a name can save the column.
    if num_values == 1:
        score -= _FOR_ONE_VALUE
    return score


def _level_values(uses: Counter[str], keep_rare: bool) -> list[str]:
    """The commonest first, since closeness is rare. D1 goes before D0, but 1 before 2."""
    usual: dict[object, str] = {}
    folded: Counter[str] = Counter()  # To the reader, Near is near.
    for value, number in uses.most_common():
        folded[usual.setdefault(value_key(value), value)] += number
    common = [v for v, n in folded.most_common() if (n > 1 or keep_rare) and not is_missing(v)]
    values = common[:_MOST_LEVELS]
    if not np.isnan(list(map(to_number, values))).any():
        return sorted(values, key=to_number)
    is_numbered = len({value.rstrip("0123456789") for value in values}) == 1
    return sorted(values, key=natural_key, reverse=True) if is_numbered else values


def _by_length(columns: list[Profile], has_time: bool) -> Iterator[Reading]:
    decision = (
        "Bouts are binned at 20, 60 and 300 seconds. Set " + option("bins") + " to change that."
    )
    ends = called(columns, "end", "date", "clock", "number") if has_time else []
    for role, found in [
        ("end", ends),
        ("duration", called(columns, "duration", "number", "clock")),
    ]:
        for column in [c for c in found if len(c.counts) > 1][:1]:
            yield Reading({"layout": "contacts", role: column.name}, 1, [decision])


def _by_counts(columns: list[Profile]) -> Iterator[Reading]:
    named = called(columns, "counts", "number")
    others = [c for c in columns if c.kind == "number" and not re.fullmatch(r"c\d+", c.name)]
    others = [
        c for c in others if not c.is_called("node", "row", "time", "group", "x", "y", "lon", "lat")
    ]
    if counts := sorted((named or others)[:_MOST_LEVELS], key=lambda column: -sum(column.numbers)):
        decision = (
            "Check that " + option("counts") + " are totals, and run from farthest to closest."
        )
        yield Reading({"counts": [c.name for c in counts]}, 0.9 if named else 0.3, [decision])


def settle_levels(table: Table, reading: Reading) -> None:
    """From the whole table, of which a sample may lack the extremes and the rarer levels."""
    options = reading.options
    if "level" in options:
        (level,), partner = reading.columns("level"), reading.columns("b")[0]
        codes, values = table.columns[level]
        uses: Counter[str] = Counter()
        is_social = ~table.apply(partner, is_missing)
        for code, number in zip(*np.unique(codes[is_social], return_counts=True), strict=True):
            uses[values[code]] += int(number)
        options["levels"] = _level_values(uses, Profile(level, []).is_called("level"))
    if measured := reading.columns("distance", "rssi"):
        numbers = np.concatenate([_numbers(table, name) for name in measured])
        is_distance = "distance" in options
        numbers = numbers[numbers >= 0 if is_distance else np.abs(numbers) > 0]
        # Round edges near some quantiles. The outermost leaves no value out.
        edges = np.quantile(
            numbers if len(numbers) else [0], (0.25, 0.6, 1) if is_distance else (0, 0.4, 0.8)
        )
        steps = 10 ** np.floor(np.log10(np.maximum(np.abs(edges), 1e-9)))
        rounded = (np.ceil if is_distance else np.floor)(edges / steps) * steps
        options["bins"] = sorted({float(f"{edge:.2g}") for edge in rounded})


def _numbers(table: Table, column: str) -> np.ndarray:
    return table.apply(column, lambda cell: to_number(cell.replace(",", ".")), float)


def _about_bins(what: str) -> str:
    advice = "Set " + option("bins") + f" to the {what} that mean something in your study."
    return "The bins are only a start. " + advice
