"""Putting the times of a side file into the periods of a study that has already been read."""

import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import spans
from .._checks import InputError
from .._html import label_text, some
from .._notes import option
from ..periods import (
    DAY,
    MOMENT,
    MONTH_NAMES,
    Spans,
    Timeline,
    are_field_years,
    month_of,
    possible_spans,
    span_of,
    whole_months,
)
from ..tables import (
    DATE_ORDERS,
    Table,
    cell_text,
    fold,
    fold_header,
    kind_of,
    read_date,
    read_numbers,
    read_times,
    to_number,
)
from ._observed import Observed

_TIME_NAME = re.compile(
    r"(obs|study|field)?(date|datetime|timestamp|period|year|yr|month|mon|week|season|day)"
)


class Placed(NamedTuple):
    """Each row covers the periods from ``first`` to before ``stop``.

    If those are equal, the row lies outside all periods, and ``first`` is the next one. Both are -1
    for a label that the study does not have.
    """

    first: np.ndarray
    stop: np.ndarray
    time: np.ndarray
    """A number that puts the rows in order."""

    @property
    def is_inside(self) -> np.ndarray:
        return self.stop > self.first

    @property
    def is_related(self) -> np.ndarray:
        """Whether anything is known of when it was."""
        return self.first >= 0

    def expanded(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row that is inside, once for each of its periods, and those periods."""
        sizes = self.stop - self.first
        return np.repeat(np.arange(len(sizes)), sizes), spans(self.first, sizes)

    def rows_by_period(
        self, item: np.ndarray, value: np.ndarray, shape: tuple[int, int]
    ) -> np.ndarray:
        """``[periods, items]``: the row whose value holds for an item in a period, or -1.

        That is the commonest value in the period, and of equally common ones the latest. A period
        without any keeps the last one before it, or else takes the first.
        """
        inside, period = self.expanded()
        outside = np.flatnonzero(~self.is_inside & self.is_related)
        row = np.concatenate([inside, outside])
        # Odd slots are the periods, and even ones the times before, between and after them.
        slot = np.concatenate([2 * period + 1, 2 * self.first[outside]])
        rows = pd.DataFrame({"slot": slot, "item": item[row], "value": value[row], "row": row})
        uses = rows.groupby(["slot", "item", "value"], dropna=False)["row"].transform("size")
        rows = rows.assign(uses=uses * (slot % 2), time=self.time[row])
        rows = rows.sort_values(["uses", "time"]).drop_duplicates(["slot", "item"], keep="last")
        found = np.full((2 * shape[0] + 1, shape[1]), np.nan)
        found[rows["slot"], rows["item"]] = rows["row"]
        return pd.DataFrame(found).ffill().bfill().fillna(-1).to_numpy(np.int64)[1::2]


class Calendar:
    """Finds a study's periods by their labels, and where the timeline allows it, by their times."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._labels = timeline, timeline.labels
        self._dates = self._numbers = None
        if timeline.kind == "dates":
            self._dates = Spans(timeline.starts, timeline.ends)
        elif timeline.kind == "labels":
            self._dates = possible_spans(self._labels)
        if timeline.kind == "numbers":
            self._numbers = Spans(timeline.starts, timeline.ends)
        elif not timeline.is_stated and all(isinstance(label, Real) for label in self._labels):
            # Labels that look like years or months may still be plain numbers.
            numbers = np.array(self._labels, dtype=float)
            self._numbers = Spans(numbers, numbers + MOMENT)

        self._position = {
            _key(spelling): t
            for t, label in enumerate(self._labels)
            for spelling in (cell_text(label), label_text(label), timeline.name(label))
        }
        if timeline.unit == "month":
            # Within one year, a month's name is enough.
            names = [MONTH_NAMES[month % 12].lower() for month in month_of(timeline.starts)]
            for t, name in enumerate(names if len(set(names)) == len(names) else ()):
                self._position |= {name: t, name[:3]: t}

    def position(self, cell: str) -> int:
        """That of the period with this label, or -1."""
        return self._position.get(_key(cell), -1)

    def is_time(self, name: str, cells: Sequence[str]) -> bool:
        """Whether a column plainly holds times, by its name or by its distinct cells."""
        if is_time_name(name) or kind_of(cells) == "date":
            return True
        labels = sum(self.position(cell) >= 0 for cell in cells)
        return 2 * labels > len(self._labels) and 2 * labels > len(cells)

    def names_a_time(self, cell: str) -> bool:
        """Whether the heading of a column could be a period, of this study or beyond it."""
        is_date = kind_of([cell]) == "date" or whole_months(cell) or are_field_years([cell])
        return self.position(cell) >= 0 or bool(is_date)

    def nearest_start(self, text: str) -> tuple[int, bool]:
        """The period that starts nearest to a time, and whether no period is cut by that time."""
        if (position := self.position(text)) >= 0:
            return position, True
        periods, moment = self._numbers, to_number(text)
        if periods is None or np.isnan(moment):
            periods, moment = self._dates, span_of(text)[0]
        if periods is None or np.isnan(moment):
            raise InputError(
                f"{text!r} is neither a date such as 2017-09-20 within the study, nor one of its "
                f"periods, which are {some(self._labels)}."
            )
        last = int(np.searchsorted(periods.start, moment, side="right")) - 1
        if last < 0 or moment >= periods.end[last]:
            return last + 1, True
        share = (moment - periods.start[last]) / (periods.end[last] - periods.start[last])
        return last + int(share >= 0.5), share == 0

    def place(self, table: Table, column: str) -> Placed:
        """The rows must all have a time."""
        position = table.apply(column, self.position, np.int64)
        by_label = Placed(position, position + (position >= 0), position)
        if (position >= 0).all():
            return by_label
        cells = [cell for _, _, cells in table.cells_by_file(column) for cell in cells]
        if kind_of(cells) == "number" and self._numbers is not None:
            numbers = read_numbers(table, column)
            return _overlaps(self._numbers, Spans(numbers, numbers))
        if self._dates is not None and (are_field_years(cells) or all(map(whole_months, cells))):
            return self._place_months(table, column, cells, self._dates)
        if self._dates is not None and (kind_of(cells) != "text" or (position < 0).all()):
            return _place_dates(table, column, self._dates)
        is_whole_study = len(self._labels) == 1 and not self._timeline.is_part
        if is_whole_study and (position < 0).all():
            # A study without times is all one period.
            return Placed(position + 1, position + 2, table.columns[column].codes)
        return by_label

    def amounts_by_period(
        self, table: Table, column: str, placed: Placed
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows, their periods, and the share of the row that goes to each. It warns of the rest."""
        is_between = ~placed.is_inside & (placed.first > 0) & (placed.first < len(self._labels))
        if self._timeline.is_part:
            is_between[:] = False  # The observations of that time were cut away.
        problem = "is in a period without observations, and counts with the next one"
        table.warn(column, is_between, problem)
        placed = placed._replace(stop=placed.stop + is_between)
        table.warn(column, ~placed.is_inside, "is outside the study's periods, and is not used")
        row, period = placed.expanded()
        return row, period, 1 / (placed.stop - placed.first)[row]

    def _place_months(self, table: Table, column: str, cells: list[str], periods: Spans) -> Placed:
        """For years, field years, quarters or months."""
        is_by_year = bool((periods.end - periods.start >= 365 * DAY).all())
        is_field_year = are_field_years(cells)
        everywhere = np.ones(len(table), dtype=bool)
        if is_field_year and not is_by_year:
            problem = "is a field year, and nothing says in which month that starts. Give dates."
            table.fail(column, everywhere, problem)
        start, end = table.apply(column, lambda x: span_of(x[:4] if is_field_year else x), float).T
        first = pd.Timestamp(periods.start[0], unit="s")
        if is_by_year and first.day_of_year > 1 and not is_field_year:
            month = MONTH_NAMES[first.month - 1]
            problem = f"was taken for the field year that starts in {month} of that year"
            table.warn(column, end - start >= 365 * DAY, problem)
        return _overlaps(periods, Spans(start, end))


def nearest_start(signal: Observed, time: object) -> tuple[int, bool]:
    """:meth:`Calendar.nearest_start`, for a label, a number or a date."""
    calendar, text = Calendar(signal.timeline()), cell_text(time)
    is_plain = (
        calendar.position(text) >= 0 or not np.isnan([to_number(text), span_of(text)[0]]).all()
    )
    readings = [] if is_plain else list(read_date(text)[:2])
    if (order := signal.design().date_order) in DATE_ORDERS and not np.isnan(readings).any():
        readings = readings[DATE_ORDERS.index(order) :][:1]
    dates = [
        pd.Timestamp(moment, unit="s").isoformat() for moment in readings if not np.isnan(moment)
    ]
    starts = {calendar.nearest_start(date) for date in dates or [text]}
    if len(starts) > 1:
        raise InputError(
            f"{text!r} can be read day first or month first. Write it as "
            f"{dates[0][:10]} or {dates[1][:10]}."
        )
    return starts.pop()


def is_time_name(name: str) -> bool:
    return _TIME_NAME.fullmatch(fold_header(name)) is not None


def _place_dates(table: Table, column: str, periods: Spans) -> Placed:
    """The order of day and month is asked for only if the study's own periods leave it open."""
    # A unit says that the column holds dates.
    table.options = replace(table.options, period="day")
    times = read_times(table, column, (), may_be_apart=True)
    placed = _overlaps(periods, Spans(times.values, times.values))
    if not times.undecided:
        return placed
    swapped = read_times(table.copy(), column, times.undecided, may_be_apart=True).values
    other = _overlaps(periods, Spans(swapped, swapped))
    if np.array_equal(placed[:2], other[:2]):
        return placed
    if placed.is_inside.all() == other.is_inside.all():
        problem = (
            "and all other dates in the file can be read day first or month first. Say which with "
            + option("dayfirst")
            + "."
        )
        table.fail(column, table.file == times.undecided[0], problem, "dayfirst", True)
    return placed if placed.is_inside.all() else other


def _overlaps(periods: Spans, rows: Spans) -> Placed:
    """A row covers the periods that start within it, or else the one in which it lies."""
    order = np.argsort(periods.start, kind="stable")
    if (order != np.arange(len(order))).any():
        raise InputError("The study's periods are not in time order, so give a file their labels.")
    first, stop = (
        np.searchsorted(periods.start, rows.start),
        np.searchsorted(periods.start, rows.end),
    )
    around = np.searchsorted(periods.start, rows.start, side="right") - 1
    is_within = (stop == first) & (around >= 0) & (rows.start < periods.end[around])
    is_within &= rows.end <= periods.end[around]
    return Placed(
        np.where(is_within, around, first), np.where(is_within, around + 1, stop), rows.start
    )


def _key(cell: str) -> str:
    return fold(cell).removesuffix(".0")
