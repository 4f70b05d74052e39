"""A column whose purpose is not known, as numbers, dates or text."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError
from .._spelling import fold
from ._cells import is_missing
from ._dates import is_date, is_day_count
from ._doubtful import usual_spelling
from ._labels import kind_of
from ._numbers import read_numbers
from ._parts import Column
from ._table import Table
from ._times import read_times

Value: TypeAlias = str | float | pd.Timestamp | None

_AMOUNT = re.compile(r"[+\u2212-]?(?!0\d)(?!\d{16})[\d.,\s]*\d(e[+-]\d+)?", re.IGNORECASE)
"""Codes such as 007 and 2E1, and numbers too long to be kept exactly, are text."""
_DAY = re.compile(r"birth|born|date|(?<![a-z])dob(?![a-z])", re.IGNORECASE)
_YEAR = re.compile(r"(18|19|20)\d\d")
_SEXES = {
    **dict.fromkeys(["f", "female", "females", "\u2640"], "female"),
    **dict.fromkeys(["m", "male", "males", "\u2642"], "male"),
}


class Values(NamedTuple):
    """A column that has been read."""

    of_rows: list[Value]
    spellings: dict[str, list[str]] = {}
    """For each value that is text, all the ways in which it was written."""
    odd_cell: str = ""
    """If it is text: where it has the first cell that is neither a number nor a date."""


def read_values(table: Table, column: str, holds_ids: bool = False) -> Values:
    """Numbers or dates if all cells are so, by the rules of any table. A doubt leaves them text.

    20191231 is a date, unless the column ``holds_ids``. Under a heading such as "born", so is a
    spreadsheet's serial number.
    """
    _date_the_years(table, column)
    cells: list[str] = table.apply(column, str, object).tolist()
    filled = {cell for cell in cells if not is_missing(cell)}
    amounts = {cell for cell in filled if _AMOUNT.fullmatch(fold(cell))}
    serial = {x for x in amounts if _DAY.search(column) and len(x) < 9 and is_day_count(x)}
    are_dates = kind_of(filled - serial) == "date" or (bool(serial) and serial == filled)
    try:
        if are_dates and not (holds_ids and amounts == filled):
            return Values(_dates(table, column, has_serial_numbers=bool(serial)))
        if filled and amounts == filled:
            return Values(_numbers(table, column))
    except InputError as error:
        table.warnings.append(f"The column {column!r} was kept as text. " + error.note)

    odd = np.array([x in filled and x not in amounts and not is_date(x) for x in cells], dtype=bool)
    if odd.sum() < sum(cell in amounts for cell in cells):
        # Codes such as 007 or 14a, and names among numbered individuals, are meant as text.
        is_meant = np.array([x.isalnum() and (holds_ids or not x.isalpha()) for x in cells])
        table.warn(column, odd & ~is_meant, "is no number, so the column was kept as text")
    spellings = _spellings([cell for cell in cells if cell in filled])
    usual = {text: name for name, texts in spellings.items() for text in texts}
    odd_cell = table.describe(column, int(odd.argmax())) if odd.any() else ""
    return Values(list(map(usual.get, cells)), spellings, odd_cell)


def _date_the_years(table: Table, column: str) -> None:
    """Founders have a year of birth, where the others have a date."""
    codes, cells = table.columns[column]
    filled = {cells[code] for code in np.unique(codes) if not is_missing(cells[code])}
    years = set(filter(_YEAR.fullmatch, filled))
    if not (years and filled - years and _DAY.search(column)):
        return
    if all(is_date(cell) or is_day_count(cell) for cell in filled - years):
        problem = "is a year among dates, and was taken for 1 July"
        table.warn(column, table.apply(column, years.__contains__), problem)
        dated = [f"{cell}-07-01" if cell in years else cell for cell in cells]
        table.columns = table.columns | {column: Column(codes, dated)}


def _spellings(cells: list[str]) -> dict[str, list[str]]:
    """Text is folded as IDs are, and F, f and female are one."""
    variants: dict[str, Counter[str]] = defaultdict(Counter)
    for cell in cells:
        variants[_SEXES.get(fold(cell), fold(cell))][cell] += 1
    return {usual_spelling(found): sorted(found) for found in variants.values()}


def _numbers(table: Table, column: str) -> list[Value]:
    numbers = read_numbers(table, column)
    kind = float if (np.nan_to_num(numbers) % 1).any() else int
    return [None if np.isnan(number) else kind(number) for number in numbers.tolist()]


def _dates(table: Table, column: str, has_serial_numbers: bool) -> list[Value]:
    known = table.copy()
    known.set_aside_missing(column)
    # A unit says that bare digits are dates.
    known.options = replace(known.options, period="day")
    times = read_times(known, column, (), may_be_apart=True)
    if times.undecided:
        problem = "can be read day first or month first. Say which with dayfirst."
        known.fail(column, np.ones(len(known), dtype=bool), problem, "dayfirst")
    if not has_serial_numbers:  # Under such a heading, they need no word.
        table.warnings = known.warnings
    by_row = dict(zip(known.row.tolist(), pd.to_datetime(times.values, unit="s"), strict=True))
    return [by_row.get(row) for row in table.row.tolist()]
