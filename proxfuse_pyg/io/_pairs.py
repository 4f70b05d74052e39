"""The layout in which a row is an observation of one pair."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import combined
from .._checks import InputError, spoken
from .._keywords import as_list, build, keywords_from
from .._notes import Gravity, Note, joined, option, passing
from .._types import Label
from ..signal import MultiplexSignal
from ..tables import (
    Clock,
    DurationFormat,
    Ids,
    Source,
    Table,
    read_durations,
    read_numbers,
    split_cells,
    stack_columns,
)
from ._bins import bin_edges, distance_names, duration_names, strength_names
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, pair_columns, scan_numbers, split_by_period
from ._levels import by_distance, by_name, by_strength, level_values
from ._mirrors import MIRRORED, mirrored_rows, mirrored_totals
from ._reading import read

_NO_COUNTS = Note("all counts are 0", gravity=Gravity.REMARK)
_MEASURES = ("level", "distance", "rssi", "duration")
_COUNTED_TWICE = Note(
    "is in a pair listed from both sides at one time, and both rows were counted. If they are one "
    "observation, ",
    passing("count_once", True),
    "; ",
    option("count_once", False),
    " confirms that they are two. If the first gave and the second received, ",
    passing("directed", True),
)


@dataclass(frozen=True, kw_only=True)
class PairRows(Layout):
    """The keywords of :func:`read_pairs`."""

    name = "pairs"
    a: str
    b: str | Sequence[str]
    level: str | None = None
    levels: Sequence[Label | Sequence[Label]] | None = None
    distance: str | Sequence[str] | None = None
    rssi: str | None = None
    duration: str | None = None
    duration_format: DurationFormat | None = None
    bins: Sequence[float] | None = None
    counts: str | Sequence[str] | None = None
    cumulative: bool = False
    scan: str | Sequence[str] | None = None
    count_once: bool | None = None
    directed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [name for name in _MEASURES if getattr(self, name) is not None]
        if len(given) > 1 or (given and len(as_list(self.counts)) > 1):
            choices, got = (joined(", ", map(option, names)) for names in (_MEASURES, given))
            several = " and several " + option("counts")
            raise InputError(Note("Give at most one of ", choices, several, "; got ", got))
        for name, used, needs in [
            ("levels", self.levels is not None, ["level"]),
            ("bins", self.bins is not None, ["distance", "rssi", "duration"]),
            ("duration_format", self.duration_format is not None, ["duration"]),
            ("cumulative", self.cumulative, ["counts"]),
        ]:
            if used and all(getattr(self, need) is None for need in needs):
                needed = joined(" or ", map(option, needs))
                raise InputError(option(name) + " goes with " + needed + ", which was not given")
        if self.directed and self.count_once:
            problem = "With {}, A-B and B-A are two observations. Drop {}."
            raise InputError(spoken(problem, "directed", "count_once"), option="count_once")
        if len(as_list(self.distance)) > 1 and len(as_list(self.b)) != len(as_list(self.distance)):
            problem = "Several distances need as many columns in {}, in the same order"
            raise InputError(spoken(problem, "b"))

    @property
    def splits_ids(self) -> bool:
        return True

    @property
    def _measured(self) -> list[str]:
        """The column or columns that give the level, if any does."""
        return as_list(self.level or self.distance or self.rssi or self.duration)

    @property
    def _count_once(self) -> bool | None:
        return False if self.directed else self.count_once

    def columns(self) -> Columns:
        optional = [*as_list(self.counts), *as_list(self.scan)]
        return Columns(ids=[self.a, *as_list(self.b)], required=self._measured, optional=optional)

    def level_names(self) -> list[str]:
        if self.distance is not None:
            return distance_names(bin_edges(self.bins))
        if self.rssi is not None:
            return strength_names(bin_edges(self.bins, -np.inf))
        if self.duration is not None:
            return duration_names(bin_edges(self.bins))
        if self.level is not None:
            return list(level_values(self.levels))
        return as_list(self.counts) or ["observed"]

    def levels_with_a_giver(self) -> list[int]:
        is_mutual = self.distance is not None or self.rssi is not None or self.count_once
        return [] if is_mutual and not self.directed else list(range(len(self.level_names())))

    def prepare(self, table: Table) -> Columns:
        """An entry for each partner, where a row has several."""
        several = [names for names in (as_list(self.b), self._measured) if len(names) > 1]
        if several:
            stack_columns(table, {_joined(names): names for names in several})
        ids = [self.a, _joined(as_list(self.b))]
        for column in ids if self.id_separator is not None else ():
            split_cells(table, column, self.id_separator)
        return Columns(ids=ids, required=[_joined(self._measured)] if self._measured else [])

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        one, other, times = pair_columns(table, ids, self.a, _joined(as_list(self.b)), times)
        level, reason = self._classify(table)
        one, other, level, times = table.set_aside(level < 0, reason, one, other, level, times)
        if self.counts is not None:
            return self._observe_totals(table, clock, one, other, level, times)
        if self._count_once is not False:
            mirrored = mirrored_rows(one, other, self._moments(table, times), level)
            if self.count_once:
                one, other, level, times = table.set_aside(
                    mirrored, MIRRORED, one, other, level, times
                )
            elif 4 * mirrored.sum() >= len(table):
                table.warn(self.a, mirrored, _COUNTED_TWICE)
        found = Observations(one, other, level, clock.occasions(times))
        return split_by_period(found, clock, times)

    def _moments(self, table: Table, times: np.ndarray) -> np.ndarray:
        """Rows can be two sides of one observation only if they agree in this."""
        scans = [scan_numbers(table, column) for column in as_list(self.scan)]
        return combined(times, *scans) if scans else times

    def _classify(self, table: Table) -> tuple[np.ndarray, str]:
        """Each row's level or -1, and the reason for which such a row is set aside."""
        column = _joined(self._measured)
        if self.distance is not None:
            return by_distance(table, column, bin_edges(self.bins))
        if self.rssi is not None:
            return by_strength(table, column, bin_edges(self.bins, -np.inf))
        if self.duration is not None:
            durations = read_durations(table, column, self.duration_format)
            return np.searchsorted(bin_edges(self.bins), durations), ""
        if self.level is not None:
            return by_name(table, column, level_values(self.levels))
        return np.zeros(len(table), dtype=np.int64), ""

    def _observe_totals(
        self,
        table: Table,
        clock: Clock,
        one: np.ndarray,
        other: np.ndarray,
        level: np.ndarray,
        times: np.ndarray,
    ) -> ByPeriod:
        columns = as_list(self.counts)
        totals = np.column_stack([read_numbers(table, column, whole=True) for column in columns])
        for column, values in zip(columns, totals.T, strict=True):
            table.require(column, ~(values < 0), "is a negative count.")
            table.warn(column, np.isnan(values), "is missing, and was counted as 0")
        totals = np.nan_to_num(totals)
        if self.cumulative:
            totals[:, :-1] -= totals[:, 1:].copy()
            for column, values in zip(columns, totals.T, strict=True):
                table.warn(column, values < 0, "is below the next closer count, so its level got 0")
            totals = totals.clip(min=0)
        if self._measured:  # The one total belongs to the row's own level.
            totals = totals * (level[:, None] == np.arange(len(self.level_names())))
        is_zero = totals.sum(axis=1) == 0
        one, other, times, totals = table.set_aside(is_zero, _NO_COUNTS, one, other, times, totals)
        moments = self._moments(table, times)
        mirrored = mirrored_totals(table, self.a, one, other, moments, totals, self._count_once)
        one, other, times, totals = table.set_aside(mirrored, MIRRORED, one, other, times, totals)
        row, level = np.nonzero(totals)
        found = Observations(
            one[row], other[row], level, clock.occasions(times)[row], totals[row, level]
        )
        return split_by_period(found, clock, times[row])


