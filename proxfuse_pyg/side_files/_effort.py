"""Effort as a user gives it: an array, a table with a row for each individual, or a log."""

import os
import re
from collections.abc import Mapping
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from .._arrays import first_to_last
from .._checks import InputError
from .._html import counted, some
from .._notes import Note, aside, side_key
from ..periods import DAY
from ..tables import (
    Clock,
    Column,
    Grid,
    Part,
    Table,
    below_titles,
    is_id_name,
    is_missing,
    kind_of,
    read_date,
    read_times,
    without_margins,
)
from ._calendar import is_time_name
from ._columns import amount_column, id_column, time_column
from ._observed import Observed
from ._source import SideSource, has_keys
from ._table import SideTable

_LONG = ("id", "period", "amount")
_EVERYBODY = "the whole group"
"""In place of a column of IDs."""


def effort_as_given(given: object, signal: Observed) -> SideSource | np.ndarray:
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
    grids, keys = side.grids(), side.source.keys
    has_columns = bool({"id", "amount", "start", "end"} & set(keys))
    wide = [] if has_columns else [_as_long(side, without_margins(grid)) for grid in grids]
    if wide and all(wide):
        side.use([part for part in wide if part], _LONG)
        return side.read(partial(_read, side, "id", ["amount"], "period"))

    side.load(grids)
    ids = _EVERYBODY if _is_of_the_whole_group(side) else _id_column(side)
    amount = _amount_columns(side, ids)
    if keys.get("total") and side.named("time"):
        raise InputError(f"{side.name}: give either time or total.")
    if ids == _EVERYBODY:
        side.table.columns[ids] = Column(np.zeros(len(side.table), dtype=np.int64), [""])
    time = None if keys.get("total") else time_column(side, [ids], amount[-1] if amount else None)
    side.roles = {
        "id": None if ids == _EVERYBODY else ids,
        "amount": " to ".join(amount) or "1 for each row",
        "time": time,
    }
    return side.read(partial(_read, side, ids, amount, time))


def _is_of_the_whole_group(side: SideTable) -> bool:
    """If the key says so, or if a time and an amount are all that it has."""
    if "id" in side.source.keys:
        return side.source.columns("id") == ["none"]
    columns = [name for name in side.header if name not in side.counters]
    times = [x for x in columns if is_time_name(x) or x in side.source.columns("time")]
    others = [name for name in columns if name not in times]
    is_amount = len(others) == 1 and kind_of(side.cells(others[0])) in ("number", "clock")
    counts_rows = side.source.columns("amount") == ["none"]
    return bool(times) and is_amount and not is_id_name(others[0]) and not counts_rows


def _id_column(side: SideTable) -> str:
    more = (
        " If the effort is that of the whole group, " + side_key("id", "none", is_order=True) + "."
    )
    return id_column(side, _could_be_ids(side), may_repeat=True, more=more)


def _amount_columns(side: SideTable, ids: str) -> list[str]:
    """That of the amount, or those of a start and an end, or none if each row counts 1."""
    ends = [column for column in (side.named("start"), side.named("end")) if column]
    if len(ends) == 1 or (ends and "amount" in side.source.keys):
        raise InputError(f"{side.name}: give either amount, or both start and end.")
    if ends or side.source.columns("amount") == ["none"]:
        return ends
    more = Note(
        "For times of day, name both ",
        side_key("start"),
        " and ",
        side_key("end"),
        ". If each row counts 1, ",
        side_key("amount", "none", is_order=True),
        ". ",
    )
    return [amount_column(side, "amount", [ids], more)]


def _amounts(side: SideTable, table: Table, columns: list[str]) -> np.ndarray:
    """One that is merged over several rows counts once."""
    if not columns:
        return np.ones(len(table))
    return _amount_of_rows(side, table, columns) * ~side.is_merged_with_above(table, columns[0])


def _amount_of_rows(side: SideTable, table: Table, columns: list[str]) -> np.ndarray:
    if len(columns) == 1:
        amounts = side.amounts(table, columns[0])
        table.require(columns[0], amounts >= 0, "is no effort: it must not be negative.")
        return amounts
    if kind_of(side.cells(columns[0])) == "clock":
        start, end = (table.apply(name, _time_of_day, float) for name in columns)
        for name, seconds in zip(columns, (start, end), strict=True):
            table.require(name, ~np.isnan(seconds), "is not a time of day.")
        table.warn(columns[1], end < start, "is before its start, and was taken for the next day")
        return (end - start) % DAY
    times = read_times(table, columns[0], (), may_be_apart=True)
    return Clock(times, table.options).ends(table, columns[1], times.values) - times.values


