"""The layout of badge logs: a row says that two badges met during one time step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import combined
from .._checks import InputError, spoken, whole, without_effect
from .._docstrings import described_as_in
from .._keywords import as_list, build, keywords_from
from .._notes import Note, option
from ..signal import MultiplexSignal
from ..tables import (
    Clock,
    DurationFormat,
    Ids,
    Source,
    Table,
    join_time,
    read_durations,
    span,
)
from ._bins import bin_edges, duration_names
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, pair_columns, split_by_period
from ._mirrors import MIRRORED, mirrored_rows
from ._pairs import read_pairs
from ._reading import read


@dataclass(frozen=True, kw_only=True)
class Contacts(Layout):
    """The keywords of :func:`read_contacts`."""

    name = "contacts"
    a: str
    b: str
    step: float | str = 20
    bins: Sequence[float] = (20, 60, 300)
    end: str | Sequence[str] | None = None
    duration: str | None = None
    duration_format: DurationFormat | None = None
    directed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end is not None and self.duration is not None:
            raise InputError(spoken("Give either {} or {}", "end", "duration"))
        if self.duration_format is not None and self.duration is None:
            problem = "{} goes with {}, which was not given"
            raise InputError(spoken(problem, "duration_format", "duration"))
        if self.time is None and self.duration is None:
            problem = "Without a time, only {} can say how long a contact lasted"
            raise InputError(spoken(problem, "duration"))

    @property
    def _length(self) -> list[str]:
        """The columns that say how long a bout lasted, if a row is one."""
        return as_list(self.end or self.duration)

    def columns(self) -> Columns:
        return Columns(ids=(self.a, self.b), required=self.own_columns(self._length))

    def level_names(self) -> list[str]:
        return duration_names(bin_edges(self.bins))

    def levels_with_a_giver(self) -> list[int]:
        return list(range(len(self.level_names()))) if self._length or self.directed else []

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        if self.duration is None:
            clock.require_scale("an episode")
        one, other, times = pair_columns(table, ids, self.a, self.b, times)
        pair = np.minimum(one, other) * len(ids.names) + np.maximum(one, other)
        if self.directed:
            pair = one * len(ids.names) + other
        if self._length:
            first, duration = self._bouts(table, clock, one, other, times)
        else:
            first, duration = self._episodes(table, pair, times)
        level = np.searchsorted(bin_edges(self.bins), duration, side="left")
        found = Observations(one[first], other[first], level, clock.occasions(times[first]))
        return split_by_period(found, clock, times[first])

    def _bouts(
        self, table: Table, clock: Clock, one: np.ndarray, other: np.ndarray, times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rows that are kept, and their durations."""
        table.warnings += without_effect(
            "where a row is a whole bout", step=self.step != Contacts.step
        )
        if self.duration is not None:
            duration = read_durations(table, self.duration, self.duration_format)
        else:
            column = join_time(table, self._length)
            duration = (clock.ends(table, column, times) - times).round(6)
        if self.directed:
            return np.arange(len(table)), duration
        # Both badges may log one bout.
        mirrored = mirrored_rows(one, other, combined(times, duration), np.zeros_like(one))
        table.set_aside(mirrored, MIRRORED)
        return np.flatnonzero(~mirrored), duration[~mirrored]

    def _episodes(
        self, table: Table, pair: np.ndarray, times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each episode's first row and its duration."""
        step, order = span("step", self.step), np.lexsort((times, pair))
        same_pair = np.diff(pair[order], prepend=-1) == 0
        gap = np.empty(len(order))  # In steps since the pair's last row.
        gap[order] = np.where(same_pair, np.diff(times[order], prepend=0) / step, np.inf).round(4)
        problem = Note("is less than ", option("step", whole(step)), " after the pair's last row")
        table.warn(self.time_column, (gap > 0) & (gap < 1), problem)
        table.set_aside(gap == 0, "same pair and time as another row")
        order = order[gap[order] > 0]
        starts = np.flatnonzero(gap[order] != 1)
        return order[starts], (np.diff(starts, append=len(order)) * step).round(9)


@described_as_in(read_pairs)
@keywords_from(Contacts)
def read_contacts(source: Source, **keywords: object) -> MultiplexSignal:
    """Read a contact log without distances. A longer episode is a closer level.

    Consecutive rows of a pair, ``step`` apart, are one episode, dated by its first row and lasting
    rows times ``step``. With ``end`` or ``duration``, each row is a whole bout.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column or columns of times.
        a: The column of one individual.
        b: The column of the other.
        step: The time that one row stands for; in seconds if the times are dates.
        bins: Inclusive upper edges of duration. Longer episodes make one more level.
        end: The column or columns of the times at which bouts ended. A clock time is enough.
        duration: The column of their lengths: numbers, or spans such as 0:03:00.
        duration_format: Whether 0:07 is ``"m:ss"`` or ``"h:mm"``.
        directed: Whether ``a`` gave and ``b`` received. A-B and B-A are then two bouts.

    Returns:
        A signal with a snapshot for each period. Its ``summary`` says what was read and set aside.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"t": [0, 20, 500], "i": [1, 2, 1], "j": [2, 1, 2]})
        >>> pf.read_contacts(rows, time="t", a="i", b="j", period=3600).edge_weights[0][0].tolist()
        [1.0, 1.0, 0.0, 0.0]
    """
    return read(source, build(Contacts, keywords))
