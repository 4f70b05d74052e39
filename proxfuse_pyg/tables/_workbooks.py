"""The sheets of a workbook as the wanted columns."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from .._checks import InputError
from .._keywords import as_list
from .._types import FileInfo
from ._bytes import parsing
from ._cells import cell_text, fold
from ._header import HEAD, Row, best_header
from ._options import ReadOptions
from ._parts import Sheet

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


def open_workbook(
    data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> list[Sheet]:
    import openpyxl

    name = info["name"]
    with parsing(name, "xlsx"):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        options.size_limits.check("bytes", size, f"{name}, once decompressed,")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if book.epoch.year == 1904:
            info = info | {"date_system": 1904}
        return [
            Sheet(
                info | {"name": f"{name} [{sheet.title}]", "format": "xlsx", "sheet": sheet.title},
                _guarded(_sheet_rows(sheet), name),
            )
            for sheet in _choose_sheets(book.worksheets, name, wanted, options)
        ]


def _guarded(rows: Iterator[Row], name: str) -> Iterator[Row]:
    """A sheet is parsed as it is read, so damage can show at any row."""
    while True:
        with parsing(name, "xlsx"):
            batch = list(islice(rows, 1000))
        if not batch:
            return
        yield from batch


def _sheet_rows(sheet: Worksheet) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [cell_text(cell) for cell in cells]


def _choose_sheets(
    sheets: list[Worksheet], name: str, wanted: Sequence[str], options: ReadOptions
) -> list[Worksheet]:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        by_key: dict[object, Worksheet] = dict(enumerate(sheets))
        by_key |= {str(position): sheet for position, sheet in enumerate(sheets)}
        by_key |= {fold(sheet.title): sheet for sheet in sheets}
        keys = [fold(key) if isinstance(key, str) else key for key in as_list(options.sheet)]
        if not all(key in by_key for key in keys):
            raise InputError(f"{name} has no sheet {options.sheet!r}. Its sheets are: {titles}")
        return [by_key[key] for key in keys]
    fits = [best_header(list(islice(_sheet_rows(s), HEAD)), wanted)[0] for s in sheets]
    best = [sheet for sheet, fit in zip(sheets, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and any(max(fits)):
        raise InputError(
            f"{name}: the sheets {[sheet.title for sheet in best]} could each be the data. "
            "Name one or several with sheet= (--sheet)."
        )
    return best[:1]
