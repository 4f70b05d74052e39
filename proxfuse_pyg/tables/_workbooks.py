"""The sheets of a workbook as rows: xlsx through openpyxl, and xls and ods through calamine."""

from __future__ import annotations

import inspect
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, iterparse

from .._types import FileInfo
from ._bytes import measure_zip
from ._cells import cell_text
from ._guard import Guard
from ._header import HEAD, Row
from ._merged import Block, blocks_in_xlsx, unmerged
from ._options import ReadOptions
from ._sheets import Sheet

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

Pass = Callable[[], Iterable[Sequence[object]]]
"""Starts a pass over a sheet's rows."""
Merged = dict[str, list[Block]]
"""Each sheet's blocks of merged cells."""
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SPACES = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}c"


def open_workbook(data: bytes, kind: str, info: FileInfo, options: ReadOptions) -> list[Sheet]:
    """``kind`` is xlsx, xls or ods."""
    new_guard = partial(Guard, info["name"], kind, options.size_limits)
    if kind != "xls":
        measure_zip(data, new_guard())
    with (guard := new_guard()).parsing():
        if kind == "xlsx":
            sheets, merged, is_1904 = _open_xlsx(data)
        elif kind == "ods":
            merged, is_1904 = _measure_ods(data, guard)
            sheets, _ = _open_with_calamine(data, with_merged=False)
        else:
            (sheets, merged), is_1904 = (
                _open_with_calamine(data, with_merged=True),
                _is_1904_xls(data),
            )
    info = info | {"format": kind}
    if is_1904:
        info["date_system"] = 1904

    found = []
    for title, cells in sheets.items():
        about = info | {"name": f"{info['name']} [{title}]", "sheet": title}
        content = partial(_rows, cells, new_guard)
        if blocks := merged.get(title):
            about["merged_cells"] = len(blocks)
            content = partial(unmerged, content, blocks)
        found.append(Sheet(about, content, blocks or ()))
    return found


def _rows(start_pass: Pass, new_guard: Callable[[], Guard]) -> Iterator[Row]:
    """A sheet may be parsed as it is read, so damage or excess can show at any row."""
    with (guard := new_guard()).parsing():
        rows = enumerate(start_pass(), 1)
    # A row's number can be made up, and openpyxl then supplies all the empty rows before it.
    filled = filter(itemgetter(1), islice(rows, guard.limits.rows))
    while True:
        with guard.parsing():
            batch = [(number, _texts(row, guard)) for number, row in islice(filled, HEAD)]
            if not batch:
                guard.check(rows=next(rows, (0,))[0])
                return
        yield from batch


def _texts(row: Sequence[object], guard: Guard) -> list[str]:
    texts = ["" if cell is None else cell_text(cell) for cell in row]
    guard.add(cells=len(texts), bytes=sum(map(len, filter(None, texts))))
    return texts


def _open_xlsx(data: bytes) -> tuple[dict[str, Pass], Merged, bool]:
    """openpyxl streams the rows, where calamine would hold a grid as large as the farthest cell."""
    import openpyxl

    def cells(sheet: Worksheet) -> Iterable[Sequence[object]]:
        sheet.reset_dimensions()  # Some programs record a wrong size.
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    archive = zipfile.ZipFile(io.BytesIO(data))
    paths = {sheet.title: sheet._worksheet_path for sheet in book.worksheets}  # noqa: SLF001
    merged = {title: blocks_in_xlsx(archive.open(path)) for title, path in paths.items()}
    passes: dict[str, Pass] = {sheet.title: partial(cells, sheet) for sheet in book.worksheets}
    return passes, merged, book.epoch.year == 1904


def _open_with_calamine(data: bytes, with_merged: bool) -> tuple[dict[str, Pass], Merged]:
    from python_calamine import CalamineSheet, CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheet(title: str, load_merged: bool) -> CalamineSheet:
        # The versions that Python 3.10 can have always load them, and lack the keyword.
        if "load_merged_cells" not in inspect.signature(book.get_sheet_by_name).parameters:
            return book.get_sheet_by_name(title)
        return book.get_sheet_by_name(title, load_merged_cells=load_merged)

    def cells(title: str) -> Iterable[Sequence[object]]:
        return sheet(title, load_merged=False).to_python(skip_empty_area=False)

    merged: Merged = {}
    for title in book.sheet_names if with_merged else ():
        corners = sheet(title, load_merged=True).merged_cell_ranges or []
        merged[title] = [
            Block(top + 1, left, low + 1, right) for (top, left), (low, right) in corners
        ]
    return {title: partial(cells, title) for title in book.sheet_names}, merged


def _is_1904_xls(data: bytes) -> bool:
    """calamine does not tell. The record says so just before the one on precision."""
    return re.search(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00", data) is not None


def _measure_ods(data: bytes, guard: Guard) -> tuple[Merged, bool]:
    """Count the cells and the text once repeats are spelled out.

    The same pass finds the merged cells, and whether dates start in 1904.
    """
    merged: Merged = {}
    blocks: list[Block] = []
    num_rows, is_1904 = 0, False
    last_row = last_column = 0  # calamine holds the rectangle up to the farthest filled cell.
    with zipfile.ZipFile(io.BytesIO(data)).open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_ODS}table-row":
                width, size = _measure_ods_row(element)
                blocks += _blocks_in_ods_row(element, num_rows + 1)
                repeats = int(element.get(f"{_ODS}number-rows-repeated", 1))
                num_rows += repeats
                last_row, last_column = num_rows if width else last_row, max(last_column, width)
                guard.check(cells=last_row * last_column)
                guard.add(bytes=repeats * size)
                element.clear()
            elif element.tag == f"{_ODS}table":
                guard.add(cells=last_row * last_column)
                merged[element.get(f"{_ODS}name", "")], blocks = blocks, []
                num_rows = last_row = last_column = 0
            elif element.tag == f"{_ODS}null-date":
                is_1904 = element.get(f"{_ODS}date-value", "").startswith("1904")
    return merged, is_1904


def _blocks_in_ods_row(row: Element, line: int) -> Iterator[Block]:
    column = 0
    for cell in row:
        height, width = (int(cell.get(f"{_ODS}number-{x}-spanned", 1)) for x in ("rows", "columns"))
        if height * width > 1:
            yield Block(line, column, line + height - 1, column + width - 1)
        column += int(cell.get(f"{_ODS}number-columns-repeated", 1))


def _measure_ods_row(row: Element) -> tuple[int, int]:
    """Its width up to the last filled cell, and the length of its text."""
    column = width = size = 0
    for cell in row:
        repeats = int(cell.get(f"{_ODS}number-columns-repeated", 1))
        column += repeats
        if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
            spaces = sum(int(part.get(_SPACES, 0)) for part in cell.iter())
            text = sum(map(len, [*cell.itertext(), *cell.attrib.values()]))
            width, size = column, size + repeats * (text + spaces)
    return width, size
