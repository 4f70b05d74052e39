"""What the columns of an unknown table seem to hold."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..tables import (
    Grid,
    Kind,
    below_titles,
    find_header,
    fold,
    is_missing,
    kind_of,
    split_ids,
    to_number,
)
from ._vocabulary import roles_of


@dataclass(eq=False)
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
        return kind_of(self.counts)

    @cached_property
    def numbers(self) -> list[float]:
        values = (to_number(cell.replace(",", ".")) for cell in self.cells)
        return [value for value in values if not math.isnan(value)]

    @cached_property
    def is_whole(self) -> bool:
        return self.kind == "number" and all(value.is_integer() for value in self.numbers)

    @property
    def recurs(self) -> bool:
        """Whether it has several values, and some of them more than once."""
        return 1 < len(self.counts) < self.counts.total()

    @cached_property
    def separator(self) -> str | None:
        """What separates several IDs in its cells, if they seem to be lists."""
        for separator in ",;| " if self.kind == "text" and not self.is_called("note") else "":
            lists = [split_ids(cell, separator) for cell in self.counts]
            uses = Counter(fold(part) for parts in lists for part in parts)
            # In lists, a name turns up in many cells. In a sentence or a full name, most do not.
            recurring = sum(n > 1 for n in uses.values()) / len(uses)
            if separator == " ":
                is_list = recurring >= 0.6 and len(set(map(len, lists))) > 1
            else:
                is_list = recurring > 0.1 and max(map(len, lists)) > 1
            if is_list and max(map(len, uses)) <= 20:
                return separator
        return None

    @cached_property
    def ids(self) -> set[str]:
        separator = self.separator
        cells = self.counts
        parts = cells if separator is None else (p for c in cells for p in split_ids(c, separator))
        return set(map(fold, parts)) - {""}

    def overlap(self, other: "Profile") -> float:
        """The share of their values that they have in common."""
        shared, sizes = len(self.ids & other.ids), (len(self.ids), len(other.ids))
        if self.is_whole:  # Counters, such as the number of a scan, overlap with any small numbers.
            return shared / max(sizes) if shared > 2 else 0
        return shared / max(min(sizes), 1)

    @cached_property
    def roles(self) -> dict[str, int]:
        return roles_of(self.name)

    def is_called(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def settles(self, *others: "Profile") -> bool:
        """Whether rows that agree in this column agree in those too, and some rows do agree."""
        both = set(zip(self.cells, *(other.cells for other in others), strict=True))
        return self.recurs and len(both) == len(set(self.cells))


def called(columns: Iterable[Profile], role: str, *kinds: Kind) -> list[Profile]:
    """Those of these kinds whose name fits the role, likeliest first."""
    fitting = [column for column in columns if column.is_called(role) and column.kind in kinds]
    return sorted(fitting, key=lambda column: column.roles[role])


def profile_columns(grid: Grid) -> tuple[list[Profile], bool]:
    """The columns, and whether they have a header. Without one they are called c1, c2 and so on."""
    at = find_header(grid.rows)
    header = [f"c{i + 1}" for i in range(len(grid.rows[0]))] if at is None else grid.rows[at]
    body = grid.rows[below_titles(grid.rows) if at is None else at + 1 :]
    columns = [Profile(name, [row[i] for row in body]) for i, name in enumerate(header)]
    return columns, at is not None
