"""Labels that are times, in JSON."""

import datetime

import pandas as pd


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
