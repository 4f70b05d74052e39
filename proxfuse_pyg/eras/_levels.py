"""The levels that the test for breaks compares, each only with itself, and when each was kept."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import distinct, run_starts
from .._checks import check_memory
from .._html import in_words
from .._notes import option
from ..opportunity import Opportunities
from ..signal import MultiplexSignal
from ._series import Series

_SURELY_MISSING = 15
"""A level that would have had so many edges in some periods, and has none, was not recorded."""
_GAPS_NAMED = 3


class LevelCounts(NamedTuple):
    """One level, or several added up, for the pairs that ever have a count at it."""

    keys: np.ndarray
    counts: np.ndarray
    """``[T, pairs]``"""
    opportunity: np.ndarray | None
    """``[T, pairs]``, if the design is known."""

    def without(self, is_removed: np.ndarray, start: int) -> "LevelCounts":
        """With no counts for these pairs from that period on."""
        counts = self.counts.copy()
        counts[start:, is_removed] = 0
        return self._replace(counts=counts)


def tested_levels(series: Series, added_up: bool = False) -> list[LevelCounts]:
    """Each level that has counts, or else just their sum."""
    size, num_pairs = len(series), len(series.keys)
    check_memory(
        f"Comparing {size:,} periods of {num_pairs:,} pairs",
        (64.0 + 24 * min(series.signal.num_levels - 1, 4)) * size * num_pairs,
        "Use longer periods, or leave the eras out with " + option("eras", None) + ".",
    )
    watched = _watched_levels(series.signal)
    opportunities = Opportunities(series.signal, whole_periods=True)
    if added_up:
        return [_counts_at(series, watched, opportunities)]
    found = []
    for source in opportunities.sources:
        levels = [level for level in source if level in watched]
        whole = _counts_at(series, levels, opportunities)
        for level in levels:
            own = whole if len(levels) == 1 else _counts_at(series, [level], None)
            if whole.opportunity is not None:
                own = own._replace(
                    opportunity=whole.opportunity[:, whole.keys.searchsorted(own.keys)]
                )
            found.append(own)
    return [one for one in found if len(one.keys)]


def _counts_at(
    series: Series, levels: list[int], opportunities: Opportunities | None
) -> LevelCounts:
    n, periods = series.num_nodes, series.at_levels(levels)
    keys = distinct(np.concatenate([pairs.keys(n) for pairs in periods]))
    counts = np.zeros((len(series), len(keys)))
    for row, pairs in zip(counts, periods, strict=True):
        row[np.searchsorted(keys, pairs.keys(n))] = pairs.values
    if opportunities is None or not opportunities.are_known(levels):
        return LevelCounts(keys, counts, None)

    offered = np.ones(counts.shape)
    for row, ends in zip(offered, pairwise(series.starts), strict=True):
        weights = series.by_level(slice(*ends), levels)
        if (found := opportunities.during(slice(*ends), weights)) is not None:
            row[:] = found.of(*np.divmod(keys, n))
        else:
            totals = weights.strength(n)
            row[:] = totals[keys // n] * totals[keys % n] / (totals.sum() or 1)
    return LevelCounts(keys, counts, offered)


def _watched_levels(signal: MultiplexSignal) -> list[int]:
    """Two neighbours of a focal are seen together because of whom somebody chose to follow."""
    efforts = signal.effort_by_source()
    of_neighbours = {h for effort in efforts for h in effort.levels if h not in effort.measured}
    return [h for h in range(signal.num_levels) if h not in of_neighbours]


def unrecorded(series: Series) -> dict[int, list[range]]:
    """For each level that has any, the runs of periods in which it clearly was not recorded."""
    levels = list(range(series.signal.num_levels))
    periods = [series.by_level(slice(*ends), levels) for ends in pairwise(series.starts)]
    edges = np.array([np.count_nonzero(pairs.values, axis=0) for pairs in periods])
    at_any, found = edges.sum(axis=1), {}
    for level in np.flatnonzero(edges.any(axis=0)).tolist():
        is_seen = edges[:, level] > 0
        expected = at_any * edges[:, level].sum() / at_any[is_seen].sum()
        runs = [range(*ends) for ends in pairwise([*run_starts(is_seen), len(series)])]
        gaps = [x for x in runs if not is_seen[x.start] and expected[x].sum() >= _SURELY_MISSING]
        if gaps:
            found[level] = gaps
    return found


def about_unrecorded(series: Series, gaps: dict[int, list[range]]) -> Iterator[str]:
    """The levels of one source start and stop together, and are named together."""
    names: dict[tuple[range, ...], list[str]] = {}
    for level, runs in gaps.items():
        names.setdefault(tuple(runs), []).append(f"“{series.signal.level_names[level]}”")
    sentences = []
    for runs_of_all, levels in names.items():
        times = [_during(series, run) for run in runs_of_all[:_GAPS_NAMED]]
        if len(runs_of_all) > _GAPS_NAMED:
            times.append("at other times")
        sentences.append(f"Nothing was recorded at {in_words(levels)} {in_words(times)}.")
    if sentences:
        yield " ".join([*sentences, "The test for breaks compares each level only with itself."])


def _during(series: Series, run: range) -> str:
    names = series.timeline.names
    start, stop = series.starts[run.start], series.starts[run.stop]
    if run.start == 0:
        return f"before {names[stop]}"
    if run.stop == len(series):
        return f"after {names[start - 1]}"
    return (
        f"in {names[start]}" if stop - start == 1 else f"from {names[start]} to {names[stop - 1]}"
    )
