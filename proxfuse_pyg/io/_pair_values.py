"""A value for each pair, such as kinship or the time for which the two were watched."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd

from .._arrays import combined, distinct
from .._checks import InputError, check_memory
from .._html import some
from .._types import Label
from ..signal import Pairs
from ..tables import Sheet, Table, below_titles, cell_text, is_missing, is_number
from ._calendar import Placed, is_time_name
from ._matrix_cells import is_matrix, matrix_cells
from ._side_file import SideSource
from ._side_table import SideTable

PairSource: TypeAlias = SideSource | np.ndarray
_CELLS = ("row", "column", "value")


class PairValues(NamedTuple):
    values: np.ndarray
    """``[n, n]``. It is NaN where no value is given, and on the diagonal."""
    by_period: np.ndarray | None = None
    """``[T, n, n]`` if they have times. ``values`` is then an exposure's sum, or a term's mean."""


def pairs_as_given(source: object, num_nodes: int) -> SideSource | np.ndarray:
    """A source for the reader, or an array if the values are already in the study's order."""
    if isinstance(source, pd.DataFrame) and source.shape == (num_nodes, num_nodes):
        is_bare = all(isinstance(labels, pd.RangeIndex) for labels in source.axes)
        return source.to_numpy() if is_bare else source
    return np.array(source) if isinstance(source, list) else cast(SideSource, source)


def from_array(
    role: str, array: np.ndarray, names: Sequence[Label], is_ordered: bool
) -> PairValues:
    values = np.array(array, dtype=float)
    if values.shape != (len(names),) * 2 or np.isinf(values).any():
        raise InputError(
            f"{role} needs finite values with a row and a column for each of the {len(names):,} "
            f"individuals; got the shape {list(values.shape)}."
        )
    np.fill_diagonal(values, np.nan)
    return PairValues(_mirrored(values, role, names, is_ordered))


def read_pair_values(side: SideTable, is_ordered: bool) -> PairValues:
    """From a square matrix, or a table of two IDs and a value.

    ``is_ordered`` allows the two directions of a pair to differ.
    """
    if not {"a", "b", "value"} & set(side.side.keys) and _is_square(side, side.sheets[0]):
        parts = [matrix_cells(sheet, side.options, with_zeros=True).part for sheet in side.sheets]
        side.use(parts, _CELLS)
        side.table.header_from["value"] = "column"
        side.table.extra_ids = [
            cell for end in _CELLS[:2] for cell in side.table.columns[end].values
        ]
        return side.read(partial(_read, side, _CELLS[:2], "value", side.named("time"), is_ordered))

    side.load(side.grids())
    ends = _id_columns(side)
    side.roles = dict(zip("ab", ends, strict=True))
    value, time = side.amount_and_time("value", ends, has_time=True)
    return side.read(partial(_read, side, ends, value, time, is_ordered))


def _read(
    side: SideTable,
    ends: Sequence[str],
    value: str,
    time: str | None,
    is_ordered: bool,
    table: Table,
) -> PairValues:
    signal, n = side.signal, side.signal.num_nodes
    table.set_aside_missing(*filter(None, [time]))
    a, b = side.nodes(table, ends, "Their pairs have no value, and are left out of the effects.")
    # The effects count the pairs that have no value, so these rows need no word of their own.
    a, b = table.set_aside((a == b) | table.apply(value, is_missing), "no pair", a, b)
    table.rows_set_aside.pop("no pair", None)
    values = side.amounts(table, value)
    finish = partial(_mirrored, name=side.name, names=signal.node_names, is_ordered=is_ordered)

    is_exposure = side.side.role == "exposure"
    moment = np.zeros_like(a) if time is None else table.columns[time].codes
    if time is None or not is_exposure:
        _check_repeats(side, table, value, values, combined(moment, *_sorted(a, b, is_ordered)))
    if time is None:
        found = np.full((n, n), np.nan)
        found[a, b] = values
        return PairValues(finish(found))

    check_memory(f"{side.name}, by period,", 24.0 * len(signal) * n**2, "Use longer periods.")
    placed = side.place(table, time)
    if is_exposure:
        table.require(value, values >= 0, "is no exposure: it must not be negative.")
        by_period = _added_up(side, table, time, placed, Pairs(a, b, values))
        total = np.where(np.isnan(by_period).all(axis=0), np.nan, np.nansum(by_period, axis=0))
        return PairValues(total, np.nan_to_num(by_period))

    table.warn(time, ~placed.is_related, "is not one of the study's periods, and is not used")
    a, b = _sorted(a, b, is_ordered)
    keys, pair = np.unique(a * n + b, return_inverse=True)
    rows = placed.rows_by_period(pair, values, (len(signal), len(keys)))
    by_period = np.full((len(signal), n * n), np.nan)
    by_period[:, keys] = np.append(values, np.nan)[rows]
    by_period = np.array([finish(period.reshape(n, n)) for period in by_period])
    is_constant = (np.nan_to_num(by_period) == np.nan_to_num(by_period[0])).all()
    return (
        PairValues(by_period[0]) if is_constant else PairValues(by_period.mean(axis=0), by_period)
    )


