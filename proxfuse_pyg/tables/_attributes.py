"""A column whose purpose is not known, as numbers, dates or text."""

import re
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError
from .._spelling import fold
from ._cells import is_missing
from ._labels import kind_of
from ._numbers import read_numbers
from ._table import Table
from ._times import read_times

Value: TypeAlias = str | float | pd.Timestamp | None

_AMOUNT = re.compile(r"[+\u2212-]?(?!0\d)(?!\d{16})[\d.,\s]*\d(e[+-]\d+)?", re.IGNORECASE)
"""Codes such as 007 and 2E1, and numbers too long to be kept exactly, are text."""


def read_values(table: Table, column: str, holds_ids: bool = False) -> list[Value]:
    """Numbers or dates if all cells are so, by the rules of any table. A doubt leaves them text.

    20191231 is a date, unless the column ``holds_ids``.
    """
    cells: list[str] = table.apply(column, str, object).tolist()
    filled = {cell for cell in cells if not is_missing(cell)}
    is_amount = [_AMOUNT.fullmatch(fold(cell)) is not None for cell in filled]
    try:
        if kind_of(filled) == "date" and not (holds_ids and all(is_amount)):
            return _dates(table, column)
        if filled and all(is_amount):
            return _numbers(table, column)
    except InputError as error:
        table.warnings.append(f"The column {column!r} was kept as text. " + error.note)
    if len(filled) > sum(is_amount) > len(filled) / 2 and not all(map(str.isalnum, filled)):
        odd = np.array([cell in filled and not _AMOUNT.fullmatch(fold(cell)) for cell in cells])
        table.warn(column, odd, "is no number, so the column was kept as text")
    # Text that differs only in case takes its first spelling.
    spellings = {fold(cell): cell for cell in reversed(cells)}
    return [spellings[fold(cell)] if cell in filled else None for cell in cells]


def _numbers(table: Table, column: str) -> list[Value]:
    numbers = read_numbers(table, column)
    kind = float if (np.nan_to_num(numbers) % 1).any() else int
    return [None if np.isnan(number) else kind(number) for number in numbers.tolist()]


def _dates(table: Table, column: str) -> list[Value]:
    known = table.copy()
    known.set_aside_missing(column)
    # A unit says that bare digits are dates.
    known.options = replace(known.options, period="day")
    times = read_times(known, column, (), may_be_apart=True)
    if times.undecided:
        problem = "can be read day first or month first. Say which with dayfirst."
        known.fail(column, np.ones(len(known), dtype=bool), problem, "dayfirst")
    table.warnings = known.warnings
    by_row = dict(zip(known.row.tolist(), pd.to_datetime(times.values, unit="s"), strict=True))
    return [by_row.get(row) for row in table.row.tolist()]
