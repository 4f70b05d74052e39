"""A time that is spread over several columns, and lengths of time."""

import calendar
import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arrays import combined
from ._cells import is_missing
from ._dates import DAY, is_day_count, read_date
from ._numbers import read_numbers, to_number
from ._parts import Column
from ._table import Table

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_SPAN = re.compile(r"(?:(\d+) days?,? |1899-12-3[01][T ])?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


def join_time(table: Table, columns: Sequence[str]) -> str:
    """Add a column that spells out the whole time, and return its name."""
    if len(columns) == 1:
        return columns[0]
    codes = combined(*(table.columns[column].codes for column in columns))
    examples = np.unique(codes, return_index=True)[1]
    parts = ([table.text(column, row) for column in columns] for row in examples)
    systems = [table.files[file].get("date_system", 1900) for file in table.file[examples]]
    name = " + ".join(columns)
    table.columns = table.columns | {name: Column(codes, list(map(_spelled, parts, systems)))}
    return name


def clock_seconds(text: str) -> float:
    """``1:30:05`` in seconds, as spreadsheets, pandas and R spell it too. Otherwise NaN."""
    if (match := _SPAN.fullmatch(text)) is None:
        return math.nan
    days, hours, minutes = (int(part or 0) for part in match.groups()[:3])
    return DAY * days + 3600 * hours + 60 * minutes + float(match[4].replace(",", "."))


def read_durations(table: Table, column: str) -> np.ndarray:
    """Numbers as they are, and spans such as ``00:03:00`` or ``3 min`` in seconds."""
    if table.apply(column, lambda cell: re.search("[:A-Za-z]", cell) is None).mean() > 0.5:
        durations = read_numbers(table, column)
    else:
        durations = table.apply(column, _span_seconds, float)
        problem = "is not a length of time such as 0:03:00 (hours, minutes, seconds) or 3 min."
        table.require(column, ~np.isnan(durations), problem)
    table.require(column, durations >= 0, "is a negative duration.")
    return durations


def _span_seconds(text: str) -> float:
    if ":" in text or not re.search("[A-Za-z]", text):
        return clock_seconds(text)
    try:
        return pd.Timedelta(text).total_seconds()
    except (ValueError, OverflowError):
        return math.nan


def _spelled(parts: Sequence[str], date_system: int) -> str:
    """What fits no pattern is joined as it is, to become a label or an error that quotes it."""
    if any(map(is_missing, parts)):
        return ""
    parts = [part.removesuffix(".0") for part in parts]
    first, second, *rest = parts
    month = int(second) if re.fullmatch(r"\d\d?", second) else _MONTHS.get(second[:3].lower())
    if month is not None and re.fullmatch(r"\d{4}|\d\d" if rest else r"\d{4}", first):
        year = int(first) if len(first) == 4 else int(first) + (2000 if int(first) < 69 else 1900)
        return f"{year}-{month:02}-{rest[0] if rest else 1} {_clock(rest[1:])}".strip()
    if is_day_count(first):
        first = str(np.datetime64(int(read_date(first, False, date_system).dayfirst // DAY), "D"))
    day = re.sub(r"[T ]0?0:00(:00)?(Z|\+00:00)?$", "", first)
    return f"{day} {_clock(parts[1:])}"


def _clock(parts: Sequence[str]) -> str:
    """From a clock time, or an hour with its minute and second, and perhaps AM or PM."""
    parts, half = list(parts), ""
    if parts and re.fullmatch(r"[ap]\.?m?\.?", parts[-1], re.IGNORECASE):
        half = f" {parts.pop()[0]}m"
    if not parts:
        return half
    if all(re.fullmatch(r"\d\d?", part) for part in parts[:2]):
        return ":".join(part.zfill(2) for part in [*parts, "0"][: max(len(parts), 2)]) + half
    text = " ".join(parts)
    if re.fullmatch(r"\d{3,4}", text):  # As in 0630.
        return f"{text[:-2]}:{text[-2:]}{half}"
    # A spreadsheet keeps a clock time as a part of a day, or on some date of its own.
    seconds = round(to_number(text) * DAY) if re.fullmatch(r"0\.\d+", text) else None
    if seconds is not None:
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}{half}"
    return re.sub(r"^(\d{4}-\d\d-\d\d[T ]|0 days )", "", text) + half
