"""Whole sheets as cells, for tables whose columns are not known beforehand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from .._types import FileInfo
from ._cells import cell_text
from ._frames import frame_column, with_index
from ._guard import Guard
from ._header import Row
from ._labels import lacks_corner
from ._options import ReadOptions
from ._sheets import Sheet


class Grid(NamedTuple):
    """The rows of one sheet. A DataFrame's column names are its first row."""

    info: FileInfo
    lines: list[int]
    rows: list[list[str]]
    """Trimmed text, all of one length."""
    is_labelled: bool | None = None
    """Whether a square array or DataFrame has labels on both sides or on none, if that is known."""

    def trimmed(self) -> "Grid":
        """Without empty rows, and without empty columns at either side."""
        filled = [position for position, row in enumerate(self.rows) if any(row)]
        rows, columns = [self.rows[position] for position in filled], range(len(self.rows[0]))
        first, last = (
            next(i for i in order if any(row[i] for row in rows))
            for order in (columns, columns[::-1])
        )
        if first or last < columns[-1]:
            rows = [row[first : last + 1] for row in rows]
        return Grid(self.info, [self.lines[position] for position in filled], rows)


def read_grid(sheet: Sheet, options: ReadOptions) -> Grid:
    """All of its cells. ``options.names``, if given, become the first row."""
    info, content, is_labelled = sheet.info, sheet.content, None
    guard, has_names = Guard(info["name"], "", options.size_limits), options.names is not None
    if isinstance(content, pd.DataFrame):
        guard.check(rows=len(content), cells=content.size)
        is_labelled = None if has_names else _is_labelled(content)
        found = _frame_rows(content, not has_names and not _is_counting(content.columns))
    else:
        # An empty line is no row. A line of separators is one, in which every cell is missing.
        found = (row for row in content() if len(row[1]) > 1 or any(map(str.strip, row[1])))
    lines, rows, width = [0] * has_names, [as_list(options.names)] * has_names, 0
    for line, cells in found:
        width = max(width, len(cells))
        guard.check(rows=len(rows) + 1, cells=(len(rows) + 1) * width)
        lines.append(line)
        rows.append(_shared_text(cells))
    if is_labelled is None and not any(map(any, rows[has_names:])):
        raise InputError(f"{info['name']} is empty.")
    if not has_names and info["format"] == "text" and lacks_corner(rows[0], rows[1:]):
        rows[0].insert(0, "")
    for row in rows:
        row += [""] * (max(width, len(rows[0])) - len(row))
    return Grid(info, lines, rows, is_labelled)


def _shared_text(cells: Sequence[str]) -> list[str]:
    """A row of a matrix has many cells and few spellings, so each is cleaned once."""
    cleaned = {cell: cell_text(cell) for cell in set(cells)}
    return list(map(cleaned.__getitem__, cells))


def _is_counting(labels: pd.Index) -> bool:
    """Whether they are what pandas gives where there are none."""
    return isinstance(labels, pd.RangeIndex) and (labels.start, labels.step) == (0, 1)


def _is_labelled(frame: pd.DataFrame) -> bool | None:
    if frame.shape[0] != frame.shape[1] or frame.empty:
        return None
    if _is_counting(frame.columns):
        is_array = _is_counting(frame.index) and all(
            map(pd.api.types.is_numeric_dtype, frame.dtypes)
        )
        return False if is_array else None
    return set(frame.index) == set(frame.columns) or None


def _frame_rows(frame: pd.DataFrame, with_header: bool) -> Iterator[Row]:
    if with_header and _is_labelled(frame):
        frame = frame.set_axis(pd.Index(frame.index.tolist(), dtype=object))
    frame = with_index(frame, unnamed_too=True)
    if with_header:
        yield 0, [cell_text(name) for name in frame.columns]
    columns = (frame_column(frame.iloc[:, i]) for i in range(frame.shape[1]))
    cells = [np.array(values, dtype=object)[codes].tolist() for codes, values in columns]
    yield from enumerate(zip(*cells, strict=True), 1)
