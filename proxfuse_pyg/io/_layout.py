"""What a layout has to provide, and the helpers that most layouts use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from .._arrays import group_rows
from .._checks import InputError
from .._keywords import as_list
from .._notes import option
from .._types import Label
from ..signal import Rule
from ..tables import Clock, Ids, ReadOptions, Source, Table, fold, is_missing, words_for_unknown
from ._counting import Observations

ByPeriod = Iterator[tuple[Label, Observations]]
"""Each period's label and observations, in time order."""


class Columns(NamedTuple):
    """The columns that a layout reads, besides the time."""

    ids: Sequence[str] = ()
    """One individual in each cell. A row without it is set aside."""
    id_lists: Sequence[str] = ()
    """Any number of individuals in each cell."""
    required: Sequence[str] = ()
    """A row with an empty cell here is set aside."""
    optional: Sequence[str] = ()
    """These must exist, but their cells may be empty."""


@dataclass(frozen=True, kw_only=True)
class Layout(ReadOptions, ABC):
    """One way of keeping observations in a table. Its fields are its reader's keywords."""

    name: ClassVar[str]
    cuts_periods = True
    effort_rule: ClassVar[Rule] = "sightings"
    """How the effort that comes with its observations is meant, if any does."""
    time: str | Sequence[str] | None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.time is None:
            for name in ("period", "occasion"):
                if getattr(self, name) not in (None, getattr(type(self), name)):
                    raise InputError(option(name) + " needs a time, and there is none")
                object.__setattr__(self, name, None)

    @property
    def time_column(self) -> str:
        """The table's column that holds the whole time."""
        return " + ".join(as_list(self.time))

    @property
    def splits_ids(self) -> bool:
        """Whether it has any use for ``id_separator``."""
        return bool(self.columns().id_lists)

    @property
    def has_rows(self) -> bool:
        """Whether the rows of its table are those of the sheet."""
        return True

    def measured_levels(self) -> list[int]:
        """The positions of the levels that can be set against that effort."""
        return list(range(len(self.level_names())))

    def levels_with_a_giver(self) -> list[int]:
        """The positions of those at which ``a`` gave and ``b`` received, or might have."""
        return []

    @property
    def is_directed(self) -> bool:
        """Whether the user has said that it is so."""
        return bool(getattr(self, "directed", False))

    def could_be_directed(self, found: Observations) -> bool:
        """A table that always has the lower ID first says nothing of who gave."""
        return bool((found.a < found.b).any() and (found.a > found.b).any())

    def own_columns(self, end: str | Sequence[str] | None) -> list[str]:
        """Those of an end time, without a date that it shares with the start."""
        names = as_list(end)
        return [name for name in names if len(names) == 1 or name not in as_list(self.time)]

    def open(self, source: Source) -> Table:
        """The table of the columns that it reads."""
        wanted = [*as_list(self.time), *(name for group in self.columns() for name in group)]
        return Table.read(source, wanted, self)

    def prepare(self, table: Table) -> Columns | None:
        """Reshape the table before IDs and times are read. Return its columns if they changed."""
        return None

    @abstractmethod
    def columns(self) -> Columns: ...

    @abstractmethod
    def level_names(self) -> list[str]:
        """From farthest to closest."""

    @abstractmethod
    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        """Turn the rows, which have these times, into observations."""


def by_period(clock: Clock, times: np.ndarray) -> Iterator[tuple[Label, np.ndarray]]:
    """Each period's label, and the positions of the times that fall in it."""
    period, labels = clock.periods(times)
    return zip(labels, group_rows(period), strict=True)


def split_by_period(found: Observations, clock: Clock, times: np.ndarray) -> ByPeriod:
    """Deal out observations that were made at these times."""
    return ((label, found.take(rows)) for label, rows in by_period(clock, times))


def pair_columns(
    table: Table, ids: Ids, a: str, b: str, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two nodes and the time of each row that holds two different individuals."""
    (times,) = ids.set_aside_dropped((a, b), times)
    (times,) = table.set_aside(ids.single(a) == ids.single(b), "same individual twice", times)
    return ids.single(a), ids.single(b), times


def has_unknown_label(table: Table, column: str) -> np.ndarray:
    """The mask of the rows whose follow, scan or group is written as ``?`` or the like."""
    return table.apply(column, words_for_unknown(table.columns[column].values).__contains__)


def scan_numbers(table: Table, column: str | None) -> np.ndarray:
    """Numbers for follows or scans. Unlike a group's, their rows are used without a label."""
    if column is None:
        return np.zeros(len(table), dtype=np.int64)
    problem = "is missing, so rows that agree in all else were taken together"
    table.warn(column, table.apply(column, is_missing) | has_unknown_label(table, column), problem)
    return label_numbers(table, column)


def label_numbers(table: Table, column: str) -> np.ndarray:
    """Numbers for the follows, scans or groups in a column, in which 1 and 1.0 are the same."""
    number: dict[str, int] = {}

    def label(cell: str) -> int:
        key = "" if is_missing(cell) else fold(cell).removesuffix(".0")
        return number.setdefault(key, len(number))

    return table.apply(column, label, np.int64)
