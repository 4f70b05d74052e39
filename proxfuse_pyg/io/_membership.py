"""A group-by-individual matrix of 0 and 1, as a table with an entry for each member."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._checks import InputError
from .._keywords import as_list
from .._notes import Note, option, passing
from ..tables import (
    NAME,
    Book,
    Column,
    Grid,
    IfPresent,
    Part,
    ReadOptions,
    Sheet,
    Source,
    Table,
    below_titles,
    find_columns,
    fold,
    is_mark,
    is_missing,
    is_yes,
    name_column,
    named_header,
    open_books,
    read_grid,
    read_part,
    without_margins,
)
from ._layout import Layout

MEMBERS = "member"


class _Membership(NamedTuple):
    """One sheet. Each entry puts one of ``names``, or -1 for nobody, in one of the part's rows."""

    part: Part
    group: np.ndarray
    who: np.ndarray
    names: list[str]
    warnings: list[str]


def membership_table(source: Source, layout: Layout, is_transposed: bool) -> Table:
    """Every column is an individual, except the time, those of ``where``, and those of text."""
    named = list(dict.fromkeys([*as_list(layout.time), *layout.columns_named]))
    found = [
        _read_sheet(book, sheet, named, layout, is_transposed)
        for book in open_books(source, [name for name in named if name != NAME], layout)
        for sheet in book.choose(layout, holds_marks, "a matrix of 0 and 1")
    ]
    table = Table([sheet.part for sheet in found], named, layout)
    first_row = np.cumsum([0, *(len(sheet.part.lines) for sheet in found)])
    rows, who = [], []
    for sheet, first in zip(found, first_row, strict=False):
        rows.append(sheet.group + first)
        who.append(np.where(sheet.who < 0, 0, sheet.who + len(table.extra_ids) + 1))
        table.extra_ids += sheet.names
        table.warnings += sheet.warnings
    members = Column(np.concatenate(who), ["", *table.extra_ids])
    table.expand(np.concatenate(rows), {MEMBERS: members})
    table.set_aside(members.codes == 0, "group without members")
    return table


def holds_marks(sheet: Sheet) -> bool:
    """Whether at least two of its columns, and half of them, hold only 0 and 1."""
    body = sheet.head[below_titles(sheet.head) + 1 :]
    columns = [set(cells) for cells in zip(*body, strict=False)]
    marked = [cells for cells in columns if all(map(is_mark, cells))]
    others = sum(len(cells) > 1 and all(map(str.isdecimal, cells)) for cells in columns) - len(
        marked
    )
    return len(marked) >= max(2, len(columns) / 2) and others < 3 and any(map(any, marked))


def _read_sheet(
    book: Book, sheet: Sheet, named: Sequence[str], layout: Layout, is_transposed: bool
) -> _Membership:
    grid = _from_header(without_margins(read_grid(sheet, layout).trimmed()), is_transposed)
    (header, *rows), lines = grid.rows, np.array(grid.lines[1:], dtype=np.int64)
    own = find_columns(header, list(map(IfPresent, named)), grid.info["name"])
    codes, values = Column.of(np.array(rows, dtype=object).ravel())
    codes = codes.reshape(len(rows), len(header))
    is_one, is_valid, is_blank = (
        np.array(list(map(test, values)), dtype=bool)[codes]
        for test in (is_yes, is_mark, is_missing)
    )
    is_header = np.array([row == header for row in rows], dtype=bool)
    is_odd = ~is_valid & ~is_header[:, None]
    individuals, warnings = _individuals(grid, own, is_odd, is_blank, layout)
    is_bad = is_odd[:, individuals].any(axis=1)
    if is_bad.any() and layout.errors == "raise":
        row = int(is_bad.argmax())
        raise _not_a_mark(grid, row + 1, individuals[is_odd[row, individuals].argmax()])

    kept, columns = ~is_bad & ~is_header, []
    for name, position in zip(named, own, strict=True):
        whole = (
            _beside(book, sheet, grid, name) if position is None else (codes[:, position], values)
        )
        columns.append(Column(whole[0][kept], whole[1]))
    set_aside = {"not 0 or 1": lines[is_bad].tolist(), "repeated header": lines[is_header].tolist()}
    part = Part(grid.info, lines[kept], columns, {k: v for k, v in set_aside.items() if v})
    is_member = is_one[kept][:, individuals]
    group, who = np.nonzero(np.column_stack([~is_member.any(axis=1), is_member]))
    return _Membership(part, group, who - 1, [header[i] for i in individuals], warnings)


def _from_header(grid: Grid, is_transposed: bool) -> Grid:
    """The grid with the individuals' names as its first row."""
    start = below_titles(grid.rows)
    grid = Grid(grid.info, grid.lines[start:], grid.rows[start:])
    if is_transposed:
        rows = [list(cells) for cells in zip(*grid.rows, strict=True)]
        grid = Grid(grid.info | {"is_transposed": True}, list(range(1, len(rows) + 1)), rows)
    if all(map(is_mark, grid.rows[0])):
        name = grid.info["name"]
        raise InputError(f"{name} does not name its individuals. " + passing("names") + ".")
    return grid


def _individuals(
    grid: Grid, taken: list[int | None], is_odd: np.ndarray, is_blank: np.ndarray, layout: Layout
) -> tuple[list[int], list[str]]:
    """The positions of the columns that are individuals, and a warning about the others."""
    header, ignored = grid.rows[0], {fold(str(name)) for name in as_list(layout.ignore)}
    is_text = 2 * is_odd.sum(axis=0) >= np.maximum((~is_blank).sum(axis=0), 1)
    is_dropped = np.array([fold(name) in ignored for name in header]) & is_odd.any(axis=0)
    rest = [i for i, name in enumerate(header) if name and i not in taken and not is_dropped[i]]
    others = [header[i] for i in rest if is_text[i]]
    warning = f"{grid.info['name']}: {others[:15]} hold more than 0 and 1, and are not individuals."
    return [i for i in rest if not is_text[i]], [warning] if others else []


def _beside(book: Book, sheet: Sheet, grid: Grid, name: str) -> Column:
    """A column that the matrix lacks: its name, or one of the table that has as many rows.

    asnipe's ``gmmevents`` keeps the groups' times in such a table.
    """
    size = len(grid.rows) - 1
    if name == NAME:
        return name_column(sheet, size)
    having = (s for s in book.sheets if s.head and named_header(s.head, [name])[0][0])
    parts = (read_part(other, [name], ReadOptions()) for other in having)
    found = [part for part in parts if len(part.lines) == size]
    if len(found) > 1:  # Of several results in one R file, each has its own.
        family = sheet.info.get("sheet", "").rpartition("$")[0]
        found = [part for part in found if part.info.get("sheet", "").startswith(f"{family}$")]
    if len(found) != 1:
        find_columns(grid.rows[0], [name], f"{grid.info['name']} (and any table of {size} rows)")
    return found[0].columns[0]


def _not_a_mark(grid: Grid, row: int, column: int) -> InputError:
    place = "column {}, row {!r}" if grid.info.get("is_transposed") else "line {}, column {!r}"
    message = Note(
        f"{grid.info['name']}, {place.format(grid.lines[row], grid.rows[0][column])}: "
        f"{grid.rows[row][column]!r} is not 0 or 1. If that is no individual, list it in ",
        option("ignore", ...),
        ". To leave such groups out, ",
        passing("errors", "set_aside"),
        ".",
    )
    return InputError(
        message,
        option="errors",
        example="set_aside",
    )
