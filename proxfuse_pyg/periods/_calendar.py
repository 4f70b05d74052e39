"""Months, years and centuries. A date is a number of seconds since 1970, on the local clock."""

from typing import NamedTuple

import numpy as np

DAY = 86_400
MOMENT = 1e-6
"""The length of a period that is a single time."""
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
"""Python's own follow the locale, and so would read one file differently on two machines."""
MONTH_NUMBERS = {
    spelling.lower(): number
    for number, name in enumerate(MONTH_NAMES, 1)
    for spelling in (name, name[:3])
} | {"sept": 9}
"""From 1, by a name or its abbreviation in lower case."""


class Spans(NamedTuple):
    """Stretches of time, each without its end."""

    start: np.ndarray
    end: np.ndarray


def full_year(two_digits: int) -> int:
    """From 1969 to 2068, as POSIX has it."""
    return two_digits + (2000 if two_digits < 69 else 1900)


def month_of(dates: np.ndarray) -> np.ndarray:
    """The month in which each date lies, counted from January 1970."""
    return np.floor(dates).astype("M8[s]").astype("M8[M]").astype(np.int64)


def start_of_month(months: np.ndarray) -> np.ndarray:
    """The date on which each month starts."""
    return months.astype("M8[M]").astype("M8[s]").astype(float)


def time_into_month(dates: np.ndarray) -> np.ndarray:
    return dates - start_of_month(month_of(dates))


def months_later(dates: np.ndarray, months: int) -> np.ndarray:
    """The same day and hour of a later month."""
    return start_of_month(month_of(dates) + months) + time_into_month(dates)
