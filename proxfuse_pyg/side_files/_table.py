"""The one reader of side files: a file's table, its columns, and the study's individuals in it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import counted, some
from .._keywords import as_list
from .._lists import split_list
from .._notes import Note, aside, joined, side_key
from .._types import FileInfo, Label, SideRecord
from ..tables import (
    NAME,
    Column,
    DurationFormat,
    Grid,
    MissingColumn,
    Part,
    Sheet,
    Table,
    below_titles,
    cell_text,
    fill_down,
    find_columns,
    find_header,
    fold,
    is_missing,
    is_row_numbers,
    join_time,
    keep_where,
    kind_of,
    name_column,
    named_header,
    no_value_in,
    open_books,
    places_text,
    read_durations,
    read_grid,
    read_numbers,
    scoped,
    unchanged,
    without_unreadable,
)
from ._calendar import Calendar, Placed
from ._observed import Observed
from ._source import SideFile
from ._unknown import names_parents

T = TypeVar("T")
_COLUMN_KEYS = ("id", "amount", "start", "end", "a", "b", "value")


class NoRowLeft(InputError):
    """No row has the values that ``where`` asks for."""


def id_key(name: Label) -> str:
    """The form in which IDs are matched."""
    return fold(cell_text(name))


def positions_of(labels: pd.Index, wanted: Sequence[Label]) -> np.ndarray:
    """Where each of the wanted IDs or periods stands among a table's labels, or -1.

    The 0, 1, 2 that pandas gives where there are no labels are positions, unless they are the IDs.
    """
    keys = [id_key(label) for label in labels]
    if len(set(keys)) < len(keys):
        twice = next(x for x, key in zip(labels, keys, strict=True) if keys.count(key) > 1)
        raise InputError(f"The table has the label {twice!r} twice.")
    found = pd.Index(keys).get_indexer([id_key(name) for name in wanted])
    is_bare = isinstance(labels, pd.RangeIndex) and labels.equals(pd.RangeIndex(len(wanted)))
    return np.arange(len(wanted)) if is_bare and (found < 0).any() else found


class SideTable:
    """A side file that has been opened. Its reader calls ``load`` or ``use``, and then ``read``.

    Attributes:
        sheets: The tables in it that are read, which is usually one.
        header: The names of their columns. One without a name is called ``column 1`` or so.
        counters: The columns that may only count the rows, each with its name as it was written.
        roles: The column that each key turned out to stand for.
        table: Their rows, without those that ``where`` excludes.
    """

    table: Table

    def __init__(self, source: SideFile, signal: Observed) -> None:
        self.source, self.signal, self.calendar = source, signal, Calendar(signal.timeline())
        self.options = source.options(signal.design().reading)
        names = list(enumerate(signal.node_names))
        self._exact = {cell_text(name): node for node, name in names}
        self.ids = {id_key(name): node for node, name in names}
        self._named = [
            name for key in _COLUMN_KEYS for name in source.columns(key) if name != "none"
        ]
        paths = [] if isinstance(source.file, pd.DataFrame) else [str(source.file)]
        with unchanged(paths) as self._checksums:
            if self.options.encoding and "encoding" not in source.keys and self._is_unicode():
                self.options = replace(self.options, encoding=None)
            self.sheets = self._choose_sheets()
        self.name = self.sheets[0].info["name"]
        self.header: list[str] = []
        self.has_header = True
        self.counters: dict[str, str] = {}
        self.roles: dict[str, str | None] = {}
        self._repeated: dict[str, str] = {}

    @property
    def info(self) -> FileInfo:
        return self.sheets[0].info

    def node(self, cell: str) -> int:
        """Its number in the study, or -1. pandas writes the ID 7 as 7.0 beside a missing one."""
        if cell in self._exact:
            return self._exact[cell]
        return self.ids.get(fold(cell), self.ids.get(cell.removesuffix(".0"), -1))

    def grids(self) -> list[Grid]:
        return [read_grid(sheet, self.options).trimmed() for sheet in self.sheets]

    def load(self, grids: list[Grid]) -> None:
        """Take all columns of tables that have a header, or that could have one."""
        headers = [self._header(grid) for grid in grids]
        names = [name for name in headers[0].names if name]
        parts = [_part(grid, header, names) for grid, header in zip(grids, headers, strict=True)]
        self.use(parts, names)

    def use(self, parts: list[Part], names: Sequence[str]) -> None:
        """Take these columns, which have a part for each of the sheets."""
        self.header = list(names)
        if NAME in self.source.columns("time") or len(self.sheets) > 1:
            for part, sheet in zip(parts, self.sheets, strict=True):
                part.columns.append(name_column(sheet, len(part.lines)))
            names = [*names, NAME]
        where = {self._column("where", name): x for name, x in (self.options.where or {}).items()}
        filled = [self._column("fill_down", x) for x in as_list(self.options.fill_down)]
        options = replace(self.options, where=where, fill_down=filled)
        if "encoding" not in self.info and "decimal" not in self.source.keys:
            options = replace(options, decimal=None)  # A stored number has no mark to inherit.
        if self.info.get("encoding") != options.encoding and "encoding" not in self.source.keys:
            options = replace(options, encoding=None)
        self.table = Table(parts, names, options)
        if not len(self.table):
            raise InputError(f"{self.name} has no rows.")
        fill_down(self.table)
        if options.id_within is not None:
            self._add_scopes(self._column("id_within", options.id_within))
        keep_where(self.table)
        if not len(self.table):
            message = f"{self.name}: where leaves no row. " + self.table.warnings[-1]
            raise NoRowLeft(message, option="where")
        self.table.rows_set_aside.clear()  # That was asked for, and needs no warning.

    def read(self, reader: Callable[[Table], T]) -> T:
        """What the reader makes of the rows. ``errors="set_aside"`` lets it try again."""

        def attempt() -> tuple[T, Table]:
            if not len(table := self.table.copy()):
                raise InputError(f"{self.name}: no row can be read. " + table.warnings[-1])
            return reader(table), table

        self.check_distinct(self.roles.values())
        found, self.table = without_unreadable(self.table, attempt)
        return found

    def check_distinct(self, used: Iterable[str | None]) -> None:
        """Two columns may have one name, as long as neither is used."""
        if twice := [self._repeated[name] for name in used if name in self._repeated]:
            raise InputError(
                f"{self.name}: two columns have the same name, {twice[0]!r}. Rename one."
            )

    def warnings(self) -> list[str]:
        """All that there is to say, once it has been read."""
        found = list(map(self.source.about_it, self.table.warnings))
        for reason, entry in self.table.rows_set_aside.items():
            rows = counted(entry["count"], "row was", "rows were")
            first = places_text(entry["first"], with_file=False)
            found.append(f"{self.name}: {rows} left out: {reason} (first at {first}).")
        return found

    def description(self) -> str:
        """A line on what was read, by which a wrong column can be seen."""
        roles = ", ".join(f"{key} is {name!r}" for key, name in self.roles.items() if name)
        rows = f"{len(self.table):,} of {self.table.rows_read:,} {'rows' if roles else 'cells'}"
        used = aside(f"For {self.source.role}, used ", "python", "command") + aside("Used ", "page")
        line = used + f"{rows} of {self.name}: {roles or 'a matrix'}."
        return joined(" ", [line, *self.table.remarks])

    def record(self) -> SideRecord | None:
        """For run.json, unless it is no file."""
        if isinstance(self.source.file, pd.DataFrame):
            return None
        path = str(Path(self.source.file))
        return {
            "path": path,
            "sha256": self._checksums.get(path) or self.info["sha256"],
            "keys": dict(self.source.keys),
            "description": self.description(),
        }

    def named(self, key: str) -> str | None:
        """The column that a key names, if it was given. Several are joined into one time."""
        names = self.source.columns(key)
        if key == "time" and len(names) == 1 and names[0] not in self.header:
            names = split_list(names[0])
        if not names or names == ["none"]:
            return None
        return join_time(self.table, [self._column(key, name) for name in names])

    def cells(self, column: str) -> list[str]:
        """The distinct ones that are in use, and not missing."""
        codes, values = self.table.columns[column]
        return [values[code] for code in np.unique(codes) if not is_missing(values[code])]

    def is_merged_with_above(self, table: Table, column: str) -> np.ndarray:
        """The rows whose cell in that column is the lower part of a merged one."""
        found = np.zeros(len(table), dtype=bool)
        for file, sheet in enumerate(self.sheets):
            places = [list(row).index(column) for row in sheet.head if column in row][:1]
            blocks = [block for block in sheet.merged if block.left in places]
            lines = [line for block in blocks for line in range(block.top + 1, block.bottom + 1)]
            found |= (table.file == file) & np.isin(table.line, lines)
        return found

    def amounts(self, table: Table, column: str) -> np.ndarray:
        """Numbers, or lengths of time in seconds. All rows must have one."""
        if kind_of(self.cells(column)) == "clock":
            form = cast(DurationFormat | None, self.source.keys.get("duration_format"))
            return read_durations(table, column, form)
        return read_numbers(table, column)

    def nodes(
        self, table: Table, columns: Sequence[str], without_row: str, required: Sequence[str | None]
    ) -> list[np.ndarray]:
        """Each column's individuals. Rows of others go, and a warning names both kinds of stray.

        ``without_row`` says what follows for an individual whom the file lacks, unless that is
        usual. Rows without a value in a ``required`` column go too.
        """
        table.set_aside_missing(*columns)
        found = [table.apply(column, self.node, np.int64) for column in columns]
        strangers: dict[str, str] = {}
        for column, nodes in zip(columns, found, strict=True):
            codes, values = table.columns[column]
            strangers |= {fold(values[code]): values[code] for code in np.unique(codes[nodes < 0])}
        listed = np.unique([*np.concatenate(found), *map(self.node, table.extra_ids)])
        lacking = np.setdiff1d(np.arange(self.signal.num_nodes), listed)
        if len(lacking) == self.signal.num_nodes:
            raise InputError(
                f"{self.name}: {some(columns)} holds none of the study's IDs, such as "
                f"{some(self.signal.node_names)}."
            )
        if len(lacking) and without_row:
            names = some([self.signal.node_names[node] for node in lacking])
            table.warnings.append(
                f"{self.name} has no row for {len(lacking):,} of the study's IDs: {names}. "
                f"{without_row}"
            )
        if strangers:
            names = some([strangers[key] for key in sorted(strangers)])
            table.warnings.append(
                f"{self.name} lists {len(strangers):,} that the study does not have: {names}. "
                "Their rows are not used."
            )
        found = table.set_aside(np.min(found, axis=0) < 0, "strangers", *found)
        table.rows_set_aside.pop("strangers", None)  # They have just been named.
        for column in filter(None, required):
            is_empty = table.apply(column, is_missing)
            found = table.set_aside(is_empty, no_value_in(column), *found)
        return found

    def place(self, table: Table, column: str) -> Placed:
        """Each row's periods."""
        placed = self.calendar.place(table, column)
        if len(table) and not placed.is_related.any():
            raise self.source.error(
                f"{table.describe(column, 0)} is in none of the study's periods, which are "
                f"{some(self.signal.periods)}, and nor is any other row. Name the right "
                "column with "
                + side_key("time")
                + ", or "
                + side_key("time", "none", is_order=True)
                + ".",
                "time",
                "none",
            )
        return placed

    def ask(self, key: str, what: str, example: object, more: str = "") -> InputError:
        """The error for columns that are not plain."""
        listed = ", ".join(map(repr, self.header[:40]))
        line = f", line {self.info['header_line']}" if "header_line" in self.info else ""
        message = Note(
            f"{self.name}{line}: which column holds {what}? It has {listed}. ",
            more,
            "Name it with ",
            side_key(key),
            aside(", in place of the example below", "python", "command"),
            ".",
        )
        return self.source.error(message, key, example)

    def _add_scopes(self, within: str) -> None:
        """Write the IDs as the study has them. Numbers stay, unless a key says they are IDs."""
        table, named = self.table, {fold(name) for name in self._named}
        named -= {fold(x) for key in ("amount", "value") for x in self.source.columns(key)}
        for name in [name for name in self.header if name != within]:
            if kind_of(self.cells(name)) == "text" or fold(name) in named or names_parents(name):
                cells = [table.text(name, row) for row in range(len(table))]
                whole = [scoped(cell, table.text(within, row)) for row, cell in enumerate(cells)]
                if any(self.node(cell) >= 0 for cell in whole):
                    kept = [
                        cell if is_missing(cell) else x
                        for cell, x in zip(cells, whole, strict=True)
                    ]
                    table.columns = table.columns | {name: Column.of(kept)}

    def _column(self, key: str, name: str) -> str:
        if name == NAME:
            return name
        try:
            (position,) = find_columns(self.header, [name], self.name)
        except MissingColumn as error:
            raise InputError(error.note + " See " + side_key(key) + ".", option=key) from None
        self.check_distinct([column := self.header[position or 0]])
        return column

    def _is_unicode(self) -> bool:
        """The bytes of an older encoding are hardly ever valid UTF-8 too, unless all are ASCII."""
        with suppress(InputError):
            books = open_books(self.source.file, self._named, replace(self.options, encoding=None))
            for sheet in (sheet for book in books for sheet in book.sheets):
                if not sheet.info.get("encoding", "").startswith("utf"):
                    return False
                rows = sheet.content() if callable(sheet.content) else ()
                if not all(cell.isascii() for _, cells in rows for cell in cells):
                    return True
        return False

    def _choose_sheets(self) -> list[Sheet]:
        def fits(sheet: Sheet) -> bool:
            if self._named and self.options.names is None:
                return named_header(sheet.head, self._named)[0][0] == len(self._named)
            return any(self.node(cell_text(cell)) >= 0 for row in sheet.head for cell in row)

        need = f"the columns {self._named}" if self._named else "the study's IDs"
        book, *others = open_books(self.source.file, self._named, self.options)
        if others:
            raise InputError(
                f"{self.source.role} takes one file. Put several in a folder or a zip."
            )
        sheets = book.choose(self.options, fits, need)
        if not all(sheet.head for sheet in sheets):
            raise InputError(f"{book.name} is empty.")
        return sheets

    def _header(self, grid: Grid) -> "_Header":
        rows = grid.rows
        (found, _), at = named_header(rows[:100], self._named)
        position = at if found else find_header(rows, self.ids)
        if self.options.names is not None:
            position = 0

        if position is None:
            top, body = [""] * len(rows[0]), list(range(below_titles(rows), len(rows)))
            self.has_header = False
        else:
            # Sorting may have put some individuals above the header, among any titles.
            top = rows[position]
            body = [i for i in range(position) if max(map(self.node, rows[i])) >= 0]
            body += [i for i in range(position + 1, len(rows)) if rows[i] != top]
            if grid.info["format"] == "text":
                grid.info["header_line"] = grid.lines[position]

        names = []
        for k, text in enumerate(top):
            cells = [rows[i][k] for i in body]
            names.append(text or (f"column {k + 1}" if any(cells) else ""))
            if text and top.count(text) > 1:
                names[-1] += f" (column {k + 1})" * (text in top[:k])
                self._repeated[names[-1]] = text
            # A table that was sorted or joined keeps its rows' old numbers.
            is_old_index = not text and all(map(str.isdecimal, cells))
            is_counter = any(cells) and (is_old_index or is_row_numbers(text, cells))
            if position is not None and is_counter:
                self.counters[names[-1]] = text
        return _Header(names, body)


class _Header(NamedTuple):
    names: list[str]
    """Empty for a column that holds nothing."""
    body: list[int]
    """The positions of the rows that hold data."""


def _part(grid: Grid, header: _Header, wanted: list[str]) -> Part:
    positions = find_columns(header.names, wanted, grid.info["name"])
    columns = [Column.of([grid.rows[i][k or 0] for i in header.body]) for k in positions]
    return Part(grid.info, np.array(grid.lines, dtype=np.int64)[header.body], columns)
