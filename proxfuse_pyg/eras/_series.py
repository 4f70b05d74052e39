"""A study as the eras see it: plain counts in each period, and what chance expects of them."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from .._arrays import distinct, locate
from .._types import Label
from ..side_files import PairValues
from ..signal import MultiplexSignal, Pairs, by_level
from ..troops import PeriodCounts

MOST_PERIODS = 300
"""The search for breaks takes time and memory with the cube of their number."""
_DRAWN = 200_000


class Series(PeriodCounts):
    """The counts with their timeline.

    Args:
        signal: A signal that has its counts.
        cuts: Positions of periods that must not be pooled with the one before.
        exposure: The user's, in place of any effort.
    """

    def __init__(
        self, signal: MultiplexSignal, cuts: list[int], exposure: PairValues | None = None
    ) -> None:
        super().__init__(signal, cuts, MOST_PERIODS)
        self.timeline = signal.timeline()
        # One for the whole study is a part of each pair's usual count.
        self.exposure = exposure if exposure and exposure.by_period is not None else None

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

    @cached_property
    def edges(self) -> np.ndarray:
        """``[T, H]`` the number of pairs that have a count at each level."""
        levels = list(range(self.signal.num_levels))
        periods = (self.by_level(slice(*ends), levels) for ends in pairwise(self.starts))
        return np.array([np.count_nonzero(pairs.values, axis=0) for pairs in periods])

    def by_level(self, periods: slice, levels: list[int]) -> Pairs:
        """Some periods of the signal as one, with ``[E, H]`` counts that are 0 at other levels."""
        n, is_kept = self.num_nodes, np.isin(np.arange(self.signal.num_levels), levels)
        each = [self.signal.pairs_at(t) for t in range(periods.start, periods.stop)]
        if len(each) == 1:
            return each[0]._replace(values=by_level(each[0].values) * is_kept.astype(float))
        keys = distinct(np.concatenate([pairs.keys(n) for pairs in each]))
        counts = np.zeros((len(keys), len(is_kept)))
        for pairs in each:
            counts[np.searchsorted(keys, pairs.keys(n))] += by_level(pairs.values) * is_kept
        return Pairs(*np.divmod(keys, n), counts)

    def when(self, position: int) -> str:
        """In words, when something began that was first seen in this period."""
        return self.timeline.when(self.labels[position])
