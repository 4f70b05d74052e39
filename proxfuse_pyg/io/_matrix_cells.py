"""One square matrix, with or without labels, whole or a triangle, as the list of its cells."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import InputError
from ..tables import Column, Grid, fold, is_missing, to_number


class Cells(NamedTuple):
    """The cells that are neither empty nor 0."""

    lines: np.ndarray
    a: Column
    b: Column
    value: Column
    is_whole: bool
    """Whether they lie on both sides of the diagonal, so that each pair is there twice."""
    is_labelled: bool


def matrix_cells(grid: Grid) -> Cells:
    name, start = grid.info["name"], _first_row(grid.rows)
    rows, lines = grid.rows[start:], grid.lines[start:]
    has_header, has_names = _find_labels(rows, name)
    header, body = rows[0][has_names:], [row[has_names:] for row in rows[has_header:]]
    row_names = [row[0] for row in rows[has_header:]]
    if not has_header:
        header = row_names if has_names else [str(number) for number in range(1, len(body) + 1)]
    header, row_names = (
        list(map(_unescaped, x)) for x in (header, row_names if has_names else header)
    )
    position = {fold(label): i for i, label in enumerate(header)}
    if len(position) < len(header) or len(set(map(fold, row_names))) < len(row_names):
        raise InputError(f"{name}: an individual labels two rows or two columns.")

    codes, values = Column.of(np.array(body, dtype=object).ravel())
    codes = codes.reshape(len(body), len(header))
    is_blank = np.array([_is_blank(value) for value in values], dtype=bool)
    is_zero = np.array([to_number(value.replace(",", ".")) == 0 for value in values], dtype=bool)
    row, column = np.nonzero(~(is_blank | is_zero)[codes])
    is_labelled = has_header or has_names
    if not is_labelled and (row == column).any() and _is_triangle(is_blank[codes]):
        raise InputError(
            f"{name} is one triangle without labels, and it is unclear whether it has its "
            "diagonal. Label it, or fill the diagonal with 0."
        )
    # A triangle may leave out the first individual's column or the last one's row.
    last = -1 if fold(row_names[0]) not in position else len(header)
    own = np.array([position.get(fold(label), last) for label in row_names])[row]
    return Cells(
        np.array(lines[has_header:], dtype=np.int64)[row],
        Column(row, row_names),
        Column(column, header),
        Column(codes[row, column], values),
        bool((own < column).any() and (own > column).any()),
        is_labelled,
    )


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or cell in ("-", "x", "X")


def _is_value(cell: str) -> bool:
    return (
        is_missing(cell)
        or cell == "-"
        or not math.isnan(to_number(cell.replace(",", ".").replace(" ", "")))
    )


def _is_triangle(is_blank: np.ndarray) -> bool:
    return any(side[np.triu_indices(len(side), 1)].all() for side in (is_blank, is_blank.T))


def _unescaped(label: str) -> str:
    """``write_adjacency`` puts an apostrophe before an ID that a spreadsheet would run."""
    return label[1:] if label[:1] == "'" and label[1:2] in tuple("=+-@'") else label


def _first_row(rows: list[list[str]]) -> int:
    """Past any title, which is one cell of text above a square."""
    start = 0
    while (
        len(rows) - start > len(rows[0])
        and not _is_value(rows[start][0])
        and not any(rows[start][1:])
    ):
        start += 1
    return start


def _find_labels(rows: list[list[str]], name: str) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    top, side = rows[0][1:], [row[0] for row in rows[1:]]
    top_is_text, side_is_text = (2 * sum(map(_is_value, x)) < len(x) for x in (top, side))
    if len(rows) == len(rows[0]):
        shared = set(map(fold, top)) & set(map(fold, side))
        # Numbers as labels: each once, whole, alike on both sides, and no value in the corner.
        is_numbered = len(shared) == len(top) > 0 and all(map(str.isdigit, top))
        is_numbered &= not _is_value(rows[0][0]) or not rows[0][0]
        if is_numbered or (top_is_text or side_is_text) and len(shared) >= len(top) - 1:
            return True, True
        if not top_is_text and not side_is_text:
            return False, False
        only = sorted(set(map(fold, top)) ^ set(map(fold, side)))
        raise InputError(f"{name}: its rows and columns have different labels, such as {only[:6]}.")
    if abs(len(rows) - len(rows[0])) == 1:
        has_header = len(rows) > len(rows[0])
        if not (side_is_text if has_header else top_is_text) and all(
            rows[0] if has_header else side
        ):
            return has_header, not has_header
    raise InputError(
        f"{name} has {len(rows):,} rows and {len(rows[0]):,} columns, labels included, so it is no "
        "square matrix. For groups by individuals, use the groups layout."
    )
