"""What stands beside a matrix and is no individual: its totals, and columns of remarks."""

import re
from collections.abc import Sequence

import numpy as np

from .._spelling import fold
from ._cells import to_number
from ._grids import Grid
from ._labels import below_titles, is_value

_TOTAL = re.compile(r"(grand|row|col(umn)?|.*[ _.])?(totals?|sums?)([ _.:].*)?|all")


def without_margins(grid: Grid, is_square: bool = False) -> Grid:
    """A row or a column that is called Total goes only if it does add up the others.

    Beside a square matrix, so does a column of text whose heading is no row's label.
    """
    start = below_titles(grid.rows)
    header, *body = grid.rows[start:]
    if not body:
        return grid
    columns = [k for k, name in enumerate(header) if k and _TOTAL.fullmatch(fold(name))]
    columns = [k for k in columns if _is_the_sum([row[1:] for row in body], k - 1)]
    rows = [i for i, row in enumerate(body) if _TOTAL.fullmatch(fold(row[0]))]
    rows = [i for i in rows if _is_the_sum(list(zip(*body, strict=True))[1:], i)]
    if is_square and len(header) - len(columns) > len(body) - len(rows) + 1:
        columns += _of_remarks(header, body)
    if not columns and not rows:
        return grid

    names = [*(header[k] for k in columns), *(body[i][0] for i in rows)]
    kept = [i for i in range(len(grid.rows)) if i - start - 1 not in rows]
    cells = [[cell for k, cell in enumerate(grid.rows[i]) if k not in columns] for i in kept]
    return Grid(grid.info | {"margins": names}, [grid.lines[i] for i in kept], cells)


def _is_the_sum(lines: Sequence[Sequence[str]], position: int) -> bool:
    """Whether that cell of each line is the sum of its others. Some may hold times or numbering."""
    numbers = np.array([[to_number(cell.replace(",", ".")) for cell in line] for line in lines])
    total, others = numbers[:, position], np.nan_to_num(np.delete(numbers, position, axis=1))
    # A column such as the day's number stands before the counts, and is not in their total.
    from_the_right = others[:, ::-1].cumsum(axis=1)[:, -4:]
    agrees = np.isclose(from_the_right, total[:, None], rtol=1e-3)[~np.isnan(total)]
    return bool(agrees.size and agrees.all(axis=0).any())


def _of_remarks(header: Sequence[str], body: Sequence[Sequence[str]]) -> list[int]:
    labels = {fold(row[0]) for row in body}
    strangers = [k for k, name in enumerate(header) if k and fold(name) not in labels]
    if 2 * len(strangers) > len(header):
        return []  # The first column holds no labels.
    filled = {k: [row[k] for row in body if row[k]] for k in strangers}
    return [k for k, cells in filled.items() if 2 * sum(map(is_value, cells)) <= len(cells)]
