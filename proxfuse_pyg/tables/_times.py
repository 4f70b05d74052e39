"""A time column as numbers: plain numbers, dates, or labels such as seasons."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from .._checks import InputError, spoken, without_effect
from .._notes import Note, option, passing
from .._spelling import fold
from ..periods import DAY, UNTIMED
from ._cells import cell_text, is_number
from ._dates import clock_seconds, is_date, is_day_count, read_date
from ._header import NAME, TIME_IN_NAME
from ._numbers import read_numbers
from ._paths import natural_key, order_is_evident
from ._sheets import has_own_name
from ._table import Table
from ._zones import ClockChanges, on_one_clock

_EXACT = 2**53
"""Past this, floats skip whole numbers."""
_YEAR = 365.25 * DAY
_USE_UNITS = spoken(" For dates, give {} and {} as units such as day or 6h.", "period", "occasion")
DATE_ORDERS = ("day first", "month first")


@dataclass
class Times:
    """Each row's time. Dates are seconds since 1970, and labels are positions in ``labels``."""

    values: np.ndarray
    kind: str
    labels: list[str] = field(default_factory=list)
    undecided: list[int] = field(default_factory=list)
    """Files whose dates fit both orders, and differ between them."""
    base: int = 0
    """What has been subtracted from numbers that are too long for a float."""
    clock_changes: ClockChanges | None = None
    zone: float = 0
    """The offset from UTC of the clock that dates are on, where one is stated."""
    monthfirst: list[int] = field(default_factory=list)
    """The files that were read month first."""
    orders: set[str] = field(default_factory=set)
    """Those of day and month that the files have, unless they start with the year."""


def read_times(
    table: Table, column: str | None, monthfirst: Collection[int], may_be_apart: bool = False
) -> Times:
    """Undecided files are read day first, except for those listed. No column gives one period.

    Observations that lie years from the rest get a warning. Dates of birth ``may_be_apart``.
    """
    options = table.options
    if column is None:
        times = Times(np.zeros(len(table)), "labels", [UNTIMED])
    elif not len(table):
        raise InputError(
            f"{table.files[0]['name']}: no row has a time in column {column!r}.", columns=[column]
        )
    else:
        times = _read_any_kind(table, column, monthfirst)
        if not may_be_apart:
            _warn_of_strays(table, column, times)
    if times.kind in ("numbers", "years", "labels"):
        given = {"dayfirst": options.dayfirst is not None, "yearfirst": bool(options.yearfirst)}
        table.warnings += without_effect(f"on a time column of {times.kind}", **given)
    return times


def _read_any_kind(table: Table, column: str, monthfirst: Collection[int]) -> Times:
    period, occasion = table.options.period, table.options.occasion
    if isinstance(period, list | tuple):
        return _listed(table, column, [cell_text(label) for label in period])
    cells = [cell for _, _, cells in table.cells_by_file(column) for cell in cells]
    units = [unit for unit in (period, occasion) if unit is not None]
    if units == ["year"] and all(re.fullmatch(r"[12]\d{3}(\.0)?", cell) for cell in cells):
        years = read_numbers(table, column).astype(np.int64) - 1970
        return Times(years.astype("M8[Y]").astype("M8[s]").astype(float), "years")
    if units and 2 * sum(not math.isnan(clock_seconds(c)) for c in cells[:100]) > len(cells[:100]):
        return _stopwatch(table, column)
    if any(isinstance(unit, str) for unit in units):
        return _dates(table, column, monthfirst)
    if column == NAME and not units and _are_sheets_in_own_order(table, cells):
        return _listed(table, column, cells)
    numeric = sum(map(is_number, cells))
    if units or 2 * numeric >= len(cells):
        return _numbers(table, column, cells, "" if numeric else _USE_UNITS)
    if 2 * sum(is_date(cell) for cell in cells) >= len(cells):
        return _dates(table, column, monthfirst)
    labels = list({fold(cell): cell for cell in sorted(cells, reverse=True)}.values())
    labels.sort(key=natural_key)
    if column != NAME or not order_is_evident(labels):
        table.warnings.append(
            f"Column {column!r} holds labels, which were put in this order: "
            f"{', '.join(labels[:12])}. If that is not their order in time, list them in "
            + option("period", ...)
            + "."
        )
    return _listed(table, column, labels)