def _time_of_day(cell: str) -> float:
    return read_date(f"1970-01-01 {cell}").dayfirst


def _read(
    side: SideTable, ids: str, amount: list[str], time: str | None, table: Table
) -> np.ndarray:
    if ids != _EVERYBODY:
        (node,) = side.nodes(
            table, [ids], "They count as never watched themselves.", [*amount, time]
        )
        return _by_period(side, table, node, _amounts(side, table, amount), time)

    table.set_aside_missing(*amount, *filter(None, [time]))
    table.remarks.append(
        "It is that of the whole group, and so of each individual that is present."
    )
    amounts = _amounts(side, table, amount)
    if side.source.keys.get("total"):
        return amounts.sum() / len(side.signal) * _spans(side.signal)
    first = _by_period(side, table, np.zeros(len(table), dtype=np.int64), amounts, time)[:, :1]
    return first * _spans(side.signal)


def _by_period(
    side: SideTable, table: Table, node: np.ndarray, amounts: np.ndarray, time: str | None
) -> np.ndarray:
    signal = side.signal
    if time is not None:
        row, period, share = side.calendar.amounts_by_period(table, time, side.place(table, time))
        found = np.zeros((len(signal), signal.num_nodes))
        np.add.at(found, (period, node[row]), amounts[row] * share)
        table.warnings += _about_coverage(side, time, found.sum(axis=1) > 0)
        return found

    totals = np.bincount(node, amounts, signal.num_nodes)
    if side.source.keys.get("total"):
        is_there = _spans(signal)
        return totals * is_there / is_there.sum(axis=0)
    if "total" not in side.source.keys and len(signal) > 1 and "path" in side.info:
        warning = Note(
            f"{side.name} has no times, so each amount counts in each of the {len(signal):,} "
            "periods. If they are totals for the whole study, ",
            side_key("total", True, is_order=True),
            "; ",
            side_key("total", False),
            " confirms this reading.",
            aside(" " + side.source.as_flag(total=True), "command"),
        )
        table.warnings.append(warning)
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


def _spans(signal: Observed) -> np.ndarray:
    """``[T, n]``: from each one's first sighting to its last, or throughout if it has none."""
    is_seen = np.array([signal.pairs_at(t).present(signal.num_nodes) for t in range(len(signal))])
    is_seen[:, ~is_seen.any(axis=0)] = True
    return first_to_last(is_seen)


def _could_be_ids(side: SideTable) -> list[str]:
    """Where IDs are numbers, hours and periods look like them. Those stand last, or are named."""
    named = {x for key in ("amount", "start", "end", "time") for x in side.source.columns(key)}
    columns = [name for name in side.header if name not in named and not is_time_name(name)]
    with_ids = [name for name in columns if max(map(side.node, side.cells(name)), default=-1) >= 0]
    if len(with_ids) > 1 and "amount" not in side.source.keys:
        last = columns[-1]
        if kind_of(side.cells(last)) == "number" and not is_id_name(last):
            with_ids = [name for name in with_ids if name != last]
    return [name for name in with_ids if name not in side.counters] or with_ids or side.header


def _as_long(side: SideTable, grid: Grid) -> Part | None:
    """A table with a column for each individual, or for each period, as a row for each cell."""
    start = below_titles(grid.rows)
    # R puts an X before a heading that starts with a digit.
    top = [x if side.node(x) >= 0 else re.sub(r"^X(?=\d)", "", x) for x in grid.rows[start]]
    columns = [list(cells) for cells in zip(*grid.rows[start + 1 :], strict=True)]
    if not columns or side.node(top[0]) >= 0 or len({*top[1:]}) < len(top[1:]):
        return None

    of_ids = sum(side.node(cell) >= 0 for cell in top)
    of_times = [k for k, cell in enumerate(top) if k and side.calendar.names_a_time(cell)]
    is_by_individual = of_ids > 1 and side.calendar.is_time(top[0], columns[0])
    if is_by_individual:
        down, along = columns[0], list(range(1, len(top)))
    elif len(of_times) > 1:
        others = [cells for k, cells in enumerate(columns) if k not in of_times]
        down = max(others, key=lambda cells: sum(side.node(cell) >= 0 for cell in {*cells}))
        along = of_times
    else:
        return None

    cells = Column.of([cell for k in along for cell in columns[k]])
    is_filled = ~np.array(list(map(is_missing, cells.values)))[cells.codes]
    column, row = np.divmod(np.flatnonzero(is_filled), len(down))
    labels = [Column(row, down), Column(column, [top[k] for k in along])]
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
