"""Files about the study's individuals that are no observations: pairs' values, and effort."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._html import some
from .._types import Label
from ..tables import (
    Column,
    Grid,
    Part,
    ReadOptions,
    Sheet,
    Table,
    below_titles,
    find_header,
    fold,
    is_row_numbers,
    kind_of,
    read_grid,
    read_numbers,
)
from ._individuals import about_individuals, id_key
from ._matrix_cells import matrix_cells

PairSource: TypeAlias = PathLike | pd.DataFrame | np.ndarray
_COLUMNS = ("row", "column", "value")


class PairValues(NamedTuple):
    values: np.ndarray
    """``[n, n]`` and symmetric. It is NaN where no value is given, and on the diagonal."""
    warnings: list[str]


def read_pair_values(source: PairSource, node_names: Sequence[Label], name: str) -> PairValues:
    """From a square matrix, or a table of two IDs and a value. ``name`` is for the messages."""
    if isinstance(source, pd.DataFrame) and isinstance(source.columns, pd.RangeIndex):
        is_bare = isinstance(source.index, pd.RangeIndex) and source.shape == (len(node_names),) * 2
        source = source.to_numpy() if is_bare else source
    if isinstance(source, np.ndarray | list):
        values, warnings = np.array(source, dtype=float), list[str]()
        if values.shape != (len(node_names),) * 2 or np.isinf(values).any():
            raise InputError(
                f"{name} needs finite values with a row and a column for each of the "
                f"{len(node_names):,} individuals; got the shape {list(values.shape)}."
            )
    else:
        values, warnings = _by_ids(source, node_names, name)
    np.fill_diagonal(values, np.nan)
    values = np.where(np.isnan(values), values.T, values)
    differs = ~np.isclose(values, values.T, rtol=1e-6, atol=0, equal_nan=True)
    if differs.any():
        i, j = np.argwhere(differs)[0]
        raise InputError(
            f"{name} is not symmetric: {node_names[i]!r} and {node_names[j]!r} have "
            f"{values[i, j]:g} one way and {values[j, i]:g} the other."
        )
    return PairValues(values, warnings)


def read_effort(source: PathLike, node_names: Sequence[Label]) -> pd.DataFrame:
    """A file's columns as text, except the last, which holds the amounts."""
    keys = set(map(id_key, node_names))
    header, part = _columns(read_grid(about_individuals(source, keys), ReadOptions()), keys)
    table = Table([part], header, ReadOptions())
    amounts = read_numbers(table, header[-1])
    if (is_bad := ~(amounts >= 0)).any():
        table.fail(header[-1], is_bad, "is no effort: it must be a number and not negative.")
    labels = {name: table.apply(name, str, object) for name in header[:-1]}
    return pd.DataFrame(labels | {header[-1]: amounts})


def _by_ids(
    source: PathLike | pd.DataFrame, node_names: Sequence[Label], name: str
) -> tuple[np.ndarray, list[str]]:
    number = {id_key(node): i for i, node in enumerate(node_names)}
    table = Table(
        [_cells(about_individuals(source, set(number)), set(number))], _COLUMNS, ReadOptions()
    )
    table.header_from["value"] = "column"
    a, b = (
        table.apply(end, lambda cell: number.get(fold(cell), -1), np.int64) for end in _COLUMNS[:2]
    )
    named = {fold(cell): cell for end in _COLUMNS[:2] for cell in table.columns[end].values}
    unknown = [cell for key, cell in named.items() if key not in number]
    lacking = [node for node in node_names if id_key(node) not in named]
    # A table of a whole population is ordinary. One that also lacks somebody has a misspelling.
    if unknown and lacking:
        raise InputError(f"{name} has the unknown IDs {some(unknown)}, and lacks {some(lacking)}.")
    given, values = read_numbers(table, "value"), np.full((len(number),) * 2, np.nan)
    rows = np.flatnonzero((a >= 0) & (b >= 0) & ~np.isnan(given))
    values[a[rows], b[rows]] = given[rows]
    if (is_other := values[a[rows], b[rows]] != given[rows]).any():
        where = table.where(rows[is_other.argmax()])
        raise InputError(f"{where}: this pair is listed again, with another value.")
    unused = f"{name} lists {len(unknown):,} that the study does not have: {some(unknown)}."
    return values, table.warnings + [unused] * bool(unknown)


def _cells(sheet: Sheet, keys: set[str]) -> Part:
    """Each value with its two IDs. Only a matrix has the IDs along its first row."""
    top = sheet.head[below_titles(sheet.head)]
    ends_with_id = any(fold(cell) in keys for cell in top[-1:])
    if sum(map(bool, top)) <= 4 and not ends_with_id:
        header, part = _columns(read_grid(sheet, ReadOptions()), keys)
        if len(header) == 3:
            # The values are numbers. If the IDs are too, the values are least like them, or last.
            likeness = [
                (kind_of(c.values) != "number", np.mean([fold(x) in keys for x in c.values]), -i)
                for i, c in enumerate(part.columns)
            ]
            value = likeness.index(min(likeness))
            order = [*(i for i in range(3) if i != value), value]
            return part._replace(columns=[part.columns[i] for i in order])
        if len(header) != len(part.lines) + 1:
            raise InputError(
                f"{sheet.info['name']} is neither a square matrix nor a table of two IDs and a "
                f"value. Its columns are {header}."
            )
    return matrix_cells(sheet, ReadOptions(), with_zeros=True).part


def _columns(grid: Grid, keys: set[str]) -> tuple[list[str], Part]:
    """Their names and cells, without any column that only counts the rows."""
    grid = grid.trimmed()
    at = find_header(grid.rows, keys)
    start = below_titles(grid.rows) if at is None else at + 1
    header = [f"column {i + 1}" for i in range(len(grid.rows[0]))] if at is None else grid.rows[at]
    columns = [[row[i] for row in grid.rows[start:]] for i in range(len(header))]
    kept = [
        i
        for i in range(len(header))
        if len(header) < 3 or not is_row_numbers(header[i], columns[i])
    ]
    part = Part(grid.info, np.array(grid.lines[start:]), [Column.of(columns[i]) for i in kept])
    return [header[i] or f"column {i + 1}" for i in kept], part
