"""The one table that every layout reads from, with its record of what was set aside."""

import copy
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NoReturn

import numpy as np
from numpy.typing import DTypeLike

from .._arrays import group_rows
from .._checks import InputError, without_effect
from .._types import FileInfo, SetAside
from ._cells import fold_header, is_missing
from ._options import ReadOptions
from ._parts import Column, Part
from ._sources import Source, read_parts

_EXAMPLES = 5


class Table:
    """The wanted columns of all files, one below another. Rows leave it through ``set_aside``."""

    def __init__(self, source: Source, wanted: Sequence[str], options: ReadOptions) -> None:
        for name, times in Counter(wanted).items():
            if not isinstance(name, str):
                raise InputError(f"A column is named by text; got {name!r}")
            if times > 1:
                raise InputError(f"Column {name!r} is given for more than one purpose.")
        parts, self.rows_read = [], 0
        for part in read_parts(source, wanted, options):
            parts.append(part)
            self.rows_read += len(part.lines)
            options.size_limits.check("rows", self.rows_read, "The input")
        self.options = options
        self.files: list[FileInfo] = [part.info | {"rows": len(part.lines)} for part in parts]
        self.file = np.repeat(np.arange(len(parts)), [len(part.lines) for part in parts])
        self.line = np.concatenate([part.lines for part in parts])
        self.columns = {
            name: _stacked([part.columns[i] for part in parts]) for i, name in enumerate(wanted)
        }
        self.rows_set_aside: dict[str, SetAside] = {}
        self.entries_set_aside: dict[str, SetAside] = {}
        self.warnings: list[str] = []
        self.has_read_numbers = False
        self._check_files()
        self._record_rows_above_header(parts)
        self._drop_non_data()

    def __len__(self) -> int:
        return len(self.line)

    def copy(self) -> "Table":
        other = copy.copy(self)
        for name in ("rows_set_aside", "entries_set_aside", "warnings"):
            setattr(other, name, copy.deepcopy(getattr(self, name)))
        return other

    def where(self, row: int) -> str:
        info = self.files[self.file[row]]
        unit = "line" if info["format"] in ("text", "xlsx") else "row"
        return f"{info['name']}, {unit} {self.line[row]}"

    def describe(self, column: str, row: int) -> str:
        codes, values = self.columns[column]
        return f"{self.where(row)}, column {column!r}: {values[codes[row]][:80]!r}"

    def fail(self, column: str, rows: np.ndarray, problem: str) -> NoReturn:
        """Stop at the first row of the mask."""
        raise InputError(f"{self.describe(column, int(rows.argmax()))} {problem}")

    def require(self, column: str, good: np.ndarray, problem: str) -> None:
        if not good.all():
            self.fail(column, ~good, problem)

    def warn(self, column: str, rows: np.ndarray, problem: str) -> None:
        """Record a warning that quotes the first row of the mask, if there is any."""
        if rows.any():
            more = f" ({rows.sum():,} rows in all)" if rows.sum() > 1 else ""
            self.warnings.append(f"{self.describe(column, int(rows.argmax()))} {problem}{more}.")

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
        """Remove the rows of a mask, from the table and from the arrays that run along it."""
        if not rows.any():
            return list(along)
        self._record(self.rows_set_aside, np.flatnonzero(rows), reason)
        self._keep(~rows)
        return [array[~rows] for array in along]

    def set_aside_entries(self, rows: np.ndarray, reason: str) -> None:
        """Record that a part of each of these rows, given by number, was not used."""
        if len(rows):
            self._record(self.entries_set_aside, np.sort(rows), reason)

    def set_aside_missing(self, *columns: str) -> None:
        for column in columns:
            self.set_aside(self.apply(column, is_missing), f"no value in column {column!r}")

    def _record(self, log: dict[str, SetAside], rows: np.ndarray, reason: str) -> None:
        entry = log.setdefault(reason, {"count": 0, "first": []})
        entry["count"] += len(rows)
        entry["first"] += [
            {"file": self.files[self.file[row]]["name"], "line": int(self.line[row])}
            for row in dict.fromkeys(rows[: _EXAMPLES - len(entry["first"])])
        ]

    def _keep(self, rows: np.ndarray) -> None:
        self.file, self.line = self.file[rows], self.line[rows]
        self.columns = {k: Column(c.codes[rows], c.values) for k, c in self.columns.items()}

    def _record_rows_above_header(self, parts: list[Part]) -> None:
        for part, info in zip(parts, self.files, strict=True):
            if not part.above_header:
                continue
            name, count = info["name"], len(part.above_header)
            entry = self.rows_set_aside.setdefault("above the header", {"count": 0, "first": []})
            entry["count"] += count
            entry["first"] += [{"file": name, "line": n} for n in part.above_header[:_EXAMPLES]]
            info["rows"] += count
            self.rows_read += count
            self.warnings.append(
                f"{name}: the header is on line {info['header_line']}, and the {count} filled rows "
                "above it were set aside. If they are data, move the header back to the top."
            )

    def _check_files(self) -> None:
        options, files = self.options, self.files
        if options.sheet is not None and not any("sheet" in info for info in files):
            self.warnings += without_effect("on a source that has no sheets", sheet=True)
        if options.encoding and not any(f.get("encoding") == options.encoding for f in files):
            where = "on a source that is not text, or that marks its own encoding"
            self.warnings += without_effect(where, encoding=True)
        seen: dict[tuple[str, str], str] = {}
        for info in self.files:
            if info.get("encoding") == "cp1252" and not self.options.encoding:
                self.warnings.append(
                    f"{info['name']} is not UTF-8 and was read as Windows-1252. If accents look "
                    "wrong, name its encoding."
                )
            if "first_short_line" in info:
                self.warnings.append(
                    f"{info['name']}, line {info['first_short_line']} has too few cells, and the "
                    "rest were taken as empty. Check that the file is not cut short."
                )
            if "sha256" in info:
                key = info["sha256"], info.get("sheet", "")
                if key in seen:
                    self.warnings.append(
                        f"{info['name']} has the same content as {seen[key]}, so its rows are "
                        "read twice."
                    )
                seen[key] = info["name"]

    def _drop_non_data(self) -> None:
        empty = np.logical_and.reduce([~self.apply(name, bool) for name in self.columns])
        self.set_aside(empty, "empty row")
        header = np.ones(len(self), dtype=bool)
        for name, (codes, values) in self.columns.items():
            key = fold_header(name)
            same = [v[:1].casefold() == key[:1] and fold_header(v) == key for v in values]
            header &= np.array(same, dtype=bool)[codes]
            if not header.any():
                return
        self.set_aside(header, "repeated header")


def _stacked(columns: list[Column]) -> Column:
    """Files keep their own codes, so that a spelling can be interpreted file by file."""
    offsets = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = [column.codes + offset for column, offset in zip(columns, offsets, strict=False)]
    return Column(np.concatenate(codes), [value for column in columns for value in column.values])
