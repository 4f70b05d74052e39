"""When each period was: the timeline, the calendar's rules, and the one parser of labels."""

from ._calendar import (
    DAY,
    MOMENT,
    MONTH_NAMES,
    MONTH_NUMBERS,
    MONTHS_IN,
    Spans,
    full_year,
    month_of,
    start_of_month,
)
from ._labels import UNTIMED, are_field_years, form_of, possible_spans, span_of, whole_months
from ._timeline import Timeline

__all__ = [
    "DAY",
    "MOMENT",
    "MONTHS_IN",
    "MONTH_NAMES",
    "MONTH_NUMBERS",
    "UNTIMED",
    "Spans",
    "Timeline",
    "are_field_years",
    "form_of",
    "full_year",
    "month_of",
    "possible_spans",
    "span_of",
    "start_of_month",
    "whole_months",
]
