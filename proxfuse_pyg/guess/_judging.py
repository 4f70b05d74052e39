"""What speaks against a reading once it has been tried, and what it leaves unused."""

from collections.abc import Iterator

from .._notes import Gravity, as_note, joined, option
from ..signal import MultiplexSignal
from ..tables import fold, no_value_in
from ._profile import Profile
from ._reading import Reading

_FEW_VALUES, _NAMED = 8, 8
_ROLES_WITH_A_FLAG = ("distance", "rssi", "duration", "end", "counts", "group", "level", "time")


def penalty(reading: Reading, signal: MultiplexSignal, columns: list[Profile]) -> float:
    """In the units of a reading's score."""
    summary, ids = signal.summary or {}, {fold(str(name)) for name in signal.node_names}
    # A row without a partner, one that `where` excludes, and a count of 0 are no loss.
    no_partner = set(map(no_value_in, reading.columns("b")))
    aside = {as_note(x): entry["count"] for x, entry in summary["set_aside"].items()}
    lost = {x: n for x, n in aside.items() if x not in no_partner and x.gravity != Gravity.REMARK}
    found = sum(lost.values()) / summary["rows_read"]
    # One that loses most rows comes last, unless they are behaviours that were left out by choice.
    unchosen = sum(n for x, n in lost.items() if x.answer != "levels")
    least = reading.score + 0.9 if 2 * unchosen > summary["rows_read"] else 0
    found += "level" in reading.options and signal.num_nodes <= signal.num_levels
    by_name = {column.name: column for column in columns}
    sides = [by_name[name] for name in reading.columns("a", "b") if name in by_name]
    if len(sides) > 1:
        found += 1 - len(sides[0].ids & sides[1].ids & ids) / len(ids)
    if "individuals" in reading.options:
        return max(found, least)
    unused = [column for column in columns if column.name not in reading.columns()]
    # A column of these same individuals, or of more, has a part that this reading does not give it.
    found += any(c.kind == "text" and 2 * len(c.ids & ids) > len(c.ids) > 1 for c in unused)
    found += 2 * any(
        c.is_called("node", "a") and not c.is_called("row") and c.recurs and len(c.ids) > len(ids)
        for c in unused
    )
    return max(found, least)


def unused_columns(reading: Reading, columns: list[Profile], ids: set[str]) -> list[str]:
    """A sentence on each column that the reading leaves out and that could change the result."""
    found = []
    for column in columns:
        is_used = column.name in reading.columns() or fold(column.name) in ids
        roles = dict.fromkeys(_possible_roles(column)) if len(column.counts) > 1 else {}
        if column.name and roles and not is_used:
            found.append(f"{column.name} (" + joined(", ", map(option, roles)) + ")")
    return ["Not used, but could be: " + joined("; ", found) + "."] if found else []


def _possible_roles(column: Profile) -> Iterator[str]:
    named = [role for role in _ROLES_WITH_A_FLAG if column.is_called(role)]
    if column.kind in ("date", "clock"):
        yield from named or ["time", "duration"][: 1 + (column.kind == "clock")]
    elif column.kind == "number":
        is_known = column.is_called("node", "row", "x", "y", "lon", "lat")
        yield from named or ([] if is_known else ["distance", "duration", "counts"])
    elif column.recurs and not column.is_called("note"):
        is_few = len(column.counts) <= _FEW_VALUES
        yield from [*named, "level", "where"] if is_few else named or ["level", "group"]


def one_sided(reading: Reading, columns: list[Profile]) -> list[str]:
    """Partners who are never the subject may be foods or places, or just never followed."""
    sides = [[c for c in columns if c.name in reading.columns(role)] for role in "ab"]
    if not all(sides) or any(column.is_whole for column in sides[1]):
        return []
    only = sorted(set().union(*(column.ids for column in sides[1])) - sides[0][0].ids)
    if not only or len(only) > _NAMED or 3 * len(only) < len(sides[0][0].ids):
        return []
    return [
        f"{only} occur only as partners. List any that are no individuals with "
        + option("ignore")
        + "."
    ]
