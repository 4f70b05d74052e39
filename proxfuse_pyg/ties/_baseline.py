"""What each pair is set against: its opportunity, its troops, and its two members' groups."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import locate, quotient
from ..opportunity import Expectation, Opportunities, Opportunity, expect
from ..side_files import PairValues
from ..signal import MultiplexSignal, Pairs, by_level, separate_parts
from ..troops import Troops


class Period(NamedTuple):
    """One period of the whole study, or of one of its parts."""

    weights: Pairs
    counts: np.ndarray
    """Those of the same pairs, at the levels that have any weight."""
    group: np.ndarray
    troop: np.ndarray
    opportunity: Opportunity | None
    """That of the test and of the ratio."""
    overall: Opportunity | None
    """That of affinity, which ranks the whole study. It knows neither troops nor seasons."""

    def among(self, members: np.ndarray) -> "Period":
        """For a mask of nodes, which are numbered from 0 again."""
        if members.all():
            return self
        nodes, keep = np.flatnonzero(members), members[self.weights.a] & members[self.weights.b]
        opportunity = self.opportunity and self.opportunity.take(nodes)
        overall = opportunity
        if self.overall is not self.opportunity:
            overall = self.overall and self.overall.take(nodes)
        weights, counts = self.weights.among(members), self.counts[keep]
        return Period(weights, counts, self.group[nodes], self.troop[nodes], opportunity, overall)

    def forget_matrices(self) -> None:
        """So that only one period at a time is held written out."""
        for opportunity in filter(None, (self.opportunity, self.overall)):
            opportunity.forget_matrix()


class Baseline:
    """The periods as the ties see them.

    Args:
        signal: The input.
        fused: The same under the layer.
        single: ``[H]`` the weight of one observation at each level.
        troops: Who belonged with whom.
        exposure: The user's, in place of any effort.
        is_too_large: Whether each pair must be taken to have had the same opportunity.

    Attributes:
        sources: The levels of the input that were watched in each way.
    """

    def __init__(
        self,
        signal: MultiplexSignal,
        fused: MultiplexSignal,
        single: np.ndarray,
        troops: Troops,
        exposure: PairValues | None = None,
        is_too_large: bool = False,
    ) -> None:
        self.signal, self.fused, self.troops, self._single = signal, fused, troops, single
        self.part, self._counted = separate_parts(signal).number, signal.counted()
        self.sources = [list(range(signal.num_levels))]
        self.is_too_large, self.has_exposure = is_too_large, exposure is not None
        self.num_without_exposure = 0 if exposure is None else _seen_without(exposure, signal)
        self._fine = self._overall = None
        if is_too_large:
            return
        troop = troops.troop if troops.is_beyond_parts else None
        self._fine = self._overall = Opportunities(self._counted, troop, exposure)
        if troop is not None or self._fine.has_windows:
            self._overall = Opportunities(self._counted, None, exposure, whole_periods=True)
        if self._counted is signal:
            self.sources = self._fine.sources

    @classmethod
    def of_products(
        cls, signal: MultiplexSignal, fused: MultiplexSignal, group: np.ndarray
    ) -> "Baseline":
        """One that knows only the ``[n]`` groups."""
        troops = Troops.as_given(signal, group)
        return cls(signal, fused, np.ones(signal.num_levels), troops, is_too_large=True)

    def period(self, t: int) -> Period:
        weights, raw = self.fused.pairs_at(t), self.signal.pairs_at(t)
        weights = weights._replace(values=weights.values.astype(float))
        is_counted = (self._single > 0) | ~(self._single > 0).any()
        counts = _of_pairs(raw, weights, self.signal.num_nodes) @ is_counted
        opportunity = overall = self._during(self._fine, t, weights, self._worth)
        if self._overall is not self._fine:
            overall = self._during(self._overall, t, weights, self._worth)
        group, troop = self.troops.group[t], self.troops.troop[t]
        return Period(weights, counts, group, troop, opportunity, overall)

    def of_source(self, t: int, levels: Sequence[int]) -> Opportunity | None:
        """The opportunity for the counts at the levels of one of the ``sources``."""
        a, b, values = self.signal.pairs_at(t)
        counts = by_level(values)[:, levels].sum(axis=1, dtype=float)
        worth = np.isin(np.arange(self._counted.num_levels), levels) | (
            self._counted is not self.signal
        )
        return self._during(self._fine, t, Pairs(a, b, counts).positive(), worth)

    def by_part(
        self, t: int, pairs: Pairs, opportunity: Opportunity | None, parts: np.ndarray
    ) -> list[Expectation]:
        """The expectation in each of these parts, with the nodes numbered as in the whole study."""
        own = [pairs._replace(values=pairs.values * (self.part[pairs.a] == k)) for k in parts]
        return [expect(one.positive(), self.troops.group[t], opportunity) for one in own]

    def expected(self, t: int, a: np.ndarray, b: np.ndarray, overall: bool = False) -> np.ndarray:
        """The fused weights that these pairs are expected: for the ratio, or for affinity."""
        period, parts = self.period(t), np.unique(self.part[a])
        opportunity = period.overall if overall else period.opportunity
        found = np.zeros(len(a))
        for part, fit in zip(
            parts, self.by_part(t, period.weights, opportunity, parts), strict=True
        ):
            rows = self.part[a] == part
            found[rows] = fit.of(a[rows], b[rows])
        return found

    @property
    def _worth(self) -> np.ndarray:
        """That of each counted level. It is not known if the input was already fused."""
        if self._counted is self.signal:
            return self._single.clip(min=0)
        return np.ones(self._counted.num_levels)

    def _during(
        self, opportunities: Opportunities | None, t: int, weights: Pairs, worth: np.ndarray
    ) -> Opportunity | None:
        """Each pair's weight is shared out among the levels that it came from."""
        if opportunities is None or opportunities.are_products:
            return None
        amounts = _of_pairs(self._counted.pairs_at(t), weights, self.signal.num_nodes) * worth
        amounts[~amounts.any(axis=1)] = 1
        amounts *= quotient(weights.values, amounts.sum(axis=1))[:, None]
        return opportunities.during(slice(t, t + 1), weights._replace(values=amounts))


def _seen_without(exposure: PairValues, signal: MultiplexSignal) -> int:
    """The number of pairs that were seen, and have no value."""
    is_seen = np.zeros(exposure.values.shape, dtype=bool)
    for a, b, _ in map(signal.pairs_at, range(len(signal))):
        is_seen[a, b] = True
    return int((is_seen & np.isnan(exposure.values)).sum())


def _of_pairs(raw: Pairs, wanted: Pairs, num_nodes: int) -> np.ndarray:
    """``[wanted, H]`` their counts at each level."""
    counts = by_level(raw.values).astype(float)
    keys, wanted_keys = raw.keys(num_nodes), wanted.keys(num_nodes)
    if np.array_equal(keys, wanted_keys):  # As they are, unless some level has no weight.
        return counts
    is_there, position = locate(keys, wanted_keys)
    found = np.zeros((len(wanted.a), counts.shape[1]))
    found[is_there] = counts[position]
    return found
