"""Which columns tell the time, and how to cut it into periods and ticks."""

import re
from itertools import takewhile

import numpy as np

from .._notes import option
from ..tables import NAME, Clock, ReadOptions, Table, Unit, join_time, read_times
from ._profile import Profile, called
from ._reading import Reading

_DAY = 86_400
_ENOUGH, _MANY = 10, 40
"""Periods that are enough for the tests, and distinct times that are too many to be periods."""
_SAMPLED_ROWS = 1500
_OF_DATES: dict[Unit, Unit] = dict.fromkeys(["year", "quarter", "month", "week"], "day")
_OF_CLOCKS: dict[Unit, Unit] = {"day": "1h", "6h": "1h", "1h": None}
_OF_SECONDS: dict[Unit, Unit] = {7 * _DAY: _DAY, _DAY: 3600, 21_600: 3600, 3600: None}
"""Periods from long to short, each with its occasion."""


def time_columns(columns: list[Profile]) -> list[Profile]:
    """The column or columns of the time, or none."""
    columns = [c for c in columns if not c.is_called("end")]
    dates = [c for c in columns if c.kind == "date" and not _is_of_one_side(c, columns)]
    dates.sort(key=lambda column: (not has_clock(column), not column.is_called("time")))
    clocks = [c for c in columns if c.kind == "clock" and not c.is_called("duration")][:1]
    counters = [c for c in called(columns, "time", "number") if _is_running(c)]
    if dates:
        return _with_a_date(dates[0], clocks, counters)

    units = ("year", "month", "day", "hour", "minute", "half")
    parts = list(takewhile(bool, (called(columns, unit, "number", "text") for unit in units)))
    if len(parts) > 1:
        in_order = [found[0] for found in parts]
        ends_with_day = len(parts) == 3
        return in_order + clocks if ends_with_day else in_order

    # Of a day's number and a running count of seconds, the seconds say both.
    finest = [c for c in counters if all(c is o or _refines(c, o) for o in counters)]
    unnamed = [c for c in columns[:1] if c.name == "c1" and _is_rising(c)]
    return (clocks or finest or counters or called(columns, "time", "text") or unnamed)[:1]


def _with_a_date(date: Profile, clocks: list[Profile], counters: list[Profile]) -> list[Profile]:
    """The finest time that can be had beside it."""
    for counter in counters:
        is_unix_time = min(counter.numbers) > 1e8
        if is_unix_time and len(counter.counts) > len(date.counts):
            return [counter]
    return [date] if has_clock(date) else [date, *clocks]


def _is_of_one_side(date: Profile, columns: list[Profile]) -> bool:
    """Such as a date of birth: it follows from one individual, and its twin from the other."""
    twins = [c for c in columns if c is not date and c.kind == "date" and c.overlap(date) > 0.5]
    sides = [c for c in columns if c.kind != "date" and c.settles(date) and not c.settles(*twins)]
    return any(c.settles(*twins) and c.overlap(side) > 0.5 for side in sides for c in columns)


def has_clock(column: Profile) -> bool:
    return any(":" in cell and "00:00:00" not in cell for cell in list(column.counts)[:50])


def _is_running(column: Profile) -> bool:
    """Seconds may be a time or a duration. A time rises."""
    return not column.is_called("duration") or _is_rising(column)


def _is_rising(column: Profile) -> bool:
    values = column.numbers
    is_rising = column.kind == "number" and values == sorted(values)
    return is_rising and (len(column.counts) < len(values) or values[0] > 1000)


def _refines(fine: Profile, coarse: Profile) -> bool:
    in_order = [later for _, later in sorted(zip(fine.numbers, coarse.numbers, strict=False))]
    return len(fine.counts) >= len(coarse.counts) and in_order == sorted(in_order)


