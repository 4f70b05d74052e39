"""Date spellings, as seconds on the clock since 1970.

dateutil reads those with a month's name. All-numeric dates are read here, because both dateutil and
pandas swap day and month, cell by cell and in silence, where the order asked for does not fit. The
order has to be decided for a whole file, which takes both readings of each cell.
"""

import datetime
import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import dateutil.parser

from ..periods import DAY, full_year
from ._cells import to_number

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = {1900: 25569, 1904: 24107}
"""The serial number of 1 January 1970, in each of the date systems that workbooks have."""
_CLOCK = re.compile(
    r"(?:T|,?\s+(?:at\s+)?)(\d{1,2})"
    r"(?:(?:[:h]|\.(?=\d\d\s*[ap]))(\d\d)(?::(\d\d(?:[.,]\d+)?))?|h|(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})[-/.年]\s?(\d{1,2})[-/.月]\s?(\d{1,4})[.日]?")
_SPAN = re.compile(r"(?:(\d+) days?,? |1899-12-3[01][T ])?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


class Reading(NamedTuple):
    """A cell read day first and month first (NaN where impossible), and its offset from UTC."""

    dayfirst: float
    monthfirst: float
    offset: float = math.nan


def read_date(text: str, yearfirst: bool = False, date_system: int = 1900) -> Reading:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    clock = _CLOCK.search(text)
    if clock is None:
        dayfirst, monthfirst = _read_day(text, yearfirst)
        if math.isnan(dayfirst) and math.isnan(monthfirst):
            dayfirst = monthfirst = _from_number(to_number(text.replace(",", ".")), date_system)
        return Reading(dayfirst, monthfirst)
    hour, minute, second, half, utc, sign, zone_hours, zone_minutes = clock.groups()
    minute = minute or "0"
    hours, seconds = int(hour), float((second or "0").replace(",", "."))
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half.lower() == "p")
    seconds = 3600 * hours + 60 * int(minute) + seconds if seconds < 61 else math.nan
    if int(minute) > 59 or seconds > DAY:
        seconds = math.nan
    offset = 0.0 if utc else math.nan
    if sign:
        offset = int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    dayfirst, monthfirst = _read_day(text[: clock.start()], yearfirst)
    return Reading(dayfirst + seconds, monthfirst + seconds, offset)


def is_date(text: str) -> bool:
    readings = [*read_date(text)[:2], read_date(text, True).dayfirst]
    return not all(map(math.isnan, readings))


def clock_seconds(text: str) -> float:
    """``1:30:05`` in seconds, as spreadsheets, pandas and R spell it too. Otherwise NaN."""
    if (match := _SPAN.fullmatch(text)) is None:
        return math.nan
    days, hours, minutes = (int(part or 0) for part in match.groups()[:3])
    return DAY * days + 3600 * hours + 60 * minutes + float(match[4].replace(",", "."))


def is_clock(text: str) -> bool:
    """Whether it is a time of day or a length of time, with colons."""
    short = r"\d{1,3}:\d\d(:\d\d|[.,]\d+)? ?([AaPp][Mm])?"
    return not math.isnan(clock_seconds(text)) or re.fullmatch(short, text) is not None


def is_day_count(text: str) -> bool:
    """Whether ``read_date`` has to guess what a bare number counts."""
    return not math.isnan(_from_number(to_number(text.replace(",", "."))))


def _from_number(number: float, date_system: int = 1900) -> float:
    """Spreadsheet serial days from 1954 to 2064, or Unix seconds from 1973 to 2128."""
    if 20_000 <= number <= 60_000:
        return float(round((number - _SERIAL_EPOCH[date_system]) * DAY))
    return number if 1e8 <= number <= 5e9 else math.nan


@lru_cache(maxsize=4096)
def _read_day(text: str, yearfirst: bool) -> tuple[float, float]:
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+", "", text, flags=re.IGNORECASE)
    if match := _NUMERIC.fullmatch(text) or re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text):
        first, second, third = map(int, match.groups())
        if len(match[1]) == 4:
            return (_midnight(first, second, third),) * 2
        if yearfirst and len(match[3]) <= 2:
            return (_midnight(full_year(first), second, third),) * 2
        if len(match[3]) in (2, 4):
            year = third if len(match[3]) == 4 else full_year(third)
            return _midnight(year, second, first), _midnight(year, first, second)
    elif re.search("[A-Za-z]{3}", text) and ":" not in text and len(text) < 40:
        return (_with_month_name(text, yearfirst),) * 2
    return math.nan, math.nan


def _with_month_name(text: str, yearfirst: bool) -> float:
    try:
        # The parser fills gaps from its default, so two defaults expose a missing part.
        one, other = (
            dateutil.parser.parse(
                text, default=default, dayfirst=not yearfirst, yearfirst=yearfirst, ignoretz=True
            )
            for default in (datetime.datetime(2000, 1, 1), datetime.datetime(2004, 3, 3))
        )
    except (ValueError, OverflowError):
        return math.nan
    if one != other:
        return math.nan
    year = one.year if str(one.year) in text else full_year(one.year % 100)
    return _midnight(year, one.month, one.day) + 3600 * one.hour + 60 * one.minute + one.second


def _midnight(year: int, month: int, day: int) -> float:
    try:
        return float((datetime.date(year, month, day).toordinal() - _EPOCH) * DAY)
    except ValueError:
        return math.nan
