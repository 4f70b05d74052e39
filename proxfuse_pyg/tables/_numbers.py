"""Columns of numbers, with either decimal mark.

``float`` parses them. What is left here is deciding which mark is the decimal one: libraries have
to be told, and when told wrongly pandas reads 1,5 as 15 without a word.
"""

import re
import unicodedata

import numpy as np

from .._notes import passing
from ._cells import is_missing, to_number
from ._table import Table

_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
    " ": re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?"),
}
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_REMEDY = passing("decimal", ",", ".") + " to say which is the decimal mark"


def read_numbers(table: Table, column: str, *, whole: bool = False, advice: str = "") -> np.ndarray:
    """Each row's number. A missing cell is NaN, and anything else is an error.

    ``whole`` says that such a column usually holds whole numbers, so that 1.234 may be 1234.
    """
    codes, values = table.columns[column]
    table.has_read_numbers = True
    numbers = np.full(len(values), np.nan)
    for file, used, cells in table.cells_by_file(column):
        cells = list(map(_plain, cells))
        mark = table.options.decimal or _decimal_mark(table, column, file, cells, whole)
        numbers[used] = [to_number(_with_point(cell, mark)) for cell in cells]
    bad = np.isnan(numbers)[codes]
    if bad.any():
        table.require(column, ~bad | table.apply(column, is_missing), "is not a number." + advice)
    return numbers[codes]


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return cell.replace(" ", "") if " " in cell and _GROUPED[" "].fullmatch(cell) else cell


def _decimal_mark(table: Table, column: str, file: int, cells: list[str], whole: bool) -> str:
    info = table.files[file]
    marked = {mark: [cell for cell in cells if mark in cell] for mark in ",."}
    if not any(marked.values()):
        return "."
    decimal = [mark for mark in ",." if not all(map(_GROUPED[mark].fullmatch, marked[mark]))]
    if "," in decimal:
        unclear = table.apply(column, lambda cell: bool(_ONE_GROUP.fullmatch(cell)))
        problem = (
            "stands among decimal commas, so it could be either of two numbers. " + _REMEDY + "."
        )
        if (unclear := unclear & (table.file == file)).any():
            table.fail(column, unclear, problem, "decimal", ".")
    if decimal:
        return decimal[0]
    for mark, other in [(",", "."), (".", ",")]:
        if any(other in cell or cell.count(mark) > 1 for cell in marked[mark]):
            return other
    # Each mark that is left has three digits after it. Semicolons go with decimal commas.
    mark, semicolons = "," if marked[","] else ".", info.get("separator") == "semicolons"
    rows = table.apply(column, lambda cell: mark in cell) & (table.file == file)
    if mark == ",":
        settled = semicolons
    else:
        settled = not whole or not (semicolons or info["format"] in ("xlsx", "xls", "ods"))
    if rows.any() and not settled:
        problem = "may have a decimal mark or a thousands separator. " + _REMEDY + "."
        table.fail(column, rows, problem, "decimal", ".")
    if mark == "." and (semicolons or whole and info["format"] == "text"):
        table.warn(column, rows, "was read with a decimal point. " + _REMEDY)
    return mark


def _with_point(cell: str, mark: str) -> str:
    other = "," if mark == "." else "."
    if other in cell and _GROUPED[other].fullmatch(cell):
        cell = cell.replace(other, "")
    return cell.replace(",", ".") if mark == "," else cell
