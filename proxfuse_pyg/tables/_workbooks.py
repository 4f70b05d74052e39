"""The sheets of a workbook as rows: xlsx through openpyxl, and xls and ods through calamine."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING
from xml.etree.ElementTree import iterparse

from .._types import FileInfo
from ._bytes import parsing
from ._cells import cell_text
from ._choice import choose_tables
from ._header import HEAD, Row
from ._options import ReadOptions
from ._parts import Sheet

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

Cells = Callable[[], Iterable[Sequence[object]]]
"""Starts a pass over a sheet's rows."""
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def open_workbook(
    data: bytes, kind: str, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> list[Sheet]:
    """``kind`` is xlsx, xls or ods."""
    name = info["name"]
    with parsing(name, kind):
        if kind == "xlsx":
            sheets, is_1904 = _open_xlsx(data)
        else:
            is_1904 = _check_ods(data, name, options) if kind == "ods" else _is_1904_xls(data)
            sheets = _open_with_calamine(data)
    heads = {title: list(islice(_rows(cells, name, kind), HEAD)) for title, cells in sheets.items()}
    info = info | {"format": kind}
    if is_1904:
        info["date_system"] = 1904
    return [
        Sheet(
            info | {"name": f"{name} [{title}]", "sheet": title}, _rows(sheets[title], name, kind)
        )
        for title in choose_tables(heads, name, wanted, options)
    ]


def _rows(cells: Cells, name: str, kind: str) -> Iterator[Row]:
    """A sheet may be parsed as it is read, so damage can show at any row."""
    with parsing(name, kind):
        rows = enumerate(cells(), 1)
    while True:
        with parsing(name, kind):
            batch = [(number, list(map(cell_text, row))) for number, row in islice(rows, HEAD)]
        if not batch:
            return
        yield from batch


def _open_xlsx(data: bytes) -> tuple[dict[str, Cells], bool]:
    """openpyxl streams the rows, where calamine would hold a grid as large as the farthest cell."""
    import openpyxl

    def cells(sheet: Worksheet) -> Iterable[Sequence[object]]:
        sheet.reset_dimensions()  # Some programs record a wrong size.
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return {
        sheet.title: partial(cells, sheet) for sheet in book.worksheets
    }, book.epoch.year == 1904


def _open_with_calamine(data: bytes) -> dict[str, Cells]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def cells(title: str) -> Iterable[Sequence[object]]:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    return {title: partial(cells, title) for title in book.sheet_names}


def _is_1904_xls(data: bytes) -> bool:
    """calamine does not tell. The record says so just before the one on precision."""
    return re.search(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00", data) is not None


def _check_ods(data: bytes, name: str, options: ReadOptions) -> bool:
    """Refuse what is too large once repeats are spelled out. Tell if dates start in 1904."""
    row = column = rows = columns = cells = 0
    is_1904 = is_filled = False
    with zipfile.ZipFile(io.BytesIO(data)).open("content.xml") as content:
        for _, element in iterparse(content):
            tag = element.tag.removeprefix(_ODS)
            if tag in ("table-cell", "covered-table-cell"):
                column += int(element.get(f"{_ODS}number-columns-repeated", 1))
                if len(element) or any(key.endswith("value-type") for key in element.attrib):
                    columns, is_filled = max(columns, column), True
            elif tag == "table-row":
                row += int(element.get(f"{_ODS}number-rows-repeated", 1))
                rows, column, is_filled = row if is_filled else rows, 0, False
                element.clear()
            elif tag == "table":
                cells, row, rows, columns = cells + rows * columns, 0, 0, 0
            elif tag == "null-date":
                is_1904 = element.get(f"{_ODS}date-value", "").startswith("1904")
    options.size_limits.check("cells", cells, name)
    return is_1904
