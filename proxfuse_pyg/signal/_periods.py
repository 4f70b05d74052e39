"""Periods' labels as points in time."""

import datetime
import re
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from .._types import Label


def period_gaps(periods: Sequence[Label], known: int | None = None) -> np.ndarray:
    """The time from the period before to each period, with the usual spacing as 1.

    Labels that are not rising numbers or dates are taken to be evenly spaced.

    Args:
        periods: The labels.
        known: If given, only this many of the first periods set the usual spacing.
    """
    steps = np.diff([period_time(label) for label in periods])
    if not len(steps) or not (steps > 0).all():
        return np.ones(len(periods))
    usual = np.quantile(steps[: known and max(known - 1, 1)], 0.5, method="lower")
    return np.append(1, steps / usual)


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