def choose_period(table: Table, reading: Reading) -> None:
    """From the whole table: the longest period that gives enough snapshots."""
    table = table.thinned(_SAMPLED_ROWS)
    table.set_aside_missing(column := join_time(table, reading.time))
    times = read_times(table, column, ())
    if times.kind == "labels":
        if column != NAME:
            reading.decisions.append(
                "The times are labels. List them in time order with " + option("period") + "."
            )
        return
    units = _units(np.unique(times.values), times.kind != "numbers")
    if not units:
        return
    if units is _OF_SECONDS:
        reading.options["origin"] = 0
    number = {}
    for unit in units:
        clock = Clock(times, ReadOptions(period=unit, origin=0 if units is _OF_SECONDS else None))
        number[unit] = len(np.unique(clock.floor(times.values, unit, "period")))
    period = max(number, key=lambda unit: min(number[unit], _ENOUGH))
    day = "day" if "day" in number else _DAY
    # Parts of a day differ by the time of day, so they have to be worth it.
    if day in number and number[period] > number[day] > 1:
        is_worth_it = number[period] >= _ENOUGH > 2 * number[day]
        period = period if is_worth_it else day
    reading.options |= {"period": period, "occasion": units[period]}


def _units(distinct: np.ndarray, is_date: bool) -> dict[Unit, Unit]:
    if is_date:
        return _OF_DATES | (_OF_CLOCKS if (distinct % _DAY).any() else {"day": None})
    if np.ptp(distinct) > _DAY and 1 <= np.diff(distinct).min() < 3600:
        return _OF_SECONDS
    if len(distinct) <= _MANY:
        return {}
    sizes = np.outer(10.0 ** (np.floor(np.log10(np.ptp(distinct))) - np.arange(4)), [5, 2, 1])
    return dict.fromkeys(sizes.ravel().tolist())


def choose_step(sample: Table, reading: Reading) -> None:
    """From consecutive rows: a badge log's step, or the tick within which rows are together."""
    sample = sample.copy()
    sample.set_aside_missing(column := join_time(sample, reading.time))
    times, options = read_times(sample, column, ()), reading.options
    gaps = np.diff(np.unique(times.values))
    if times.kind == "labels" or not len(gaps):
        return
    is_date, step = times.kind != "numbers", float(np.median(gaps))
    if options["layout"] == "positions":
        own = _own_gaps(sample, [options["node"]], times.values)
        usual = float(np.median(own[own > 0])) if (own > 0).any() else 60.0
        if not is_date:
            options["tick"] = usual
        elif usual >= 240:  # Collars on a schedule, each of which gets its fix early or late.
            options |= {"tick": "5min", "nearest_tick": True}
    elif "node" in options and "end" not in options:
        is_in_seconds = (times.values % 60).any() if is_date else 1 < gaps.min() < 60 < gaps.max()
        if is_in_seconds or (not is_date and np.ptp(times.values) > _DAY and gaps.min() < 60):
            options["tick"] = "1min" if is_date else 60
            reading.decisions.append(
                "Those at one place within "
                + option("tick")
                + " were taken to be together. Set it to suit your study."
            )
    elif reading.may_be_log and step < 600 and len(sample) > 50:
        follows = _own_gaps(sample, [options["a"], options["b"]], times.values) == step
        if follows.sum() > 0.2 * len(sample):  # A pair's rows come in runs, as from badges.
            options |= {"layout": "contacts", "step": step}


def _own_gaps(table: Table, columns: list[object], times: np.ndarray) -> np.ndarray:
    """The times between consecutive rows that agree in these columns."""
    codes = np.array([table.columns[str(name)].codes for name in columns])
    order = np.lexsort((times, *codes))
    return np.diff(times[order])[(np.diff(codes[:, order]) == 0).all(axis=0)]


def occasion_for(period: object, are_seconds: bool) -> Unit:
    """The one that goes with a period of the user's own."""
    usual = _OF_DATES | _OF_CLOCKS | (_OF_SECONDS if are_seconds else {})
    is_of_days = isinstance(period, str) and re.fullmatch(r"([2-9]|\d\d+) ?d(ays)?", period)
    return (
        usual.get(period, "day" if is_of_days else None) if isinstance(period, str | int) else None
    )
