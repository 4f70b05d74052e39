"""What a layout has to provide, and the helpers that most layouts use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from .._arrays import group_rows
from .._types import Label
from ..tables import Clock, Ids, ReadOptions, Table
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
    time: str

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