@keywords_from(PairRows)
def read_pairs(source: Source, **keywords: object) -> MultiplexSignal:
    """Read a table in which each row observes one pair.

    The level comes from one of ``level``, ``distance``, ``rssi``, ``duration`` and ``counts``. With
    none of them there is one level. The keywords from ``period`` on are common to all readers.
    In place of any column, ``"{name}"`` stands for the name of the row's file, sheet or R item.

    Args:
        source: A path, a list of paths, a folder, a pattern such as ``"collar_{name}.csv"``, or a
            DataFrame.
        time: The column of times, or several with the largest unit first, as in ``("date",
            "clock")`` or ``("year", "month", "day")``. With ``None`` there is one period.
        a: The column of one individual.
        b: The column of the other, or several, as for nearest neighbours.
        level: A column of level names.
        levels: Its values, from farthest to closest. A list among them holds values that share a
            level. Rows with other values are set aside.
        distance: A column of distances, or one for each column of ``b``.
        rssi: A column of signal strengths in dBm.
        duration: A column of lengths of time. The longest are the closest.
        duration_format: Whether 0:07 is ``"m:ss"`` or ``"h:mm"``.
        bins: Inclusive upper edges for ``distance`` or ``duration``, or lower ones for ``rssi``.
        counts: One column of totals for each level, farthest first. Beside another source of
            levels, one column that says how many observations a row stands for.
        cumulative: Whether each column of ``counts`` includes the closer ones.
        scan: The column or columns that tell apart the scans of one time. A-B and B-A in two
            scans are two observations.
        count_once: Whether a pair that is listed from both sides at one time is one observation,
            at the closer of the two levels. By default both count, with a warning if most rows are
            mirrored; equal ``counts`` count once.
        directed: Whether ``a`` gave and ``b`` received. A-B and B-A are then two observations. The
            networks stay undirected, and the signal also keeps how much went which way.
        period: The snapshot: a calendar unit, a span such as ``"6h"``, a number for numeric time,
            ``None`` for each distinct value, or a list of labels in time order.
        occasion: The unit inside which a second observation is a repeat. ``None``: no repeats.
        origin: Where spans and numeric bins start, or a date on which a field year does.
        where: Keep only the rows with these values, as in ``{"pen": "north", "day": [1, 2]}``.
        fill_down: Columns in which an empty cell repeats the one above it.
        id_within: A column, such as a trial, only inside which the IDs are unique. Q in trial 2 is
            then called ``"Q (2)"``.
        id_separator: What separates several IDs in a cell, such as ``","`` or ``" "``.
        errors: With ``"set_aside"``, an unreadable value sets its row aside, and does not stop.
        ignore: Pseudo-IDs to drop.
        roster: The only IDs to keep.
        dayfirst: Whether 01/02/2003 is in February. Needed only if the file leaves it open.
        yearfirst: Whether 18-06-01 is in 2018.
        names: Column names for a file with no header.
        sheet: The name or position of a sheet, an R object or a file in a zip, or a list of them.
            ``"*"`` takes all that fit.
        timezone: The zone of R's times that were saved without one, such as ``"Africa/Kampala"``.
        encoding: For text that is not UTF-8, UTF-16 or Windows-1252.
        decimal: ``"."`` or ``","``. Needed only if the file leaves it open.
        limits: Sizes past which the input is refused.

    Returns:
        A signal with a snapshot for each period. Its ``summary`` says what was read and set aside.

    Raises:
        InputError: With the file, line, column and value at fault.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"day": [1, 2], "i": ["ab", "bo"], "j": ["bo", "cy"], "m": [1, 4]})
        >>> pf.read_pairs(rows, time="day", a="i", b="j", distance="m", bins=(2, 5)).level_names
        ['(2, 5]', '[0, 2]']
    """
    return read(source, build(PairRows, keywords))


def _joined(columns: list[str]) -> str:
    return " or ".join(columns)
