"""Cutting time into periods, occasions and ticks."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from numbers import Real

import numpy as np

from .._checks import InputError, must
from .._notes import option, passing
from .._types import Label
from ..periods import DAY, MONTHS_IN, Timeline, month_of, start_of_month
from ._cells import cell_text, to_number
from ._dates import read_date
from ._options import ReadOptions
from ._table import Table
from ._times import Times, read_ends

_SECONDS = {
    **dict.fromkeys(["s", "sec", "second"], 1),
    **dict.fromkeys(["min", "minute"], 60),
    **dict.fromkeys(["h", "hr", "hour"], 3600),
    **dict.fromkeys(["d", "day"], DAY),
    **dict.fromkeys(["w", "week"], 7 * DAY),
}
_MONDAY = 4 * DAY


def span(name: str, value: object) -> float:
    """A number as it is, and a span such as ``"6h"`` in seconds."""
    size = float(value) if isinstance(value, Real) else math.nan
    if isinstance(value, str) and (match := re.fullmatch(r"([\d.]*) ?([a-z]+?)s?", value.lower())):
        size = to_number(match[1] or "1") * _SECONDS.get(match[2], math.nan)
    if not 0 < size < math.inf:
        raise InputError(
            must(
                name,
                f"be a positive number, a span such as '30min', '6h' or '2d', or for "
                f"period and occasion one of year, quarter, month, week, day; got {value!r}",
            )
        )
    return size


class Clock:
    """Numbers bins from the origin: the earliest number, or the midnight before the first date."""

    def __init__(self, times: Times, options: ReadOptions) -> None:
        self.kind = "dates" if times.kind == "years" else times.kind
        self.has_used_origin = False
        self._times, self._options = times, options
        self._start_of: dict[Label, float] = {}
        self._period = None if self.kind == "labels" else options.period
        if options.occasion is not None:
            self.require_scale("an occasion", passing("occasion", None) + ".")
        for name in ("period", "occasion"):
            if self.kind == "dates" and isinstance(unit := getattr(options, name), Real):
                raise InputError(
                    "With dates, " + option(name) + f" needs a unit, as in '6h'; got {unit!r}"
                )
        self._origin = None if times.kind in ("years", "labels") else self._given_origin()

    def require_scale(self, purpose: str, remedy: str = "") -> None:
        """Stop if the times are labels, which have an order and no distances."""
        if self.kind != "labels":
            return
        example = self._times.labels[0]
        cause = f"The time column holds labels such as {example!r}"
        if re.fullmatch(r"[\d.]+( [\d.:]+)+", example):
            cause = f"The time columns join to {example!r}, which is no date and time of day"
            remedy = (
                "If one of them is a running number, such as seconds, give it alone as the time."
            )
        message = f"{cause}, and {purpose} needs numbers or dates."
        raise InputError(message + " " + remedy if remedy else message)

    def periods(self, values: np.ndarray) -> tuple[np.ndarray, list[Label]]:
        """Each time's period, numbered among those that occur, and the periods' labels."""
        starts, number = np.unique(
            self._local_floor(values, self._period, "period"), return_inverse=True
        )
        self._options.size_limits.check("periods", len(starts), "The study")
        labels = [self._label(start) for start in starts.tolist()]
        if len(set(labels)) < len(labels):
            if self.kind == "dates":
                raise InputError("Some periods lie within one microsecond. Use a longer period.")
            labels = starts.tolist()
        self._start_of |= zip(labels, starts.tolist(), strict=True)
        return number, labels

    def timeline(self, labels: list[Label]) -> Timeline:
        """That of these periods, from those that :meth:`periods` has given."""
        if self.kind == "labels":
            timeline = Timeline.of_labels(labels)
            if not isinstance(self._options.period, list | tuple):
                return timeline
            if np.isnan(timeline.steps()).any():  # The user's order holds, whatever they look like.
                timeline = Timeline(labels, "labels", np.full(len(labels), np.nan))
            return replace(timeline, order=self._times.labels)
        unit: str | float | None = None
        if self._period is not None:
            unit = str(self._period) if self._period in MONTHS_IN else span("period", self._period)
        if self.kind == "dates" and all(label in self._start_of for label in labels):
            starts = np.array([self._start_of[label] for label in labels])
            return Timeline(labels, "dates", starts, unit, is_stated=unit is not None)
        # A number is its own start.
        return Timeline.of_labels(labels, None if unit is None else "numbers", unit)

    def occasions(self, values: np.ndarray) -> np.ndarray:
        """Each time's occasion, numbered among those that occur."""
        starts = self._local_floor(values, self._options.occasion, "occasion")
        return np.unique(starts, return_inverse=True)[1]

    def ends(self, table: Table, column: str, starts: np.ndarray) -> np.ndarray:
        """The times of a column that says when the rows, which have these starts, ended."""
        if not len(starts):
            return starts
        ends = read_ends(table, column, starts, self._times)
        table.require(column, (ends - starts).round(6) >= 0, "is before the start.")
        return ends

    @property
    def period_unit(self) -> str | None:
        """The length of a period, as the summary gives it."""
        if self._period is None or self._period in MONTHS_IN:
            return None if self._period is None else str(self._period)
        return f"{span('period', self._period):.15g}{' s' if self.kind == 'dates' else ''}"

    def days(self, values: np.ndarray) -> np.ndarray:
        """For dates, the local midnight before each time."""
        changes = self._times.clock_changes
        return (values if changes is None else changes.local(values)) // DAY

    def floor(self, values: np.ndarray, unit: object, name: str) -> np.ndarray:
        """The start of the bin that each time falls in."""
        if unit is None:
            return values
        self.has_used_origin = self._origin is not None
        if isinstance(unit, str) and unit in MONTHS_IN:
            return self._calendar_floor(values, MONTHS_IN[unit])
        size = span(name, unit)
        origin = self._start_of_bins(size, unit == "week")
        allowance = 0.0
        if size % 1 or origin % 1 or (values % 1).any():
            # Rounding must not put 0.3 in the bin before it when bins are 0.1 wide.
            allowance = 4 * np.spacing(np.abs(values).max(initial=max(abs(origin), size)))
        return origin + size * ((values - origin + allowance) // size)

    def _local_floor(self, values: np.ndarray, unit: object, name: str) -> np.ndarray:
        """Days start on the local clock. Only bins that would join a repeated hour do not."""
        changes = self._times.clock_changes
        if changes is not None:
            is_short = unit is None or (str(unit) not in MONTHS_IN and span(name, unit) <= 3600)
            if not (is_short and changes.repeats_an_hour):
                values = changes.local(values)
        return self.floor(values, unit, name)

    def _calendar_floor(self, values: np.ndarray, length: int) -> np.ndarray:
        """For bins of ``length`` months, one of which starts at the origin."""
        origin = np.array(float(self._origin or 0))
        into_month = origin - start_of_month(month_of(origin))
        if into_month >= 28 * DAY:
            raise InputError(
                "With year, quarter or month, "
                + must("origin", f"be one of a month's first 28 days; got {self._options.origin!r}")
            )
        months = month_of(values - into_month)
        return start_of_month(months - (months - month_of(origin)) % length) + into_month

    def _start_of_bins(self, size: float, is_week: bool) -> float:
        times = self._times
        if self._origin is not None:
            exact = self._origin - times.base
            return float(exact % Fraction(size) if times.base else exact)
        if self.kind != "dates":
            return float(times.values.min())
        earliest = times.values.min()
        if times.clock_changes is not None:
            earliest = times.clock_changes.local(earliest)
        return _MONDAY if is_week else float(earliest - earliest % DAY)

    def _given_origin(self) -> Fraction | None:
        given = self._options.origin
        if given is None:
            return None
        text = cell_text(given)
        if self.kind == "numbers":
            if math.isnan(to_number(text)):
                raise InputError(must("origin", f"be a number; got {given!r}"))
            return Fraction(text)
        origin, other, _ = read_date(text)
        if origin != other:
            raise InputError(must("origin", f"be a date such as '2001-06-14 06:00'; got {given!r}"))
        return Fraction(origin)

    def _label(self, start: float) -> Label:
        if self.kind == "labels":
            return self._times.labels[int(start)]
        if self.kind == "numbers":
            start = start if start.is_integer() else float(f"{start:.15g}")
            return self._times.base + int(start) if start.is_integer() else start
        text = str(np.datetime64(round(start * 1e6), "us")).replace("T", " ")
        text = text.removesuffix(".000000").removesuffix(":00")
        if self._period not in MONTHS_IN:
            whole_days = self._period is None or span("period", self._period) % DAY == 0
            return text.removesuffix(" 00:00") if whole_days else text
        text, month = text.removesuffix(" 00:00"), int(text[5:7])
        if text[8:] != "01":
            return text
        if self._period == "year" and month == 1:
            return int(text[:4])
        if self._period == "quarter" and month % 3 == 1:
            return f"{text[:4]}Q{(month + 2) // 3}"
        return text[:7]