def _added_up(side: SideTable, table: Table, time: str, placed: Placed, rows: Pairs) -> np.ndarray:
    """``[T, n, n]``, with NaN where no row says anything."""
    (a, b), n = _sorted(rows.a, rows.b, is_ordered=False), side.signal.num_nodes
    entry = combined(table.columns[time].codes, a, b, rows.values)
    is_first = np.zeros(len(entry), dtype=bool)
    is_first[np.unique(entry, return_index=True)[1]] = True
    # A table that lists each pair from both sides is ordinary. A row that stands twice is not.
    is_copy = np.ones(len(entry), dtype=bool)
    is_copy[np.unique(combined(entry, rows.a), return_index=True)[1]] = False
    table.warn(time, is_copy, "is in a row that repeats an earlier one, and counts once")

    row, period, share = side.calendar.amounts_by_period(table, time, placed)
    found = np.full((len(side.signal), n, n), np.nan)
    for cell in ((period, a[row], b[row]), (period, b[row], a[row])):
        found[cell] = 0
        np.add.at(found, cell, (rows.values * is_first)[row] * share)
    return found


def _sorted(a: np.ndarray, b: np.ndarray, is_ordered: bool) -> tuple[np.ndarray, np.ndarray]:
    return (a, b) if is_ordered else (np.minimum(a, b), np.maximum(a, b))


def _check_repeats(
    side: SideTable, table: Table, column: str, values: np.ndarray, subject: np.ndarray
) -> None:
    """Rows with one ``subject`` must agree."""
    _, first, number = np.unique(subject, return_index=True, return_inverse=True)
    differs = ~np.isclose(values, values[first[number]], rtol=1e-6, atol=0)
    if not differs.any():
        return
    row = int(differs.argmax())
    earlier = first[number[row]]
    cause = "is not symmetric" if column in table.header_from else "is listed again"
    raise InputError(
        f"{table.describe(column, row)}: this pair {cause}, and has {values[earlier]:g} on line "
        f"{table.line[earlier]}. Choose some rows with the key where, or name the column that says "
        "when as time.",
        option="where",
    )


def _mirrored(
    values: np.ndarray, name: str, names: Sequence[Label], is_ordered: bool
) -> np.ndarray:
    """A value that is given in one direction holds for both."""
    values = np.where(np.isnan(values), values.T, values)
    differs = ~np.isclose(values, values.T, rtol=1e-6, atol=0, equal_nan=True)
    if differs.any() and not is_ordered:
        i, j = np.argwhere(differs)[0]
        raise InputError(
            f"{name} is not symmetric: {names[i]!r} and {names[j]!r} have {values[i, j]:g} one "
            f"way and {values[j, i]:g} the other."
        )
    return values


def _is_square(side: SideTable, sheet: Sheet) -> bool:
    """Whether it is meant as a matrix. A short table of pairs may have the same shape."""
    if sheet.info["format"] == "GraphML":
        return True
    top, *body = sheet.head[below_titles(sheet.head) :]
    ids_on_top = sum(side.node(cell_text(cell)) >= 0 for cell in top)
    inner = [cell_text(cell) for row in body for cell in row[1:]]
    if any(side.node(cell) >= 0 and not is_number(cell) for cell in inner):
        return False
    if ids_on_top > 3:
        return True
    return is_matrix(sheet) and (sum(map(bool, top)) > 4 or side.node(cell_text(top[-1])) >= 0)


def _id_columns(side: SideTable) -> list[str]:
    """Those that ``a`` and ``b`` name, or else the two that name the most pairs of the study."""
    named = [column for column in (side.named("a"), side.named("b")) if column]
    if len(named) == 2:
        return named
    taken = {*side.side.columns("value"), *side.side.columns("time")}
    columns = [name for name in side.header if name not in taken and not is_time_name(name)]
    nodes = {name: side.table.apply(name, side.node, np.int64) for name in columns}

    def num_pairs(ends: tuple[str, ...]) -> int:
        a, b = _sorted(nodes[ends[0]], nodes[ends[1]], is_ordered=False)
        is_pair = (a >= 0) & (a != b)
        return len(distinct((a * side.signal.num_nodes + b)[is_pair]))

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
    return list(best[::-1] if side.named("b") == best[0] or side.named("a") == best[1] else best)
