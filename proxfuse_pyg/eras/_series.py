"""A study as the eras see it: plain counts in each period, and what chance expects of them."""

from functools import cached_property

import numpy as np

from .._arrays import distinct, locate
from .._types import Label
from ..signal import MultiplexSignal
from ..troops import PeriodCounts

MOST_PERIODS = 300
"""The search for breaks takes time and memory with the cube of their number."""
_DRAWN = 200_000


class Series(PeriodCounts):
    """The counts with their timeline.

    Args:
        signal: A signal that has its counts.
        cuts: Positions of periods that must not be pooled with the one before.

    Attributes:
        tested: The periods at just the levels that the test for breaks can use.
    """

    def __init__(self, signal: MultiplexSignal, cuts: list[int]) -> None:
        super().__init__(signal, cuts, MOST_PERIODS)
        self.timeline, self.tested = signal.timeline(), self.periods
        if len(levels := _watched_levels(signal)) < signal.num_levels:
            self.tested = self.at_levels(levels)

    @cached_property
    def labels(self) -> list[Label]:
        return [self.signal.periods[start] for start in self.starts[:-1]]

    @cached_property
    def times(self) -> np.ndarray:
        """``[T]`` when each period was, with the usual spacing as 1."""
        steps = self.timeline.steps()
        is_known = ~np.isnan(steps)
        steps[~is_known] = np.median(steps[is_known]) if is_known.any() else 1
        times = np.append(0, np.cumsum(steps))[self.starts[:-1]]
        return times / (np.median(np.diff(times)) if len(times) > 1 else 1)

    @cached_property
    def keys(self) -> np.ndarray:
        """Those of the pairs that ever have an edge."""
        return distinct(np.concatenate([pairs.keys(self.num_nodes) for pairs in self.periods]))

    @cached_property
    def all_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """Keys and weights. Of very many pairs that never met, a sample stands for all.

        Without those, a pair that met once would make its period look unlike all others.
        """
        n, met = self.num_nodes, self.keys
        num_others, most = n * (n - 1) // 2 - len(met), max(_DRAWN, len(met))
        if num_others <= most:
            a, b = np.triu_indices(n, 1)
            return a * n + b, np.ones(len(a))
        a, b = np.sort(np.random.default_rng(0).integers(0, n, (2, most)), axis=0)
        keys = distinct(np.concatenate([met, (a * n + b)[a < b]]))
        has_met = locate(met, keys)[0]
        return keys, np.where(has_met, 1, num_others / max((~has_met).sum(), 1))

    def when(self, position: int) -> str:
        """In words, when something began that was first seen in this period."""
        return self.timeline.when(self.labels[position])


def _watched_levels(signal: MultiplexSignal) -> list[int]:
    """Two neighbours of a focal are seen together because of whom somebody chose to follow."""
    efforts = signal.effort_by_source()
    of_neighbours = {h for effort in efforts for h in effort.levels if h not in effort.measured}
    return [h for h in range(signal.num_levels) if h not in of_neighbours]