def _are_sheets_in_own_order(table: Table, names: list[str]) -> bool:
    """Sheets and R's items keep their order. Rising numbers can do so and stay numbers."""
    if not all(map(has_own_name, table.files)):
        return False
    return not all(map(str.isdecimal, names)) or names != sorted(names, key=natural_key)


def _warn_of_strays(table: Table, column: str, times: Times) -> None:
    """A logger whose clock was reset, or a slip in the year, puts a few rows far from the rest."""
    distinct = np.unique(times.values)
    if times.kind == "labels" or len(distinct) < 4:
        return
    gaps = np.diff(distinct)
    is_early = times.values <= distinct[gaps.argmax()]
    side, strays = ("before", is_early) if is_early.mean() < 0.5 else ("after", ~is_early)
    gap, rest = gaps.max(), np.ptp(times.values[~strays])
    is_far = gap > 1000 * rest > 0 if times.kind == "numbers" else gap > max(3 * rest, 5 * _YEAR)
    if is_far and strays.mean() < 0.5:
        distance = f"{gap:,.0f}" if times.kind == "numbers" else f"{gap / _YEAR:.0f} years"
        table.warnings.append(
            f"{strays.sum():,} rows lie {distance} {side} the rest, from "
            f"{table.describe(column, int(strays.argmax()))}. Check for a reset clock or a slip."
        )


def _stopwatch(table: Table, column: str) -> Times:
    """Times such as 0:12:30 without a date, as seconds."""
    seconds = table.apply(column, clock_seconds, float)
    table.require(column, ~np.isnan(seconds), "is not a time such as 0:12:30.")
    for unit in (table.options.period, table.options.occasion):
        if unit in ("year", "quarter", "month", "week", "day"):
            problem = f"has no date, which {unit!r} needs. Name both columns: "
            problem += option("time", ("date", "clock")) + "."
            table.fail(column, seconds >= 0, problem)
    return Times(seconds, "numbers")


def _numbers(table: Table, column: str, cells: list[str], advice: str) -> Times:
    values = read_numbers(table, column, whole=True, advice=advice)
    if np.abs(values).max() < _EXACT or not all(re.fullmatch(r"-?\d+", cell) for cell in cells):
        return Times(values, "numbers")
    whole = {cell: int(cell) for cell in cells}
    base = min(whole.values())
    values = table.apply(column, lambda cell: whole.get(cell, base) - base, float)
    if len(np.unique(values)) < len(set(whole.values())):
        table.warnings.append(
            f"Column {column!r} spans over 15 digits, so times that differ only in their last "
            "digits were taken as one."
        )
    return Times(values, "numbers", base=base)


def _listed(table: Table, column: str, labels: list[str]) -> Times:
    labels = list({fold(label): label for label in labels}.values())
    position = {fold(label): i for i, label in enumerate(labels)}
    values = table.apply(column, lambda cell: position.get(fold(cell), -1), float)
    table.require(column, values >= 0, "is not one of the periods listed.")
    return Times(values, "labels", labels)


def _dates(table: Table, column: str, monthfirst: Collection[int]) -> Times:
    codes, values = table.columns[column]
    readings = np.full((len(values), 3), np.nan)
    counts = np.zeros(len(values), dtype=bool)
    yearfirst = bool(table.options.yearfirst)
    for file, used, cells in table.cells_by_file(column):
        date_system = table.files[file].get("date_system", 1900)
        readings[used] = [read_date(cell, yearfirst, date_system) for cell in cells]
        counts[used] = [":" not in cell and is_day_count(cell) for cell in cells]
    problem = "is not a date. "
    if table.options.cuts_periods:
        advice = "If time is a plain number, give {} and {} as numbers, or as none. "
        problem += spoken(advice, "period", "occasion")
    problem += "If a two-digit year comes first, " + passing("yearfirst", True) + "."
    table.require(column, ~np.isnan(readings[:, :2]).all(axis=1)[codes], problem)
    table.warn(
        column,
        counts[codes],
        "is a bare number, and was read as a spreadsheet's date (five digits) or as Unix seconds",
    )
    times = Times(np.empty(len(values)), "dates")
    codes_of = {file: used for file, used, _ in table.cells_by_file(column)}
    orders = {file: _order(table, column, file, readings, used) for file, used in codes_of.items()}
    proven = {x: orders[x] for x, used in codes_of.items() if np.isnan(readings[used, :2]).any()}
    for file, used in codes_of.items():
        order = orders[file]
        if order is None:
            order = _order_of_siblings(table, column, file, proven)
        if order is None:
            times.undecided.append(file)
            order = int(file in monthfirst)
        elif (readings[used, 0] != readings[used, 1]).any():
            times.orders.add(DATE_ORDERS[order])
        times.values[used] = readings[used, order]
        times.monthfirst += [file] if order else []
    if table.options.yearfirst is None:
        _warn_if_year_first(table, column, times.values)
    times.values, times.zone, times.clock_changes = on_one_clock(
        table, column, times.values[codes], readings[codes, 2]
    )
    return times


