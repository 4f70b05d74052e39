"""The one table that every layout reads from, with its record of what was set aside."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NoReturn, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from .._arrays import group_rows, run_starts
from .._checks import InputError
from .._notes import Note, passing
from .._types import FileInfo, Place, SetAside
from ._cells import fold_header, is_missing
from ._file_warnings import file_remarks, file_warnings
from ._formats import Source
from ._header import NAME, IfPresent
from ._options import ReadOptions
from ._parts import Column, Part
from ._selection import read_parts

T = TypeVar("T")

_EXAMPLES = 5
_SET_ASIDE = "To leave such rows out, " + passing("errors", "set_aside") + "."


class Unreadable(InputError):
    """Some rows hold a value that cannot be read, and the table could be read without them."""

    def __init__(self, message: str, column: str, entries: np.ndarray) -> None:
        advised = message + " " + _SET_ASIDE
        super().__init__(advised, option="errors", example="set_aside", columns=[column])
        self.finding, self.column, self.entries = message, column, entries

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (self.note,)


class Table:
    """The wanted columns of all files, one below another. Rows leave it through ``set_aside``.

    Attributes:
        columns: Each column's codes and distinct cells. No two files share a code.
        row: For each row, its number as it was read. A row that ``expand`` has turned into several
            *entries*, such as one for each partner, has its number more than once.
        entry: For each row or entry, a number of its own that stays when others leave.
        header_from: For a column that was stacked from several, the column that holds their names.
        extra_ids: Individuals that a file names outside its rows, as a matrix does in its header.
        remarks: What was filled in or matched, where that needs no warning.
    """

    def __init__(self, parts: Iterable[Part], wanted: Sequence[str], options: ReadOptions) -> None:
        found, self.rows_read = [], 0
        for part in parts:
            found.append(part)
            self.rows_read += part.num_rows
            options.size_limits.check("rows", self.rows_read, "The input")
        self.options = options
        self.files: list[FileInfo] = [part.info | {"rows": part.num_rows} for part in found]
        self.file = np.repeat(np.arange(len(found)), [len(part.lines) for part in found])
        self.line = np.concatenate([part.lines for part in found])
        self.row = self.entry = np.arange(len(self.line))
        self.columns = {
            name: stacked([part.columns[i] for part in found]) for i, name in enumerate(wanted)
        }
        self.header_from: dict[str, str] = {}
        self.extra_ids: list[str] = []
        self.rows_set_aside: dict[str, SetAside] = {}
        self.entries_set_aside: dict[str, SetAside] = {}
        self.warnings = file_warnings(found, options)
        self.remarks = file_remarks(found)
        self.has_read_numbers = False
        for part in found:
            for reason, lines in part.set_aside.items():
                places: list[Place] = [
                    {"file": part.info["name"], "line": n} for n in lines[:_EXAMPLES]
                ]
                _record(self.rows_set_aside, reason, len(lines), places)

    @classmethod
    def read(cls, source: Source, wanted: Sequence[str], options: ReadOptions) -> "Table":
        """The wanted columns, and those that the options name, without empty rows and headers."""
        for name, times in Counter(wanted).items():
            if not isinstance(name, str):
                raise InputError(f"A column is named by text; got {name!r}")
            if times > 1:
                raise InputError(
                    f"Column {name!r} is given for more than one purpose.", columns=[name]
                )
        wanted = list(dict.fromkeys([*options.columns_named, *wanted]))
        table = cls(read_parts(source, wanted, options), wanted, options)
        table.set_aside_non_data()
        return table

    def __len__(self) -> int:
        return len(self.line)

    @property
    def rows_used(self) -> int:
        return len(run_starts(self.row))

    def copy(self) -> "Table":
        other = copy.copy(self)
        for name in ("rows_set_aside", "entries_set_aside", "warnings", "remarks"):
            setattr(other, name, copy.deepcopy(getattr(self, name)))
        return other

    def thinned(self, most_rows: int) -> "Table":
        """A copy with at most so many rows, from all through the table."""
        other = self.copy()
        other._take(np.linspace(0, len(self) - 1, min(len(self), most_rows)).astype(int))  # noqa: SLF001
        return other

    def where(self, row: int) -> str:
        info = self.files[self.file[row]]
        unit = "row" if info["format"] in ("DataFrame", "Parquet", "R", "GraphML") else "line"
        return f"{info['name']}, {'column' if info.get('is_transposed') else unit} {self.line[row]}"

    def text(self, column: str, row: int) -> str:
        codes, values = self.columns[column]
        return values[codes[row]]

    def describe(self, column: str, row: int) -> str:
        header = self.text(self.header_from[column], row) if column in self.header_from else column
        side = "row" if self.files[self.file[row]].get("is_transposed") else "column"
        return f"{self.where(row)}, {side} {header!r}: {self.text(column, row)[:80]!r}"

    def fail(
        self,
        column: str,
        rows: np.ndarray,
        problem: str,
        option: str | None = None,
        example: object = None,
    ) -> NoReturn:
        """Stop at the first row of the mask, whatever ``errors`` says. ``option`` would mend it."""
        message = f"{self.describe(column, int(rows.argmax()))} " + problem
        raise InputError(message, option=option, example=example, columns=[column])

    def require(self, column: str, good: np.ndarray, problem: str) -> None:
        """Stop at the first row that is not good. ``errors="set_aside"`` starts again without."""
        if not good.all():
            message = f"{self.describe(column, int(good.argmin()))} " + problem
            raise Unreadable(message, column, self.entry[~good])

    def warn(self, column: str, rows: np.ndarray, problem: str) -> None:
        """Record a warning that quotes the first row of the mask, if there is any."""
        if rows.any():
            more = f" ({rows.sum():,} rows in all)" if rows.sum() > 1 else ""
            place = self.describe(column, int(rows.argmax()))
            self.warnings.append(Note(f"{place} ", problem, f"{more}."))

    def apply(
        self, column: str, function: Callable[[str], object], dtype: DTypeLike = bool
    ) -> np.ndarray:
        """A function of each row's cell, called once for each distinct cell."""
        codes, values = self.columns[column]
        return np.array([function(value) for value in values], dtype=dtype)[codes]

    def cells_by_file(self, column: str) -> Iterator[tuple[int, np.ndarray, list[str]]]:
        """For each file, its number and the codes and text of the distinct cells still in use."""
        codes, values = self.columns[column]
        owner = np.full(len(values), -1)
        owner[codes] = self.file
        for used in group_rows(owner):
            if owner[used[0]] >= 0:
                yield int(owner[used[0]]), used, [values[code] for code in used]

    def set_aside(self, rows: np.ndarray, reason: str, *along: np.ndarray) -> list[np.ndarray]:
        """Remove the rows of a mask, from the table and from the arrays that run along it.

        A row that has several entries counts as set aside only when its last one goes.
        """
        if not rows.any():
            return list(along)
        positions = np.flatnonzero(rows)
        survives = np.zeros(self.row[-1] + 1, dtype=bool)
        survives[self.row[~rows]] = True
        partly = survives[self.row[positions]]
        self.set_aside_entries(positions[partly], reason)
        if len(whole := positions[~partly]):
            whole = whole[run_starts(self.row[whole])]
            _record(self.rows_set_aside, reason, len(whole), self._places(whole))
        self._take(~rows)
        return [array[~rows] for array in along]

    def set_aside_entries(self, rows: np.ndarray, reason: str) -> None:
        """Record that a part of each of these rows, given by position, was not used."""
        if len(rows):
            _record(self.entries_set_aside, reason, len(rows), self._places(np.sort(rows)))

    def set_aside_missing(self, *columns: str) -> None:
        for column in columns:
            self.set_aside(self.apply(column, is_missing), no_value_in(column))

    def set_aside_non_data(self) -> None:
        own = [name for name in self.columns if name != NAME]
        empty = np.logical_and.reduce([~self.apply(name, bool) for name in own])
        if not self.options.fill_down:  # Else it may be a scan in which nobody was near.
            self.set_aside(empty, "empty row")
        header = np.ones(len(self), dtype=bool)
        for name in own:
            codes, values = self.columns[name]
            if header.any() and not isinstance(name, IfPresent):
                key = fold_header(name)
                used = np.unique(codes[header]) if not header.all() else range(len(values))
                same = np.zeros(len(values), dtype=bool)
                same[used] = [_is_header(values[code], key) for code in used]
                header &= same[codes]
        self.set_aside(header, "repeated header")

    def expand(self, rows: np.ndarray, columns: dict[str, Column]) -> None:
        """Turn the rows at these rising positions into entries, with these further columns."""
        self._take(rows)
        self.entry = np.arange(len(rows))
        self.columns |= columns

    def _places(self, rows: np.ndarray) -> list[Place]:
        places = dict.fromkeys((self.file[row], int(self.line[row])) for row in rows[:_EXAMPLES])
        return [{"file": self.files[file]["name"], "line": line} for file, line in places]

    def _take(self, rows: np.ndarray) -> None:
        self.file, self.line = self.file[rows], self.line[rows]
        self.row, self.entry = self.row[rows], self.entry[rows]
        self.columns = {k: Column(c.codes[rows], c.values) for k, c in self.columns.items()}


