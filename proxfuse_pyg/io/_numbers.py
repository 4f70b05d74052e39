"""Columns of numbers, with either decimal mark."""

import math
import re

import numpy as np

from ._cells import is_missing
from ._table import Table

_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
}


def to_number(text: str) -> float:
    """The finite number that the text spells with a decimal point, or NaN."""
    try:
        number = float(text.replace("\u2212", "-"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) and "_" not in text else math.nan


def read_numbers(table: Table, column: str, advice: str = "") -> np.ndarray:
    """Each row's number. A missing cell is NaN, and anything else is an error."""
    codes, values = table.columns[column]
    numbers = np.full(len(values), np.nan)
    for file, used, cells in table.cells_by_file(column):
        mark = table.options.decimal or _decimal_mark(cells, table.files[file].get("separator"))
        if mark is None:
            table.fail(
                column,
                table.apply(column, lambda cell: "," in cell) & (table.file == file),
                "may have a decimal comma or a thousands separator. Pass decimal=',' or "
                "decimal='.' (--decimal).",
            )
        numbers[used] = [to_number(_with_point(cell, mark)) for cell in cells]
    bad = np.isnan(numbers)[codes]
    if bad.any():
        table.require(column, ~bad | table.apply(column, is_missing), f"is not a number.{advice}")
    return numbers[codes]


def _decimal_mark(cells: list[str], separator: str | None) -> str | None:
    commas = [cell for cell in cells if "," in cell]
    if not all(map(_GROUPED[","].fullmatch, commas)):
        return ","
    if not commas or any("." in cell or cell.count(",") > 1 for cell in cells):
        return "."
    return "," if separator == "semicolons" else None


def _with_point(cell: str, mark: str) -> str:
    other = "," if mark == "." else "."
    if other in cell and _GROUPED[other].fullmatch(cell):
        # Among decimal commas, a bare 1.234 is either of two numbers, so it is refused.
        if mark == "," and "," not in cell and cell.count(".") == 1:
            return ""
        cell = cell.replace(other, "")
    return cell.replace(",", ".") if mark == "," else cell
