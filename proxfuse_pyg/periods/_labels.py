"""The one parser of labels: years, months, weeks and days as people write them.

A reader knows when its periods start, and does not need this. It is for side files, for a signal
that was given bare labels, and for one that was stored without its timeline.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Label
from ._calendar import DAY, MOMENT, MONTH_NUMBERS, MONTHS_IN, Spans, full_year, month_of

UNTIMED = "all"
"""The label of the only period of a study that has no times."""

_LIKELY_YEARS = range(1800, 2200)
_MONTH_WORDS = "|".join(MONTH_NUMBERS)
_SURELY_MONTHS = re.compile(
    rf"\d{{4}}(-?\d\d|[- ]?q\d|[- ]({_MONTH_WORDS}))?|({_MONTH_WORDS})\.?[- ]?\d{{4}}"
)
"""Other spellings may be no months: Mar 26 can be a day, and 2018_2 a season."""
_WEEK = re.compile(r"((?:19|20)\d\d)(?:-?W)?(\d\d)")
_DAY_CODE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR, _MONTH = r"(?P<year>[12]\d{3})", r"(?P<month>0?[1-9]|1[0-2])"
_NAME = r"(?P<name>[a-z]{3})[a-z]*\.?"
_FORMS = [
    rf"{_YEAR}(\.0)?",
    rf"{_YEAR}[-/._]{_MONTH}",
    rf"{_YEAR}(?P<month>0[1-9]|1[0-2])",
    rf"{_MONTH}[-/.]{_YEAR}",
    rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
    rf"{_YEAR}[- ]{_NAME}",
    rf"{_NAME}[- ]?(?P<year>\d\d|[12]\d{{3}})",
]


class Dates(NamedTuple):
    """What some labels say of their periods."""

    starts: np.ndarray
    unit: str | float | None
    """Their length, if they spell it: a unit of the calendar, or seconds."""


def whole_months(text: str) -> tuple[float, float] | None:
    """The start and end in seconds, if the text is a year, a quarter or a month."""
    matches = (re.fullmatch(form, text.lower()) for form in _FORMS)
    if (match := next(filter(None, matches), None)) is None:
        return None
    parts, first, length = match.groupdict(), 1, 12
    if "quarter" in parts:
        first, length = 3 * int(parts["quarter"]) - 2, 3
    elif "month" in parts:
        first, length = int(parts["month"]), 1
    elif "name" in parts:
        first, length = MONTH_NUMBERS.get(parts["name"], 0), 1
    if not first:
        return None
    year = int(parts["year"])
    if year < 100:
        year = full_year(year)
    month = np.datetime64(f"{year}-{first:02}")
    start, end = np.array([month, month + length]).astype("M8[s]").astype(float)
    return start, end


def span_of(text: str) -> tuple[float, float]:
    """The same for an ISO date or time too, and NaN for any other text."""
    if months := whole_months(text):
        return months
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp()
    except ValueError:
        return np.nan, np.nan
    return moment, moment + (MOMENT if moment % DAY else DAY)


def are_field_years(texts: Sequence[str]) -> bool:
    """Whether all are like 2002/03 or 2002-2003. One alone could be a month, but not several."""
    matches = [re.fullmatch(r"([12]\d{3}) ?[-/\u2013] ?(\d\d|\d{4})", text) for text in texts]
    if not all(match and str(int(match[1]) + 1).endswith(match[2]) for match in matches):
        return False
    return len(texts) > 1 or not any(map(whole_months, texts))


def possible_spans(labels: Sequence[Label]) -> Spans | None:
    """Where labels would lie if they were dates, for a side file whose dates suggest that."""
    start, end = np.array([span_of(str(label)) for label in labels]).reshape(-1, 2).T
    return None if np.isnan(start).any() else Spans(start, end)


def dates_of(labels: Sequence[Label]) -> Dates | None:
    """``None`` unless every label is a date, or a stretch of the calendar."""
    if all(isinstance(label, Real) for label in labels) and not _could_be_dates(labels):
        return None
    spans = np.array([_span_of_label(label) for label in _on_one_clock(labels)])
    if np.isnan(spans).any():
        # Months and weeks are both written as 202012. One past 12 shows that all are weeks.
        mondays = np.array([_monday_of(str(label)) for label in labels])
        return None if np.isnan(mondays).any() else Dates(mondays, 7.0 * DAY)
    starts, ends = spans.T
    lengths = ends - starts
    if lengths.min() >= 28 * DAY:
        months = month_of(ends) - month_of(starts)
        units = [unit for unit, length in MONTHS_IN.items() if (months == length).all()]
        return Dates(starts, units[0]) if units else None
    if isinstance(labels[0], pd.Period):
        return Dates(starts, float(lengths[0]))
    return Dates(starts, None)


def form_of(label: Label) -> str:
    """How a label is written. Labels of two forms never name the same period."""
    if isinstance(label, Real):
        return "number"
    if not isinstance(label, str):
        return type(label).__name__
    dates = dates_of([label])
    return "label" if dates is None else str(dates.unit or "date")


def _could_be_dates(numbers: Sequence[Label]) -> bool:
    """Years, or codes such as 202012 and 20201231. Any other numbers are only numbers."""
    texts = [str(number).removesuffix(".0") for number in numbers]
    if not all(text.isdecimal() and len(text) in (4, 6, 8) for text in texts):
        return False
    return all(int(text[:4]) in _LIKELY_YEARS for text in texts)


def _on_one_clock(labels: Sequence[Label]) -> Sequence[Label]:
    """Times of day keep their order when the clocks go back. Days stay at their local midnight."""
    zoned = [label for label in labels if isinstance(label, datetime) and label.tzinfo]
    if len(zoned) < len(labels) or all(label.time() == time() for label in zoned):
        return labels
    clock = timezone(zoned[0].utcoffset() or timedelta())
    return [label.astimezone(clock) for label in zoned]


def _span_of_label(label: Label) -> tuple[float, float]:
    if isinstance(label, pd.Period):
        return label.start_time.timestamp(), (label + 1).start_time.timestamp()
    text = str(label).removesuffix(".0")
    if "W" in text:  # Some versions of Python would read a week as its Monday.
        return np.nan, np.nan
    if whole_months(text) and not _SURELY_MONTHS.fullmatch(text.lower()):
        return np.nan, np.nan
    if code := _DAY_CODE.fullmatch(text):
        text = "-".join(code.groups())
    return span_of(text)


def _monday_of(text: str) -> float:
    if match := _WEEK.fullmatch(text):
        with suppress(ValueError):
            monday = date.fromisocalendar(int(match[1]), int(match[2]), 1)
            return span_of(monday.isoformat())[0]
    return np.nan
