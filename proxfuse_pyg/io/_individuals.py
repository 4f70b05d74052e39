"""A table of individuals' attributes, such as sex, class or matriline."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._types import Label
from ..tables import Grid, ReadOptions, cell_text, fold, is_missing, read_grids

_NAMED = 8


class Individuals(NamedTuple):
    table: pd.DataFrame
    """A row for each node, in their order and under their names. The unmatched have no values."""
    warnings: list[str]


def read_individuals(source: PathLike | pd.DataFrame, node_names: Sequence[Label]) -> Individuals:
    """The column of IDs is the one that names the most nodes. IDs match as they do in a reader."""
    grid, *_ = read_grids(source, ReadOptions())
    name, keys = grid.info["name"], [fold(cell_text(node)) for node in node_names]
    start, known = grid.header_position(), set(keys)
    columns = list(zip(*grid.rows[start:], strict=True))
    matches = [len(known.intersection(map(fold, cells))) for cells in columns]
    at = matches.index(max(matches))
    if not matches[at]:
        raise InputError(f"{name}: no column holds the study's IDs, such as {_some(node_names)}.")
    warnings, header = [], grid.rows[start]
    if fold(header[at]) in known:
        header = [f"column {number}" for number in range(1, len(header) + 1)]
        warnings.append(f"{name} has no header, so its columns are called 'column 1' and so on.")
    else:
        start += 1
    header = [text or f"column {number}" for number, text in enumerate(header, 1)]
    if len(set(header)) < len(header):
        raise InputError(f"{name}: two columns have the same name. Rename one.")

    rows = _rows_by_id(grid, start, at, known)
    if absent := [node for node, key in zip(node_names, keys, strict=True) if key not in rows]:
        warnings.append(
            f"{name} has no row for {len(absent):,} of the study's IDs: {_some(absent)}."
        )
    if unused := [row[at] for key, row in rows.items() if key not in known]:
        warnings.append(
            f"{name} lists {len(unused):,} that the study does not have: {_some(unused)}."
        )
    table = {
        column: _typed([rows[key][position] if key in rows else "" for key in keys])
        for position, column in enumerate(header)
        if position != at
    }
    index = pd.Index(node_names, tupleize_cols=False, name="node")
    return Individuals(pd.DataFrame(table, index=index, dtype=object), warnings)


def find_attribute(individuals: pd.DataFrame, name: str) -> pd.Series:
    matches = [column for column in individuals if fold(str(column)) == fold(name)]
    if not matches:
        raise InputError(
            f"The individuals have no attribute {name!r}. They have: {list(individuals.columns)}"
        )
    return individuals[name if name in matches else matches[0]]


def _rows_by_id(grid: Grid, start: int, at: int, known: set[str]) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for line, row in zip(grid.lines[start:], grid.rows[start:], strict=True):
        key = fold(row[at])
        earlier = rows.setdefault(key, row)
        if key in known and list(map(fold, earlier)) != list(map(fold, row)):
            raise InputError(
                f"{grid.info['name']}, line {line}: {row[at]!r} is listed again, with other values."
            )
    return rows


def _typed(cells: list[str]) -> list[str | float | None]:
    """Numbers if all are plainly so. Text that differs only in case takes its first spelling."""
    filled = [cell for cell in cells if not is_missing(cell)]
    values: dict[str, str | float]
    if all(re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", cell) for cell in filled):
        values = {cell: float(cell) if "." in cell else int(cell) for cell in filled}
    else:
        spellings = {fold(cell): cell for cell in reversed(filled)}
        values = {cell: spellings[fold(cell)] for cell in filled}
    return [values.get(cell) for cell in cells]


def _some(names: Sequence[Label]) -> str:
    shown = [repr(name) for name in names[:_NAMED]]
    return ", ".join(shown) + (" and more" if len(names) > _NAMED else "")
