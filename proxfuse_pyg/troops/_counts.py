"""A study's plain counts in each period, and what chance expects of them."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..opportunity import Expectation
from ..signal import MultiplexSignal, Pairs, by_level, separate_parts, summed_pairs


class PeriodCounts:
    """The counts at all levels, in units of the smallest.

    Args:
        signal: A signal that has its counts.
        cuts: Positions of periods that must not be pooled with the one before.
        most: With more periods than this, neighbouring ones are pooled.

    Attributes:
        starts: ``[T + 1]`` the position in the signal of each period's first, and the signal's end.
        periods: Each period's pairs.
        part: ``[n]`` the parts of the study that never meet.
    """

    def __init__(self, signal: MultiplexSignal, cuts: list[int], most: int) -> None:
        self.signal, self.num_nodes = signal, signal.num_nodes
        self.starts = _starts(len(signal), cuts, most)
        self.periods = self.at_levels(list(range(signal.num_levels)))
        self.part = separate_parts(signal).number

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def expectations(self) -> list[Expectation]:
        """For each period, what its pairs would get if nobody had a preference."""
        return [Expectation(pairs, self.part) for pairs in self.periods]

    def seen(self, periods: Sequence[int]) -> np.ndarray:
        """``[n]`` each individual's total count in these periods."""
        return sum((self.expectations[t].strength for t in periods), np.zeros(self.num_nodes))

    def summed(self, periods: Sequence[int]) -> Pairs:
        """Each pair's total count in these periods."""
        return summed_pairs([self.periods[t] for t in periods], self.num_nodes)

    def at_levels(self, levels: list[int]) -> list[Pairs]:
        """The periods' counts at just these levels."""
        periods = [
            _summed(self.signal, start, stop, levels) for start, stop in pairwise(self.starts)
        ]
        # The very smallest count may be a slip, so the unit is the smallest after a hundredth.
        values = np.concatenate([pairs.values for pairs in periods])
        unit = np.quantile(values, 0.01, method="lower") if len(values) else 1
        # Single precision hides the last digits, which would depend on the unit.
        scaled = [(pairs.values / unit).astype(np.float32).astype(float) for pairs in periods]
        return [pairs._replace(values=x) for pairs, x in zip(periods, scaled, strict=True)]


def _starts(num_periods: int, cuts: list[int], most: int) -> np.ndarray:
    size = math.ceil(num_periods / most)
    eras = pairwise([0, *cuts, num_periods])
    return np.array([*(t for start, stop in eras for t in range(start, stop, size)), num_periods])


def _at_levels(pairs: Pairs, levels: list[int]) -> Pairs:
    counts = by_level(pairs.values)[:, levels].sum(axis=1, dtype=float)
    return pairs._replace(values=counts).positive()


def _summed(signal: MultiplexSignal, start: int, stop: int, levels: list[int]) -> Pairs:
    periods = [_at_levels(signal.pairs_at(t), levels) for t in range(start, stop)]
    return summed_pairs(periods, signal.num_nodes)
