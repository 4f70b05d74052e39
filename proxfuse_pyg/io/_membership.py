"""A group-by-individual matrix of 0 and 1, as a table with an entry for each member."""

import re
from collections.abc import Sequence

import numpy as np

from .._checks import InputError
from .._keywords import as_list
from ..tables import Column, Grid, Part, Source, Table, fold, is_missing, read_grids
from ._layout import Layout

MEMBERS = "member"
_YES = re.compile(r"\+?0*1([.,]0*)?(e[+-]?0+)?|true|x")
_NO = re.compile(r"[+-]?0+([.,]0*)?(e[+-]?\d+)?|false")


def is_mark(cell: str) -> bool:
    return is_missing(cell) or _is_yes(cell) or bool(_NO.fullmatch(fold(cell)))


def _is_yes(cell: str) -> bool:
    return bool(_YES.fullmatch(fold(cell)))


def membership_table(source: Source, layout: Layout, is_transposed: bool) -> Table:
    """Every column is an individual, except the time, those of ``where``, and those of text."""
    named = list(dict.fromkeys([*as_list(layout.time), *(layout.where or ())]))
    parts: list[Part] = []
    names: list[str] = []
    entries, warnings = [], []
    for grid in read_grids(source, layout, wanted=named):
        grid = _transposed(grid) if is_transposed else grid
        part, (row, who), header, others = _read_grid(grid, named, layout)
        first = sum(len(earlier.lines) for earlier in parts)
        entries.append((row + first, np.where(who < 0, 0, who + len(names) + 1)))
        parts.append(part)
        names += header
        if others:
            warnings.append(
                f"{grid.info['name']}: {others[:15]} hold more than 0 and 1, and are not "
                "individuals."
            )
    table = Table(parts, named, layout)
    row, who = map(np.concatenate, zip(*entries, strict=True))
    table.expand(row, {MEMBERS: Column(who, ["", *names])})
    table.extra_ids, table.warnings = names, table.warnings + warnings
    table.set_aside(who == 0, "group without members")
    return table


def _transposed(grid: Grid) -> Grid:
    rows = [list(cells) for cells in zip(*grid.rows[grid.header_position() :], strict=True)]
    return Grid(grid.info | {"is_transposed": True}, list(range(1, len(rows) + 1)), rows)


def _read_grid(
    grid: Grid, named: Sequence[str], layout: Layout
) -> tuple[Part, tuple[np.ndarray, np.ndarray], list[str], list[str]]:
    """The groups, each entry's group and individual (-1 for none), their names, and other names."""
    start = 0 if grid.info.get("is_transposed") else grid.header_position()
    header, rows = grid.rows[start], grid.rows[start + 1 :]
    if all(map(is_mark, header)):
        raise InputError(
            f"{grid.info['name']} does not name its individuals. Pass names= (--names)."
        )
    is_data = [row != header for row in rows]
    lines = np.array(grid.lines[start + 1 :], dtype=np.int64)
    codes, values = Column.of(np.array(rows, dtype=object).ravel())
    codes = codes.reshape(len(rows), len(header))
    is_yes = np.array(list(map(_is_yes, values)), dtype=bool)[codes]
    is_odd = (
        ~np.array(list(map(is_mark, values)), dtype=bool)[codes] & np.array(is_data, bool)[:, None]
    )
    is_filled = ~np.array(list(map(is_missing, values)), dtype=bool)[codes]

    taken = grid.find_columns(header, named)
    is_text = 2 * is_odd.sum(axis=0) >= np.maximum(is_filled.sum(axis=0), 1)
    rest = [i for i, name in enumerate(header) if name and i not in taken]
    ignored = {fold(str(name)) for name in as_list(layout.ignore)}
    columns = [
        i
        for i in rest
        if not is_text[i] and not (fold(header[i]) in ignored and is_odd[:, i].any())
    ]
    is_bad = is_odd[:, columns].any(axis=1)
    if is_bad.any() and layout.errors == "raise":
        row = int(is_bad.argmax())
        column = columns[is_odd[row, columns].argmax()]
        place = "column {}, row {!r}" if grid.info.get("is_transposed") else "line {}, column {!r}"
        raise InputError(
            f"{grid.info['name']}, {place.format(lines[row], header[column])}: "
            f"{rows[row][column]!r} is not 0 or 1. If that is no individual, list it in ignore= "
            "(--ignore). To leave such groups out, pass errors='set_aside' (--errors set_aside)."
        )
    set_aside = {
        "not 0 or 1": lines[is_bad].tolist(),
        "repeated header": lines[~np.array(is_data, bool)].tolist(),
    }
    kept = ~is_bad & np.array(is_data, bool)
    part = Part(
        grid.info,
        lines[kept],
        [Column(codes[kept, i], values) for i in taken],
        {k: v for k, v in set_aside.items() if v},
    )
    is_member = is_yes[kept][:, columns]
    group, who = np.nonzero(np.column_stack([~is_member.any(axis=1), is_member]))
    others = [header[i] for i in rest if is_text[i] and fold(header[i]) not in ignored]
    return part, (group, who - 1), [header[i] for i in columns], others
