"""A time that is spread over several columns, and lengths of time."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Literal, get_args

import numpy as np
import pandas as pd

from .._arrays import combined
from .._checks import check_choice, without_effect
from .._notes import passing
from ..periods import DAY, MONTH_NUMBERS, full_year
from ._cells import is_missing, is_number, to_number
from ._dates import clock_seconds, is_day_count, read_date
from ._numbers import read_numbers
from ._parts import Column
from ._table import Table

DurationFormat = Literal["m:ss", "h:mm"]

_SECONDS_OF = {"m:ss": 1, "h:mm": 60}
_ONE_COLON = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")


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


def read_durations(table: Table, column: str, form: DurationFormat | None) -> np.ndarray:
    """Numbers as they are, and spans such as ``00:03:00`` or ``3 min`` in seconds.

    ``form`` says what a span with one colon means.
    """
    if not len(table):
        return np.zeros(0)
    if form is not None:
        check_choice("duration_format", form, get_args(DurationFormat))
    has_one_colon = table.apply(column, lambda cell: _ONE_COLON.fullmatch(cell) is not None)
    if form is None and has_one_colon.any():
        problem = (
            "could be minutes and seconds, or hours and minutes. "
            + passing("duration_format", "m:ss", "h:mm")
            + "."
        )
        table.fail(column, has_one_colon, problem, "duration_format", "m:ss")
    if not has_one_colon.any():
        table.warnings += without_effect("where no span has one colon", duration_format=bool(form))
    if (
        table.apply(column, lambda cell: is_number(cell) or not re.search("[:A-Za-z]", cell)).mean()
        > 0.5
    ):
        durations = read_numbers(table, column)
    else:
        durations = table.apply(column, partial(_span_seconds, form=form), float)
        problem = "is not a length of time such as 0:03:00 (hours, minutes, seconds) or 3 min."
        table.require(column, ~np.isnan(durations), problem)
    table.require(column, durations >= 0, "is a negative duration.")
    return durations


def _span_seconds(text: str, form: DurationFormat | None) -> float:
    if form and (match := _ONE_COLON.fullmatch(text)):
        return (60 * int(match[1]) + float(match[2].replace(",", "."))) * _SECONDS_OF[form]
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
    month = MONTH_NUMBERS.get(second[:3].lower())
    if re.fullmatch(r"\d\d?", second):
        month = int(second)
    # Two digits are a year only if a month and a day follow.
    is_year = re.fullmatch(r"\d{4}", first) or (rest and re.fullmatch(r"\d\d", first))
    if month is not None and is_year:
        year = int(first)
        if len(first) == 2:
            year = full_year(year)
        day = rest[0] if rest else "1"
        return f"{year}-{month:02}-{day} {_clock(rest[1:])}".strip()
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
