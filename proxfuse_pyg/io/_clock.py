"""Cutting time into periods, occasions and ticks."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np

from .._checks import InputError
from ._cells import cell_text
from ._dates import DAY, read_date
from ._numbers import to_number
from ._options import Options
from ._times import Times

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_SECONDS = {
    **dict.fromkeys(["s", "sec", "second"], 1),
    **dict.fromkeys(["min", "minute"], 60),
    **dict.fromkeys(["h", "hr", "hour"], 3600),
    **dict.fromkeys(["d", "day"], DAY),
    **dict.fromkeys(["w", "week"], 7 * DAY),
}
_MONDAY = 4 * DAY


def span(name: str, value: Any) -> float:
    """A number as it is, and a span such as ``"6h"`` in seconds."""
    size = float(value) if isinstance(value, Real) else math.nan
    if isinstance(value, str) and (match := re.fullmatch(r"([\d.]*) ?([a-z]+?)s?", value.lower())):
        size = to_number(match[1] or "1") * _SECONDS.get(match[2], math.nan)
    if not 0 < size < math.inf:
        raise InputError(
            f"{name} must be a positive number, a span such as '30min', '6h' or '2d', or for "
            f"period and occasion one of year, quarter, month, week, day; got {value!r}"
        )
    return size


class Clock:
    """Numbers bins from the origin: the earliest number, or the midnight before the first date."""

    def __init__(self, times: Times, options: Options) -> None:
        self.kind, self._labels, self._options = times.kind, times.labels, options
        self._period = None if self.kind == "labels" else options.period
        if self.kind == "labels" and options.occasion is not None:
            raise InputError("The time column holds labels, so it needs occasion=None.")
        for name in ("period", "occasion"):
            if self.kind == "dates" and isinstance(unit := getattr(options, name), Real):
                raise InputError(f"With dates, {name} needs a unit, as in '6h'; got {unit!r}")
        self._origin = self._find_origin(float(times.values.min()))

    def periods(self, values: np.ndarray) -> tuple[np.ndarray, list[Any]]:
        """Each time's period, numbered among those that occur, and the periods' labels."""
        starts, number = np.unique(self.floor(values, self._period, "period"), return_inverse=True)
        self._options.limits._check("periods", len(starts), "The study")
        return number, [self._label(start) for start in starts]

    def occasions(self, values: np.ndarray) -> np.ndarray:
        starts = self.floor(values, self._options.occasion, "occasion")
        return np.unique(starts, return_inverse=True)[1]

    def floor(self, values: np.ndarray, unit: Any, name: str) -> np.ndarray:
        """The start of the bin that each time falls in."""
        if unit is None:
            return values
        if isinstance(unit, str) and unit in _MONTHS:
            months = np.floor(values).astype("M8[s]").astype("M8[M]").astype(np.int64)
            return (months - months % _MONTHS[unit]).astype("M8[M]").astype("M8[s]").astype(float)
        size = span(name, unit)
        origin = _MONDAY if unit == "week" and self._options.origin is None else self._origin
        # The allowance keeps 0.3 out of the bin before it when bins are 0.1 wide.
        return origin + size * np.floor((values - origin) / size + 1e-9)

    def _find_origin(self, earliest: float) -> float:
        given = self._options.origin
        if given is None:
            return earliest - earliest % DAY if self.kind == "dates" else earliest
        text = cell_text(given)
        origin, other, _ = read_date(text) if self.kind == "dates" else (to_number(text),) * 3
        if origin != other:
            form = "a date such as '2001-06-14 06:00'" if self.kind == "dates" else "a number"
            raise InputError(f"origin must be {form}; got {given!r}")
        return origin

    def _label(self, start: float) -> Any:
        if self.kind == "labels":
            return self._labels[int(start)]
        if self.kind == "numbers":
            start = float(f"{start:.15g}")
            return int(start) if start.is_integer() else start
        text = str(np.datetime64(round(start * 1e6), "us")).replace("T", " ")
        if self._period == "year":
            return int(text[:4])
        if self._period == "quarter":
            return f"{text[:4]}Q{(int(text[5:7]) + 2) // 3}"
        if self._period == "month":
            return text[:7]
        text = text.removesuffix(".000000").removesuffix(":00")
        whole_days = self._period is None or span("period", self._period) % DAY == 0
        return text.removesuffix(" 00:00") if whole_days else text
