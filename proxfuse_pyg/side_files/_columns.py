"""Which column of a side file is which: as its keys say, or else where that is plain."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .._arrays import combined, distinct
from .._checks import InputError
from .._html import some
from .._notes import side_key
from ..tables import NAME, find_id_column, fold_header, is_number, join_time, kind_of
from ._calendar import is_time_name
from ._table import SideTable

_AMOUNT_NAME = re.compile(r"dur|length|hour|hrs|min|sec|effort|total|scans|obs|relat|kin|coef")
_KINSHIP_NAME = re.compile(r"relat|kin")
_TIME_OF_DAY = re.compile(r".*(start|begin|end|stop|finish|clock).*|time|from|to|hour")
_FROM_THE_YEAR_DOWN = (("year", "yr"), ("month", "mon"), ("day",))


def id_column(side: SideTable, columns: list[str], may_repeat: bool, more: str = "") -> str:
    """The one that the key ``id`` names, or else the one of these that plainly holds the IDs."""
    if named := side.named("id"):
        return named
    # pandas writes the ID 7 as 7.0 beside a missing one.
    cells = [
        side.table.apply(x, lambda cell: cell.removesuffix(".0"), object).tolist() for x in columns
    ]
    as_written = [side.counters.get(name, name) for name in columns]
    found = [columns[k] for k in find_id_column(as_written, cells, side.ids, may_repeat)]
    if not found:
        examples = some(side.signal.node_names)
        raise InputError(
            f"{side.name}: no column holds the study's IDs, such as {examples}." + more
        )
    if len(found) > 1:
        raise side.ask("id", f"the IDs ({' or '.join(map(repr, found))})", found[0])
    if found[0] in side.counters:
        side.table.warnings.append(
            f"{side.name}: its IDs were taken from a column that may only count the rows."
        )
    return found[0]


def pair_columns(side: SideTable) -> list[str]:
    """Those that ``a`` and ``b`` name, or else the two that name the most pairs of the study."""
    named = [column for column in (side.named("a"), side.named("b")) if column]
    if len(named) == 2:
        return named
    taken = {*side.source.columns("value"), *side.source.columns("time")}
    columns = [name for name in side.header if name not in taken and not is_time_name(name)]
    nodes = {name: side.table.apply(name, side.node, np.int64) for name in columns}

    def num_pairs(ends: tuple[str, ...]) -> int:
        a, b = np.sort([nodes[ends[0]], nodes[ends[1]]], axis=0)
        return len(distinct((a * side.signal.num_nodes + b)[(a >= 0) & (a != b)]))

    with_ids = [name for name in columns if (nodes[name] >= 0).any()]
    if len(with_ids) > 2:
        with_ids = [name for name in with_ids if name not in side.counters or name in named]
    rivals = [ends for ends in combinations(with_ids, 2) if set(named) <= set(ends)]
    best = max(rivals, key=num_pairs, default=None)
    if best is None or not num_pairs(best):
        raise InputError(
            f"{side.name} is neither a square matrix nor a table with two columns of the study's "
            f"IDs, such as {some(side.signal.node_names)}. Its columns are {side.header[:40]}."
        )
    # Without keys, the giver is the column that is called what it is among the observations.
    giver = side.named("a") or side.signal.design().giver
    is_reversed = side.named("b") == best[0] or fold_header(giver) == fold_header(best[1])
    return list(best[::-1] if is_reversed else best)


def amount_column(side: SideTable, key: str, taken: Sequence[str], more: str = "") -> str:
    """That of the ``key``, which is ``amount`` or ``value``. ``more`` goes into any question."""
    if named := side.named(key):
        return named
    free = _free(side, taken)
    timeless = [name for name in free if not side.calendar.is_time(name, side.cells(name))]
    numbers = [name for name in free if _holds_amounts(side, name)]
    found = [name for name in numbers if name in timeless]
    if not found and len(timeless) == 1 and kind_of(side.cells(timeless[0])) != "clock":
        return timeless[0]  # It is the amount whatever it holds, so that a fault can be named.
    if not found and numbers and len(numbers) == len(free) and not is_time_name(numbers[-1]):
        return numbers[-1]  # Amounts such as 1 and 2 may look like the periods.
    if key == "value" and not any(_AMOUNT_NAME.search(name.lower()) for name in found):
        # Kinship may be in words, beside a number that is something else.
        found += [name for name in timeless if _KINSHIP_NAME.search(name.lower())]
    if len(found) == 1:
        return found[0]
    likeliest = [name for name in found if _AMOUNT_NAME.search(name.lower())] or found[::-1]
    raise side.ask(key, f"the {key}", [*likeliest, "none"][0], more)


def time_column(side: SideTable, ids: Sequence[str], amount: str | None) -> str | None:
    """That of the key ``time``, or else the one that plainly says when, if any does."""
    if "time" in side.source.keys:
        return side.named("time")
    times = possible_times(side, [*ids, *filter(None, [amount])])
    if len(distinct(combined(*(side.table.columns[x].codes for x in ids)))) == len(side.table):
        # Where nobody has a second row, a date is likelier that of a birth or a sample.
        times = [x for x in times if is_time_name(x) or kind_of(side.cells(x)) != "date"]
    dates = [name for name in times if kind_of(side.cells(name)) == "date"]
    parts = [x for names in _FROM_THE_YEAR_DOWN for x in times if fold_header(x) in names]
    if not dates and len(parts) > 1 and fold_header(parts[0]) in _FROM_THE_YEAR_DOWN[0]:
        return join_time(side.table, parts)
    rivals = [name for name in dates if is_time_name(name)] or dates or times
    if len(rivals) > 1:
        more = "If none does, " + side_key("time", "none", is_order=True) + ". "
        raise side.ask("time", "the time", rivals[0], more)
    return rivals[0] if rivals else None


def possible_times(side: SideTable, taken: Sequence[str]) -> list[str]:
    """The columns that hold times, or else the sheets' names if those are periods."""
    found = [name for name in _free(side, taken) if side.calendar.is_time(name, side.cells(name))]
    if not found and NAME in side.table.columns:
        return [NAME] if all(map(side.calendar.names_a_time, side.cells(NAME))) else []
    return found


def _free(side: SideTable, taken: Sequence[str]) -> list[str]:
    used = {*taken, *side.source.columns("time"), *side.counters}
    used |= {*(side.table.options.where or ()), *side.source.columns("id_within")}
    return [name for name in side.header if name not in used and name != side.named("time")]


def _holds_amounts(side: SideTable, name: str) -> bool:
    """By most of its rows, so that one dash does not hide a column of few distinct values."""
    kind = kind_of(side.cells(name))
    if kind == "clock":
        return not _TIME_OF_DAY.fullmatch(fold_header(name))
    least_share = 0 if _AMOUNT_NAME.search(name.lower()) else 0.5
    return kind == "number" or (
        kind == "text" and side.table.apply(name, is_number).mean() > least_share
    )
