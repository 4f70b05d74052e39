"""Years, field years, quarters and months as people write them, as stretches of time."""

import calendar
import re
from collections.abc import Sequence
from datetime import datetime, timezone

import numpy as np

DAY, MOMENT = 86_400, 1e-6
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
_MONTH_OF = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}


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
        first, length = _MONTH_OF.get(parts["name"], 0), 1
    if not first:
        return None
    year = int(parts["year"])
    if year < 100:
        year += 2000 if year < 69 else 1900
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
