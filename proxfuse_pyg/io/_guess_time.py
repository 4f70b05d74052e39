"""Guessing the period, the occasion and the tick from a table's times."""

import numpy as np

from .._keywords import as_list, build
from ..tables import Clock, ReadOptions, Table, join_time, read_times
from ._guess_layout import Guess

_ENOUGH, _MANY = 10, 40
_CALENDAR = {
    "year": "day",
    "quarter": "day",
    "month": "day",
    "week": "day",
    "day": "1h",
    "6h": "1h",
    "1h": None,
}
_SECONDS: dict[str | float, str | float | None] = {
    604_800: 86_400,
    86_400: 3600,
    21_600: 3600,
    3600: None,
}


def add_time_options(guess: Guess, paths: list[str], shared: dict[str, object]) -> None:
    """``shared`` holds the options that all readers have, as far as they are known."""
    options, names = guess.options, [str(name) for name in as_list(guess.options["time"])]
    pair = [str(options[end]) for end in "ab" if isinstance(options.get(end), str)]
    node = [str(options["node"])] if "node" in options else []
    reading = build(ReadOptions, shared | {"errors": "set_aside"})
    table = Table.read(paths, [*names, *pair, *node], reading)
    table.set_aside_missing(column := join_time(table, names))
    times = read_times(table, column, ())
    if times.kind == "labels":
        guess.decisions.append("The times are labels. List them in time order with --period.")
        return

    def num_periods(unit: str | float) -> int:
        starts = Clock(times, build(ReadOptions, {"period": unit})).floor(
            times.values, unit, "period"
        )
        return len(np.unique(starts))

    distinct, is_date = np.unique(times.values), times.kind != "numbers"
    step = float(np.median(np.diff(distinct))) if len(distinct) > 1 else 1.0
    is_log = options["layout"] == "pairs" and set(options) <= {"layout", "time", "a", "b", "names"}
    if is_log and len(pair) == 2 and _has_episodes(table, pair, times.values, step) and step < 600:
        options |= {"layout": "contacts", "step": step}
    if node:
        _add_tick(guess, table.columns[node[0]].codes, times.values, is_date)

    units: dict[str | float, str | float | None]
    if is_date:
        has_clock = (distinct % 86_400).any()
        units = {
            p: o if has_clock or o == "day" else None
            for p, o in _CALENDAR.items()
            if has_clock or p[0].isalpha()
        }
    elif len(distinct) <= _MANY:
        return
    elif np.ptp(distinct) > 86_400 and step >= 1 and step < 3600:  # Seconds, to all appearances.
        units, options["origin"] = dict(_SECONDS), 0
    else:
        sizes = np.outer(10.0 ** (np.floor(np.log10(np.ptp(distinct))) - np.arange(4)), [5, 2, 1])
        units = dict.fromkeys(sizes.ravel().tolist())
    numbers = {unit: num_periods(unit) for unit in units}
    # The longest period that gives enough snapshots, or else the longest that gives the most.
    period = max(numbers, key=lambda unit: min(numbers[unit], _ENOUGH))
    day = "day" if is_date else 86_400
    # Parts of a day differ by the time of day, so they have to be worth it.
    if day in numbers and numbers[period] < _ENOUGH and (numbers[day] > 1 or numbers[period] == 1):
        period = period if numbers[period] == numbers[day] > 1 else day
    elif numbers.get(day, 0) >= _ENOUGH / 2 and numbers[period] > numbers[day]:
        period = day
    options |= {"period": period, "occasion": units[period]}


def _has_episodes(table: Table, pair: list[str], times: np.ndarray, step: float) -> bool:
    """Whether a pair's row is often followed by its next, one step later, as in a badge log."""
    a, b = (table.columns[name].codes for name in pair)
    order = np.lexsort((times, b, a))
    follows = (np.diff(a[order]) == 0) & (np.diff(b[order]) == 0) & (np.diff(times[order]) == step)
    return len(times) > 50 and follows.mean() > 0.2


def _add_tick(guess: Guess, node: np.ndarray, times: np.ndarray, is_date: bool) -> None:
    options = guess.options
    if options["layout"] == "groups":
        if is_date and (times % 60).any():
            options["tick"] = "1min"
            guess.decisions.append(
                "Those at one place within --tick were taken to be together. Set it to suit your "
                "study."
            )
        return
    order = np.lexsort((times, node))
    gaps = np.diff(times[order])[np.diff(node[order]) == 0]
    usual = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 60.0
    if not is_date:
        options["tick"] = usual
    elif usual >= 240:  # Collars on a schedule, each of which gets its fix a little early or late.
        options |= {"tick": "5min", "nearest_tick": True}
