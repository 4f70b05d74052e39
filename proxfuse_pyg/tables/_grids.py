"""Whole sheets as cells, for tables whose columns are not known beforehand."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from .._types import FileInfo
from ._cells import cell_text
from ._frames import frame_column, with_index
from ._header import HEAD, Row, find_columns, lacks_corner
from ._options import ReadOptions
from ._sources import Source, open_sheets


class Grid(NamedTuple):
    """The filled rows of one file or sheet. A DataFrame's column names are its first row."""

    info: FileInfo
    lines: list[int]
    rows: list[list[str]]
    """Trimmed text, all of one length, without empty columns at either side."""

    def find_columns(self, header: Sequence[str], wanted: Sequence[str]) -> list[int]:
        """The position of each wanted name in a header, spelled as freely as in any table."""
        return [i for i in find_columns(header, wanted, self.info["name"]) if i is not None]

    def header_position(self) -> int:
        """The first row that is too wide for a title."""
        filled = [sum(map(bool, row)) for row in self.rows[:HEAD]]
        least = min(max(filled), max(2, max(filled) // 2 + 1))
        return next(position for position, size in enumerate(filled) if size >= least)


def read_grids(
    source: Source, options: ReadOptions, most_rows: int | None = None, wanted: Sequence[str] = ()
) -> list[Grid]:
    """Each file's or sheet's cells. ``options.names``, if given, become the first row.

    ``wanted`` columns, if any are known, help to find the right sheet.
    """
    grids, total = [], 0
    for info, content in open_sheets(source, wanted, options):
        if isinstance(content, pd.DataFrame):
            options.size_limits.check("cells", content[:most_rows].size, info["name"])
            is_named = options.names is None and not isinstance(content.columns, pd.RangeIndex)
            content = _frame_rows(content[:most_rows], with_header=is_named)
        rows = [(0, as_list(options.names))] if options.names is not None else []
        width = 0
        for line, cells in islice(
            (row for row in content if any(map(str.strip, row[1]))), most_rows
        ):
            rows.append((line, _shared_text(cells)))
            total, width = total + 1, max(width, len(cells))
            options.size_limits.check("rows", total, info["name"])
            options.size_limits.check("cells", len(rows) * width, info["name"])
        if not width:
            raise InputError(f"{info['name']} is empty.")
        if (
            options.names is None
            and info["format"] == "text"
            and lacks_corner(rows[0][1], rows[1:])
        ):
            rows[0][1].insert(0, "")
        grids.append(Grid(info, [line for line, _ in rows], _trimmed([cells for _, cells in rows])))
    return grids


def _shared_text(cells: Sequence[str]) -> list[str]:
    """A row of a matrix has many cells and few spellings, so each is cleaned once."""
    cleaned = {cell: cell_text(cell) for cell in set(cells)}
    return [cleaned[cell] for cell in cells]


def _trimmed(rows: list[list[str]]) -> list[list[str]]:
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    first = next(i for i in range(width) if any(row[i] for row in rows) or i == width - 1)
    while width > first + 1 and not any(row[width - 1] for row in rows):
        width -= 1
    return [row[first:width] for row in rows]


def _frame_rows(frame: pd.DataFrame, with_header: bool) -> Iterator[Row]:
    frame = with_index(frame, unnamed_too=True)
    if with_header:
        yield 0, [cell_text(name) for name in frame.columns]
    columns = (frame_column(frame.iloc[:, i]) for i in range(frame.shape[1]))
    cells = [np.array(values, dtype=object)[codes].tolist() for codes, values in columns]
    yield from enumerate(zip(*cells, strict=True), 1)
