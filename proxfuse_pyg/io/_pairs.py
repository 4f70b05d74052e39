"""The layout in which a row is an observation of one pair."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._checks import InputError
from .._keywords import as_list, build, keywords_from
from .._types import Label
from ..signal import MultiplexSignal
from ..tables import (
    Clock,
    Ids,
    Source,
    Table,
    cell_text,
    fold,
    read_numbers,
    to_number,
)
from ._bins import bin_edges, distance_levels, distance_names, strength_names
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, pair_columns, split_by_period
from ._mirrors import MIRRORED, mirrored_rows, mirrored_totals
from ._reading import read

_COUNTED_TWICE = (
    "is in a pair listed from both sides at one time, and both rows were counted. If they are one "
    "observation, pass count_once=True (--count-once); count_once=False confirms that they are two"
)


@dataclass(frozen=True, kw_only=True)
class PairRows(Layout):
    """The keywords of :func:`read_pairs`."""

    name = "pairs"
    a: str
    b: str
    level: str | None = None
    levels: Sequence[Label] | None = None
    distance: str | None = None
    rssi: str | None = None
    bins: Sequence[float] | None = None
    counts: Sequence[str] | None = None
    cumulative: bool = False
    count_once: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        sources = ("level", "distance", "rssi", "counts")
        given = [name for name in sources if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(f"Give exactly one of level, distance, rssi and counts; got {given}")
        for name, used, needs in [
            ("levels", self.levels is not None, ["level"]),
            ("bins", self.bins is not None, ["distance", "rssi"]),
            ("cumulative", self.cumulative, ["counts"]),
        ]:
            if used and given[0] not in needs:
                raise InputError(f"{name} goes with {' or '.join(needs)}, which was not given")

    def columns(self) -> Columns:
        measured = [name for name in (self.level, self.distance, self.rssi) if name is not None]
        return Columns(ids=(self.a, self.b), required=measured, optional=as_list(self.counts))

    def level_names(self) -> list[str]:
        if self.counts is not None:
            return as_list(self.counts)
        if self.distance is not None:
            return distance_names(bin_edges(self.bins))
        if self.rssi is not None:
            return strength_names(bin_edges(self.bins, -np.inf))
        names = [cell_text(value) for value in as_list(self.levels)]
        if not names or len(set(map(_level_key, names))) < len(names):
            raise InputError(
                f"levels must list distinct values, farthest first; got {self.levels!r}"
            )
        return names

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        one, other, times = pair_columns(table, ids, self.a, self.b, times)
        if self.counts is not None:
            return self._observe_totals(table, clock, one, other, times)
        level, reason = self._classify(table)
        one, other, level, times = table.set_aside(level < 0, reason, one, other, level, times)
        if self.count_once is not False:
            mirrored = mirrored_rows(one, other, times, level)
            if self.count_once:
                one, other, level, times = table.set_aside(
                    mirrored, MIRRORED, one, other, level, times
                )
            elif 4 * mirrored.sum() >= len(table):
                table.warn(self.a, mirrored, _COUNTED_TWICE)
        found = Observations(one, other, level, clock.occasions(times))
        return split_by_period(found, clock, times)

    def _classify(self, table: Table) -> tuple[np.ndarray, str]:
        """Each row's level or -1, and the reason for which such a row is set aside."""
        if self.distance is not None:
            return _by_distance(self.distance, bin_edges(self.bins), table)
        if self.rssi is not None:
            return _by_strength(self.rssi, bin_edges(self.bins, -np.inf), table)
        return _named(str(self.level), self.level_names(), table)

    def _observe_totals(
        self, table: Table, clock: Clock, one: np.ndarray, other: np.ndarray, times: np.ndarray
    ) -> ByPeriod:
        columns = self.level_names()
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
        mirrored = mirrored_totals(table, self.a, one, other, times, totals, self.count_once)
        kept = table.set_aside(mirrored, MIRRORED, one, other, times, totals)
        one, other, times, totals = table.set_aside(
            kept[3].sum(axis=1) == 0, "all counts are 0", *kept
        )
        row, level = np.nonzero(totals)
        found = Observations(
            one[row], other[row], level, clock.occasions(times)[row], totals[row, level]
        )
        return split_by_period(found, clock, times[row])


@keywords_from(PairRows)
def read_pairs(source: Source, **keywords: object) -> MultiplexSignal:
    """Read a table in which each row observes one unordered pair.

    The level comes from exactly one of ``level``, ``distance``, ``rssi`` and ``counts``. The
    keywords from ``period`` on are common to all readers.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of times.
        a: The column of one individual.
        b: The column of the other.
        level: A column of level names.
        levels: Its values, from farthest to closest. Rows with other values are set aside.
        distance: A column of distances.
        rssi: A column of signal strengths in dBm.
        bins: Inclusive upper edges for ``distance``, or inclusive lower edges for ``rssi``.
        counts: One column of totals for each level, farthest first.
        cumulative: Whether each column of ``counts`` includes the closer ones.
        count_once: Whether a pair that is listed from both sides at one time is one observation,
            at the closer of the two levels. By default both count, with a warning if most rows are
            mirrored; equal ``counts`` count once.
        period: The snapshot: a calendar unit, a span such as ``"6h"``, a number for numeric time,
            ``None`` for each distinct value, or a list of labels in time order.
        occasion: The unit inside which a second observation is a repeat. ``None``: no repeats.
        origin: Where spans and numeric bins start, or a date on which a field year does.
        ignore: Pseudo-IDs to drop.
        roster: The only IDs to keep.
        dayfirst: Whether 01/02/2003 is in February. Needed only if the file leaves it open.
        yearfirst: Whether 18-06-01 is in 2018.
        names: Column names for a file with no header.
        sheet: The name or position of a workbook's sheet, or a list of them.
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


def _level_key(text: str) -> str | float:
    number = to_number(text)
    return fold(text) if np.isnan(number) else number


def _named(column: str, names: list[str], table: Table) -> tuple[np.ndarray, str]:
    position = {_level_key(name): level for level, name in enumerate(names)}
    level = table.apply(column, lambda cell: position.get(_level_key(cell), -1), np.int64)
    bare = {_letters(name) for name in names} - {""}
    near = table.apply(column, lambda cell: _letters(cell) in bare) & (level < 0)
    table.warn(column, near, "differs from a level only in punctuation, and was set aside")
    codes, values = table.columns[column]
    others = sorted({fold(values[code])[:30] for code in np.unique(codes[level < 0])})
    shown = others if len(others) <= 15 else [*others[:15], "..."]
    return level, f"not one of the levels ({', '.join(shown)})"


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text)))


def _by_distance(column: str, edges: np.ndarray, table: Table) -> tuple[np.ndarray, str]:
    distances = read_numbers(table, column)
    table.require(column, distances >= 0, "is a negative distance.")
    return distance_levels(distances, edges), f"farther than {edges[-1]:g}"


def _by_strength(column: str, edges: np.ndarray, table: Table) -> tuple[np.ndarray, str]:
    level = np.searchsorted(edges, read_numbers(table, column), side="right") - 1
    return level, f"weaker than {edges[0]:g} dBm"