def without_unreadable(table: Table, attempt: Callable[[], T]) -> T:
    """With ``errors="set_aside"``, each kind of unreadable value costs one more attempt.

    An attempt must work on a copy of the table.
    """
    while True:
        try:
            return attempt()
        except Unreadable as error:
            if table.options.errors == "raise":
                raise
            table.set_aside(
                np.isin(table.entry, error.entries), f"unreadable value in column {error.column!r}"
            )
            table.warnings.append(
                error.finding + f" Rows set aside for that: {len(error.entries):,}."
            )


def no_value_in(column: str) -> str:
    """The reason for which such rows are set aside."""
    return f"no value in column {column!r}"


def places_text(places: list[Place], with_file: bool) -> str:
    parts = []
    for file, group in groupby(places, lambda place: place["file"]):
        lines = f"line {', '.join(str(place['line']) for place in group)}"
        parts.append(f"{file} {lines}" if with_file else lines)
    return "; ".join(parts)


def stacked(columns: list[Column]) -> Column:
    """Each keeps its own codes, so that a spelling can be interpreted file by file."""
    offsets = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = [column.codes + offset for column, offset in zip(columns, offsets, strict=False)]
    return Column(np.concatenate(codes), [value for column in columns for value in column.values])


def _is_header(cell: str, key: str) -> bool:
    """The first letter spares folding nearly every cell."""
    return cell.lstrip("# ")[:1].casefold() == key[:1] and fold_header(cell) == key


def _record(log: dict[str, SetAside], reason: str, count: int, places: list[Place]) -> None:
    entry = log.setdefault(reason, {"count": 0, "first": []})
    entry["count"] += count
    entry["first"] = (entry["first"] + places)[:_EXAMPLES]