def _warn_if_year_first(table: Table, column: str, as_read: np.ndarray) -> None:
    """Nearly any date with a two-digit year could start with it, so it takes a sign to warn.

    The signs are dashes, as in ISO dates, or that the dates then span less time or are in order.
    """
    codes = table.columns[column].codes
    for file, used, cells in table.cells_by_file(column):
        if not all(re.match(r"\d\d[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d\d(?!\d)", c) for c in cells):
            continue
        other = np.full(len(as_read), np.nan)
        other[used] = [read_date(cell, True).dayfirst for cell in cells]
        rows = table.file == file
        ours, theirs = as_read[codes[rows]], other[codes[rows]]
        if np.isnan(theirs).any() or np.array_equal(ours, theirs):
            continue
        has_dashes = re.match(r"\d\d-\d", cells[0])
        is_shorter = np.ptp(theirs) + DAY < np.ptp(ours)
        is_in_order = (np.diff(theirs) >= 0).all() and (np.diff(ours) < 0).any()
        if has_dashes or is_shorter or is_in_order:
            table.warn(
                column,
                rows,
                Note(
                    "was read with the year last. If the year comes first, ",
                    passing("yearfirst", True),
                    "; ",
                    option("yearfirst", False),
                    " confirms this reading",
                ),
            )


def _order(
    table: Table, column: str, file: int, readings: np.ndarray, used: np.ndarray
) -> int | None:
    """0 for day first, 1 for month first, or ``None`` if the file leaves it open."""
    fits = ~np.isnan(readings[used, :2]).any(axis=0)
    given = table.options.dayfirst
    if given is None and fits.all():
        return 0 if (readings[used, 0] == readings[used, 1]).all() else None
    order = int(fits.argmax()) if given is None else int(not given)
    if not fits[order]:
        table.fail(
            column,
            np.isnan(readings[table.columns[column].codes, order]) & (table.file == file),
            "has the month first, but other dates in the file have the day first."
            if given is None
            else "does not fit " + option("dayfirst", given) + ".",
            None if given is None else "dayfirst",
            not given,
        )
    return order


def _order_of_siblings(
    table: Table, column: str, file: int, proven: dict[int, int | None]
) -> int | None:
    """The order that other dates prove, if they agree.

    Those are in the other tables of the same workbook or R file, or for a date in a file's name,
    in the other names.
    """

    def origin(number: int) -> tuple[str | None, str | None]:
        return table.files[number].get("sha256"), table.files[number].get("member")

    if column in (NAME, TIME_IN_NAME):
        orders = set(proven.values())
    elif "sheet" in table.files[file]:
        orders = {order for other, order in proven.items() if origin(other) == origin(file)}
    else:
        return None
    return orders.pop() if len(orders) == 1 else None


def read_ends(table: Table, column: str, starts: np.ndarray, like: Times) -> np.ndarray:
    """A second column of times, on the clock of the first. A bare clock time follows its start."""
    if like.kind == "dates":
        clocks = table.apply(column, lambda cell: read_date(f"1970-01-01 {cell}").dayfirst, float)
        if np.isnan(clocks).mean() < 0.5:
            table.require(column, ~np.isnan(clocks), "is not a clock time.")
            local = starts if like.clock_changes is None else like.clock_changes.local(starts)
            return starts + (clocks - local) % DAY
        ends = _dates(table, column, like.monthfirst)
    else:
        ends = _read_any_kind(table, column, ())
    if ends.kind != like.kind:
        table.fail(column, starts == starts, "is not a time of the same kind as the start.")
    return ends.values + (like.zone - ends.zone) + (ends.base - like.base)
