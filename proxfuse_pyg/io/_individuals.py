"""A table of individuals' attributes, such as sex, class or matriline."""

from collections.abc import Sequence
from typing import NamedTuple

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
    cell_text,
    find_header,
    find_id_column,
    fold,
    is_row_numbers,
    open_books,
    read_grid,
    read_values,
)
from ._unknown import unknown_codes


class Individuals(NamedTuple):
    table: pd.DataFrame
    """A row for each node, in their order and under their names. The unmatched have no values."""
    warnings: list[str]


def read_individuals(source: PathLike | pd.DataFrame, node_names: Sequence[Label]) -> Individuals:
    """IDs match as they do in a reader, and numbers and dates are read as in any table."""
    keys = [id_key(node) for node in node_names]
    grid = read_grid(about_individuals(source, set(keys)), ReadOptions()).trimmed()
    name, warnings = grid.info["name"], []
    if (at_line := find_header(grid.rows, set(keys))) is None:
        header = [f"column {number}" for number in range(1, len(grid.rows[0]) + 1)]
        warnings.append(f"{name} has no header, so its columns are called 'column 1' and so on.")
    else:
        header = grid.rows[at_line]
    body = [i for i in range(below_titles(grid.rows), len(grid.rows)) if grid.rows[i] != header]
    columns = [[grid.rows[i][position] for i in body] for position in range(len(header))]
    at = find_id_column(header, columns, set(keys), name)
    if is_row_numbers(header[at], columns[at]):
        warnings.append(f"{name}: its IDs were taken from a column that may only count the rows.")
    attributes = {
        text or f"column {position + 1}": position
        for position, text in enumerate(header)
        if position != at and (text or not is_row_numbers(text, columns[position]))
    }
    if len(set(filter(None, header))) < sum(map(bool, header)):
        raise InputError(f"{name}: two columns have the same name. Rename one.")

    row_of = _rows_by_id(grid, body, at, set(keys))
    used = [row_of[key] for key in keys if key in row_of]
    ids, cells = [key for key in keys if key in row_of], []
    for column, position in attributes.items():
        texts = [grid.rows[i][position] for i in used]
        if codes := unknown_codes(column, texts, ids):
            warnings.append(_about_codes(name, column, codes, sum(map(texts.count, codes))))
        cells.append(Column.of(["" if text in codes else text for text in texts]))
    part = Part(grid.info, np.array(grid.lines)[used], cells)
    table = Table([part], list(attributes), ReadOptions())
    values = {column: iter(read_values(table, column)) for column in attributes}
    frame = pd.DataFrame(
        {
            c: [next(found) if key in row_of else None for key in keys]
            for c, found in values.items()
        },
        index=pd.Index(node_names, tupleize_cols=False, name="node"),
        dtype=object,
    )
    if absent := [node for node, key in zip(node_names, keys, strict=True) if key not in row_of]:
        warnings.append(
            f"{name} has no row for {len(absent):,} of the study's IDs: {some(absent)}."
        )
    if unused := [grid.rows[row_of[key]][at] for key in sorted(row_of.keys() - set(keys))]:
        warnings.append(
            f"{name} lists {len(unused):,} that the study does not have: {some(unused)}."
        )
    return Individuals(frame, warnings + table.warnings)


def _about_codes(file: str, column: str, codes: list[str], num_cells: int) -> str:
    return (
        f"{file}, column {column!r}: {some(codes)} counted as “not known” for {num_cells:,} of "
        "the individuals. If that is a real value, write it in another way."
    )


def about_individuals(source: PathLike | pd.DataFrame, keys: set[str]) -> Sheet:
    """The one table of a source that names some of these individuals."""

    def names_some(sheet: Sheet) -> bool:
        return any(fold(cell) in keys for row in sheet.head for cell in row)

    book = next(open_books(source, (), options := ReadOptions()))
    sheet, *others = book.choose(options, names_some, "the study's IDs")
    if others:
        raise InputError(f"{book.name} holds several tables of the individuals. Give one.")
    if not sheet.head:
        raise InputError(f"{book.name} is empty.")
    return sheet


def id_key(name: Label) -> str:
    """The form in which IDs are matched."""
    return fold(cell_text(name))


def find_attribute(individuals: pd.DataFrame, name: str) -> pd.Series:
    matches = [column for column in individuals if fold(str(column)) == fold(name)]
    if not matches:
        raise InputError(
            f"The individuals have no attribute {name!r}. They have: {list(individuals.columns)}"
        )
    return individuals[name if name in matches else matches[0]]


def _rows_by_id(grid: Grid, body: list[int], at: int, known: set[str]) -> dict[str, int]:
    row_of: dict[str, int] = {}
    for position in body:
        row = grid.rows[position]
        earlier = grid.rows[row_of.setdefault(key := fold(row[at]), position)]
        if key in known and list(map(fold, earlier)) != list(map(fold, row)):
            raise InputError(
                f"{grid.info['name']}, line {grid.lines[position]}: {row[at]!r} is listed again, "
                "with other values."
            )
    return row_of
