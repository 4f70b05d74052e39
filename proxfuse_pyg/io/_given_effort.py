"""Effort as a user gives it: an array, a table with a row for each individual, or a log."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import counted, some
from ..signal import MultiplexSignal
from ..tables import (
    Column,
    Grid,
    Part,
    Table,
    below_titles,
    is_id_name,
    is_missing,
    kind_of,
)
from ._calendar import is_time_name
from ._individuals import id_column
from ._side_file import SideSource, has_keys
from ._side_table import SideTable

_LONG = ("id", "period", "amount")


def effort_as_given(given: object, signal: MultiplexSignal) -> SideSource | np.ndarray:
    """A source for the reader, or ``[T, n]`` if the amounts are already in the study's order."""
    if has_keys(given) or isinstance(given, str | os.PathLike):
        return cast(SideSource, given)
    if isinstance(given, Mapping | pd.Series):
        return pd.Series(given).to_frame("effort").reset_index()
    shape = len(signal), signal.num_nodes
    if not isinstance(given, pd.DataFrame):
        return _from_array(np.asarray(given), shape)
    is_wide = any({*given.columns} <= {*labels} for labels in (signal.node_names, signal.periods))
    if is_wide and (given.shape in (shape, shape[::-1])):
        # Labels such as 0, 1, 2 are labels here, though they look like pandas' own.
        return given.set_axis(list(given.index)).set_axis(list(given.columns), axis=1)
    return given


def read_effort(side: SideTable) -> np.ndarray:
    """``[T, n]``"""
    grids, keys = side.grids(), side.side.keys
    wide = [] if {"id", "amount"} & set(keys) else [_as_long(side, grid) for grid in grids]
    if wide and all(wide):
        side.use([part for part in wide if part], _LONG)
        return side.read(partial(_read, side, "id", "amount", "period"))

    side.load(grids)
    ids = id_column(side, _could_be_ids(side))
    side.roles["id"] = ids
    amount, time = side.amount_and_time("amount", [ids], has_time=not keys.get("total"))
    if time is not None and keys.get("total"):
        raise InputError(f"{side.name}: give either time or total.")
    return side.read(partial(_read, side, ids, amount, time))


def _read(side: SideTable, ids: str, amount: str, time: str | None, table: Table) -> np.ndarray:
    signal = side.signal
    table.set_aside_missing(amount, *filter(None, [time]))
    (node,) = side.nodes(table, [ids], "They count as never watched themselves.")
    amounts = side.amounts(table, amount)
    table.require(amount, amounts >= 0, "is no effort: it must not be negative.")

    if time is not None:
        row, period, share = side.calendar.amounts_by_period(table, time, side.place(table, time))
        found = np.zeros((len(signal), signal.num_nodes))
        np.add.at(found, (period, node[row]), amounts[row] * share)
        table.warnings += _about_coverage(side, time, found.sum(axis=1) > 0)
        return found

    totals = np.bincount(node, amounts, signal.num_nodes)
    if side.side.keys.get("total"):
        is_there = _spans(signal)
        return totals * is_there / is_there.sum(axis=0)
    if "total" not in side.side.keys and len(signal) > 1 and "path" in side.info:
        table.warnings.append(
            f"{side.name} has no times, so each amount counts in each of the {len(signal):,} "
            "periods. If they are totals for the whole study, give the key total = true; total = "
            f"false confirms this reading. {side.side.advice(total=True).splitlines()[0]}"
        )
    return np.broadcast_to(totals, (len(signal), signal.num_nodes))


def _about_coverage(side: SideTable, time: str, has_effort: np.ndarray) -> list[str]:
    periods = side.signal.periods
    if not has_effort.any():
        raise InputError(
            f"{side.name}, column {time!r}: no effort lies in the study's periods, which run from "
            f"{periods[0]} to {periods[-1]}.",
            option="time",
        )
    if has_effort.all():
        return []
    lacking = [periods[t] for t in np.flatnonzero(~has_effort)]
    return [f"{side.name} has no effort in {counted(len(lacking), 'period')}: {some(lacking)}."]


def _spans(signal: MultiplexSignal) -> np.ndarray:
    """``[T, n]``: from each one's first sighting to its last, or throughout if it has none."""
    is_seen = np.array([signal.pairs_at(t).present(signal.num_nodes) for t in range(len(signal))])
    is_seen[:, ~is_seen.any(axis=0)] = True
    has_come = np.logical_or.accumulate(is_seen, axis=0)
    has_not_left = np.logical_or.accumulate(is_seen[::-1], axis=0)[::-1]
    return has_come & has_not_left


def _could_be_ids(side: SideTable) -> list[str]:
    """Where IDs are numbers, hours and periods look like them. Those stand last, or are named."""
    named = {*side.side.columns("amount"), *side.side.columns("time")}
    columns = [name for name in side.header if name not in named and not is_time_name(name)]
    with_ids = [name for name in columns if max(map(side.node, side.cells(name)), default=-1) >= 0]
    if len(with_ids) > 1 and "amount" not in side.side.keys:
        last = columns[-1]
        if kind_of(side.cells(last)) == "number" and not is_id_name(last):
            with_ids = [name for name in with_ids if name != last]
    return [name for name in with_ids if name not in side.counters] or with_ids or side.header


def _as_long(side: SideTable, grid: Grid) -> Part | None:
    """A table with a column for each individual, or for each period, as a row for each cell."""
    start = below_titles(grid.rows)
    (corner, *top), body = grid.rows[start], grid.rows[start + 1 :]
    down = [row[0] for row in body]
    if len(top) < 2 or side.node(corner) >= 0 or len({*top}) < len(top) or len({*down}) < len(down):
        return None

    def most(cells: list[str], find: Callable[[str], int]) -> bool:
        return 2 * sum(find(cell) >= 0 for cell in cells) > len(cells)

    is_by_individual = most(top, side.node) and side.calendar.is_time(corner, down)
    if not is_by_individual and not (most(down, side.node) and side.calendar.is_time("", top)):
        return None
    cells = Column.of([cell for row in body for cell in row[1:]])
    is_filled = ~np.array(list(map(is_missing, cells.values)))[cells.codes]
    row, column = np.divmod(np.flatnonzero(is_filled), len(top))
    labels = [Column(row, down), Column(column, top)]
    ids, periods = labels[::-1] if is_by_individual else labels
    lines = np.array(grid.lines[start + 1 :], dtype=np.int64)[row]
    return Part(grid.info, lines, [ids, periods, Column(cells.codes[is_filled], cells.values)])


def _from_array(values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    try:
        amounts = values.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Effort must be numbers: {error}") from None
    if (is_bad := ~np.isfinite(amounts) | (amounts < 0)).any():
        raise InputError(f"Effort must be finite and not negative; got {amounts[is_bad][0]}.")
    if amounts.shape not in (shape, shape[1:]):
        raise InputError(
            f"Effort needs the shape {list(shape)} (periods, individuals) or {[shape[1]]}; got "
            f"{list(amounts.shape)}."
        )
    return np.broadcast_to(amounts, shape)
