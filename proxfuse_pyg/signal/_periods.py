"""Periods' labels as points in time."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from numbers import Real

import numpy as np
import pandas as pd

from .._types import Label


def period_gaps(periods: Sequence[Label]) -> np.ndarray:
    """The time from the period before to each period, with the usual spacing as 1.

    The usual spacing is the median so far, so that no gap depends on a later label. Labels that are
    not rising numbers or dates are taken to be evenly spaced.
    """
    steps = pd.Series([_time_between(*labels) for labels in pairwise(periods)], dtype=float)
    steps = steps.where(steps > 0)
    usual = steps.expanding().quantile(0.5, interpolation="lower")
    return np.append(1, (steps / usual).fillna(1))[: len(periods)]


def _time_between(before: Label, after: Label) -> float:
    """People also write months as 202012, weeks as 202052, and days as 20201231."""
    codes = [re.fullmatch(r"((?:19|20)\d\d)(?:-?W)?(\d\d)(\d\d)?", str(x)) for x in (before, after)]
    if codes[0] and codes[1]:
        (year, part, day), (next_year, next_part, next_day) = (
            [int(digits or 0) for digits in code.groups()] for code in (codes[0], codes[1])
        )
        with suppress(ValueError):
            if day or next_day:
                start, end = (
                    datetime.date(year, part, day),
                    datetime.date(next_year, next_part, next_day),
                )
                return (end - start).days
            if 1 <= part <= 12 and 1 <= next_part <= 12 and "W" not in str(before):
                return 12 * (next_year - year) + next_part - part
            start = datetime.date.fromisocalendar(year, part, 1)
            return (datetime.date.fromisocalendar(next_year, next_part, 1) - start).days / 7
    return period_time(after) - period_time(before)


def period_time(label: Label) -> float:
    """A number as it is, a month or quarter in months, a date in seconds, and NaN for the rest."""
    if isinstance(label, Real):
        return float(label)
    if isinstance(label, pd.Period):
        return label.ordinal
    if isinstance(label, str):
        if match := re.fullmatch(r"(\d{4})(?:-(\d\d)|Q([1-4]))", label):
            return 12 * int(match[1]) + int(match[2] or 3 * int(match[3]) - 2)
        try:
            label = datetime.datetime.fromisoformat(label)
        except ValueError:
            return np.nan
    return pd.Timestamp(label).timestamp() if isinstance(label, datetime.date) else np.nan


def encode_time(label: object) -> dict[str, str]:
    """What JSON cannot hold itself, for a saved signal."""
    if isinstance(label, pd.Period):
        return {"$time": "period", "value": str(label.ordinal), "unit": label.freqstr}
    if isinstance(label, datetime.datetime):
        kind = "timestamp" if isinstance(label, pd.Timestamp) else "datetime"
        zone = getattr(label.tzinfo, "key", None) or getattr(label.tzinfo, "zone", "")
        return {"$time": kind, "value": label.isoformat(), "zone": zone}
    if isinstance(label, datetime.date):
        return {"$time": "date", "value": label.isoformat()}
    if isinstance(label, datetime.timedelta):
        return {"$time": "span", "value": pd.Timedelta(label).isoformat()}
    raise TypeError(f"{label!r} is a {type(label).__name__}")


def decode_time(entry: dict[str, str]) -> object:
    kind = entry.get("$time")
    if kind == "period":
        return pd.Period(ordinal=int(entry["value"]), freq=entry["unit"])
    if kind in ("timestamp", "datetime"):
        time = pd.Timestamp(entry["value"])
        time = time.tz_convert(entry["zone"]) if entry["zone"] else time
        return time if kind == "timestamp" else time.to_pydatetime()
    if kind == "date":
        return datetime.date.fromisoformat(entry["value"])
    return pd.Timedelta(entry["value"]) if kind == "span" else entry
