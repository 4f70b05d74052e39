"""One square matrix, with or without labels, whole or a triangle, as the list of its cells."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._spelling import fold
from ._cells import cell_text, is_missing, to_number
from ._grids import Grid, read_grid
from ._labels import is_value, matrix_labels
from ._margins import without_margins
from ._options import ReadOptions
from ._parts import Column, Part
from ._sheets import Sheet


class MatrixCells(NamedTuple):
    """The cells that are not empty, and unless asked for, not 0."""

    part: Part
    """Its columns are each cell's row, column and value."""
    sides: set[bool]
    """True if some lie above the diagonal, and False if some lie below."""
    unlabelled_shape: tuple[int, ...] | None
    """Where it has no labels: its size and place, which alone say who is who."""


def is_matrix(sheet: Sheet) -> bool:
    """Whether it is meant as a square matrix, which its first rows are enough to tell."""
    if sheet.info["format"] == "GraphML":
        return True
    inner = [cell for row in sheet.head[1:] for cell in row[1:] if cell]
    width, size = max(map(len, sheet.head)), len(sheet.head)
    is_square = abs(size - width) <= 3 or size < width and size >= 100
    return is_square and width > 1 and 2 * sum(map(is_value, inner)) >= len(inner)


def matrix_cells(sheet: Sheet, options: ReadOptions, with_zeros: bool = False) -> MatrixCells:
    if sheet.info["format"] == "GraphML" and isinstance(sheet.content, pd.DataFrame):
        return _edge_cells(sheet, sheet.content)
    grid, has_header, has_names = _framed(_without_margins(read_grid(sheet, options)))
    rows, columns = _labels(grid, has_header, has_names)
    body = [row[has_names:] for row in grid.rows[has_header:]]
    codes, values = Column.of(np.array(body, dtype=object).ravel())
    codes = codes.reshape(len(rows), len(columns))
    is_blank = np.array([_is_blank(value) for value in values], dtype=bool)
    is_zero = np.array([to_number(value.replace(",", ".")) == 0 for value in values], dtype=bool)
    row, column = np.nonzero(~(is_blank | (is_zero & (not with_zeros)))[codes])
    is_labelled = has_header or has_names
    if not is_labelled and (row == column).any() and _is_triangle(is_blank[codes]):
        raise InputError(
            f"{grid.info['name']} is one triangle without labels, and it is unclear whether it has "
            "its diagonal. Label it, or fill the diagonal with 0."
        )
    # A triangle may leave out the first individual's column or the last one's row.
    position = {fold(label): i for i, label in enumerate(columns)}
    missing = -1 if fold(rows[0]) not in position else len(columns)
    own = np.array([position.get(fold(label), missing) for label in rows])[row]
    cells = [Column(row, rows), Column(column, columns), Column(codes[row, column], values)]
    return MatrixCells(
        Part(grid.info, np.array(grid.lines[has_header:], dtype=np.int64)[row], cells),
        set(np.unique((own < column)[own != column]).tolist()),
        None if is_labelled else (len(rows), grid.lines[0] if "sheet" in grid.info else 1),
    )


def _without_margins(whole: Grid) -> Grid:
    if whole.is_labelled is False or not any(map(any, whole.rows)):
        return whole
    inner = without_margins(whole.trimmed(), is_square=True)
    return inner if "margins" in inner.info else whole


def _framed(whole: Grid) -> tuple[Grid, bool, bool]:
    """The matrix without its titles and margins, and whether its first row and column are labels.

    Without labels, an empty row or column is an individual that was not seen, and no margin.
    """
    if whole.is_labelled is not None:
        return whole, whole.is_labelled, whole.is_labelled
    name, inner = whole.info["name"], _below_title(whole.trimmed())
    is_bare = len(whole.rows) == len(whole.rows[0]) != len(inner.rows)
    if is_bare and all(is_value(cell) for row in whole.rows for cell in set(row)):
        return whole, False, False
    try:
        return inner, *matrix_labels(inner.rows, name)
    except InputError:
        with suppress(InputError):
            if matrix_labels(whole.rows, name) == (True, False):
                return whole, True, False
        raise


def _below_title(grid: Grid) -> Grid:
    """A title is one cell of text above a square."""
    start, rows = 0, grid.rows
    while len(rows) - start > len(rows[0]) and not (
        is_value(rows[start][0]) or any(rows[start][1:])
    ):
        start += 1
    return Grid(grid.info, grid.lines[start:], rows[start:])


def _labels(grid: Grid, has_header: bool, has_names: bool) -> tuple[list[str], list[str]]:
    """Of the rows and of the columns. One side can serve both, and the default is numbers."""
    top = [_unescaped(cell) for cell in grid.rows[0][has_names:]] if has_header else []
    side = [_unescaped(row[0]) for row in grid.rows[has_header:]] if has_names else []
    if any(len(set(map(fold, labels))) < len(labels) for labels in (top, side)):
        raise InputError(f"{grid.info['name']}: an individual labels two rows or two columns.")
    numbers = [str(number) for number in range(1, len(grid.rows) + 1)]
    return side or top or numbers, top or side or numbers


def _edge_cells(sheet: Sheet, frame: pd.DataFrame) -> MatrixCells:
    """An undirected edge is entered on both sides, so that it is whole beside any other matrix."""
    if not sheet.info["is_directed"]:
        frame = pd.concat([frame, frame.rename(columns={"source": "target", "target": "source"})])
    row, column, value = (Column.of(list(map(cell_text, frame[name]))) for name in frame)
    is_edge = (frame["weight"] != 0).to_numpy()
    cells = [Column(codes[is_edge], values) for codes, values in (row, column, value)]
    return MatrixCells(
        Part(sheet.info, frame.index.to_numpy()[is_edge] + 1, cells), {True, False}, None
    )


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or cell in ("-", "x", "X")


def _is_triangle(is_blank: np.ndarray) -> bool:
    return any(side[np.triu_indices(len(side), 1)].all() for side in (is_blank, is_blank.T))


def _unescaped(label: str) -> str:
    """``write_adjacency`` puts an apostrophe before an ID that a spreadsheet would run."""
    return label[1:] if label[:1] == "'" and label[1:2] in tuple("=+-@'") else label
