"""What the columns of an unknown table seem to hold."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ._cells import fold, fold_header, is_missing, split_ids
from ._grids import Grid
from ._header import HEAD
from ._numbers import to_number
from ._time_parts import clock_seconds
from ._times import is_date

Kind = Literal["empty", "number", "date", "clock", "text"]


@dataclass
class Profile:
    """One column of a sample of rows."""

    name: str
    cells: list[str]

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each value occurs, missing ones aside."""
        return Counter(cell for cell in self.cells if not is_missing(cell))

    @cached_property
    def kind(self) -> Kind:
        """That of four in five of its first distinct values, or else text."""
        kinds = Counter(map(_kind, list(self.counts)[:50]))
        if not kinds:
            return "empty"
        kind, number = kinds.most_common(1)[0]
        return kind if number >= 0.8 * kinds.total() else "text"

    @cached_property
    def numbers(self) -> list[float]:
        values = (to_number(cell.replace(",", ".")) for cell in self.cells)
        return [value for value in values if not math.isnan(value)]

    @cached_property
    def is_whole(self) -> bool:
        return self.kind == "number" and all(value.is_integer() for value in self.numbers)

    @cached_property
    def separator(self) -> str | None:
        """What separates several IDs in its cells, if they seem to be lists."""
        if self.kind != "text":
            return None
        for separator in ",;| ":
            lists = [split_ids(cell, separator) for cell in self.counts]
            uses = Counter(fold(part) for parts in lists for part in parts)
            is_ragged = len(set(map(len, lists))) > 1
            # In lists, a name turns up in many cells. In a sentence or a full name, most do not.
            recurs = sum(n > 1 for n in uses.values()) >= (0.6 if separator == " " else 0.3) * len(
                uses
            )
            if is_ragged and recurs and max(map(len, uses)) <= 20:
                return separator
        return None

    @cached_property
    def ids(self) -> set[str]:
        separator = self.separator
        cells = self.counts
        parts = cells if separator is None else (p for c in cells for p in split_ids(c, separator))
        return set(map(fold, parts)) - {""}

    def is_called(self, pattern: str) -> bool:
        """Whether its name, in lower case and without spaces or punctuation, fits the pattern."""
        return re.fullmatch(pattern, re.sub(r"\W", "", fold_header(self.name))) is not None


def profile_columns(grid: Grid) -> tuple[list[Profile], bool]:
    """The columns, and whether they have a header. Without one they are called c1, c2 and so on."""
    start = grid.header_position()
    rows = grid.rows[start:]
    unnamed = [Profile(f"c{i}", list(cells)) for i, cells in enumerate(zip(*rows, strict=True), 1)]
    below = [Profile("", column.cells[1:]).kind for column in unnamed]
    typed = [i for i, kind in enumerate(below) if kind in ("number", "date", "clock")]
    at: int | None = 0
    if all(_kind(rows[0][i]) == below[i] for i in typed) if typed else _repeats_below(unnamed):
        # The first row is like the rest. Sorting may have moved the header down among them.
        is_header = (all(row) and all(_kind(cell) == "text" for cell in row) for row in rows[:HEAD])
        at = next((i for i, found in enumerate(is_header) if found and typed), None)
    if at is None:
        return unnamed, False
    return [Profile(column.cells[at], column.cells[at + 1 :]) for column in unnamed], True


def _repeats_below(columns: list[Profile]) -> bool:
    """Whether half the first row's cells recur in their columns, which a header's would not."""
    recurring = sum(column.counts[column.cells[0]] > 1 for column in columns)
    return 2 * recurring >= len(columns)


def _kind(cell: str) -> Kind:
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell) and is_date(cell):
        return "date"
    if not math.isnan(to_number(cell.replace(",", "."))):
        return "number"
    if not math.isnan(clock_seconds(cell)) or re.fullmatch(
        r"\d\d?:\d\d(:\d\d)? ?([AaPp][Mm])?", cell
    ):
        return "clock"
    return "date" if is_date(cell) else "text"
