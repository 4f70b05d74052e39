"""The levels that the test for breaks compares, each only with itself."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import distinct
from .._checks import check_memory
from .._notes import option
from ..opportunity import Opportunities
from ..signal import MultiplexSignal
from ._series import Series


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
    opportunities = Opportunities(series.signal, exposure=series.exposure, whole_periods=True)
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


def compared_levels(series: Series) -> list[int]:
    """The positions of those that :func:`tested_levels` gives."""
    return [h for h in _watched_levels(series.signal) if series.edges[:, h].any()]


def _watched_levels(signal: MultiplexSignal) -> list[int]:
    """Two neighbours of a focal are seen together because of whom somebody chose to follow."""
    efforts = signal.effort_by_source()
    of_neighbours = {h for effort in efforts for h in effort.levels if h not in effort.measured}
    return [h for h in range(signal.num_levels) if h not in of_neighbours]
