"""One period's evidence: each pair's rank among the pairs that are expected to meet as much."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from .._arrays import group_rows, run_starts
from ..opportunity import Expectation
from ..signal import Pairs

_BANDS = 6
"""Pairs that are expected often have noisier scores than sparse ones, and would fill the top."""
_FEWEST_PAIRS = 300
"""No band is cut smaller than this, since a rank among few pairs can show little."""
_SAMPLED_NODES = 256
"""The bands' edges are quantiles over the pairs of this many nodes, which bounds their cost."""
_WIDTH = _BANDS + 1
"""The bands on each side, with one more for the pairs that are expected never to meet."""
_SIDES = 3
"""Pairs are ranked apart if they are of one group, of two groups, or of two troops."""


class WeightedPeriod(NamedTuple):
    """One period under one set of weights."""

    pairs: Pairs
    expectation: Expectation
    unit: float

    def scores(self) -> np.ndarray:
        """Each edge's excess over its expectation, on a scale that suits large and small alike.

        Sightings come in bursts, so a count's variance is about ``E + dispersion * E**2``. The
        inverse hyperbolic sine evens that out (Anscombe, 1948). Without bursts it gives the
        affinity's residual.
        """
        observed = self.pairs.values / self.unit
        expected = self.expectation.of(self.pairs.a, self.pairs.b) / self.unit
        squares = self.expectation.sum_of_squares() / self.unit**2
        # The sum of (A - E)**2 - A over all pairs, of which only E**2 is left where A is 0.
        excess = (observed * (observed - 2 * expected - 1)).sum() + squares
        dispersion = np.clip(excess / squares, 1e-3, 2)
        high, low = (np.arcsinh(np.sqrt(dispersion * (x + 1))) for x in (observed, expected))
        return (high - low) * np.sqrt(1 + 1 / dispersion)


class Ranking:
    """The pairs present, in bands of expected weight, on each of the sides.

    Args:
        network: The period, whose expectation may know finer groups than ``group``.
        scores: Each edge's score.
        group: ``[n]`` the user's groups.
        activity: ``[n]`` each node's class of activity.
        troop: ``[n]``, if the expectation knows an opportunity.

    Attributes:
        p: For each edge, the share of its band that scores at least as high.
        surprise: For each edge, the mean of ``-log p`` over the ranks that it ties for. Under the
            null it is exponential, except that pairs without an edge all get 0.
        size: The number of pairs in each band.
        edge_share: The share of each band's pairs that have an edge.
        mean_surprise: What a pair of each band gets on average.
        usual: ``[n, classes]`` the surprise that each node would collect by chance, with the
            partners of each class of activity.
    """

    def __init__(
        self,
        network: WeightedPeriod,
        scores: np.ndarray,
        group: np.ndarray,
        activity: np.ndarray,
        troop: np.ndarray | None = None,
    ) -> None:
        self._expectation, self._group, self._troop = network.expectation, group, troop
        self._cuts = self._find_cuts()
        count = self._count_partners if troop is None else self._list_partners
        partners = count(activity)
        band = self.band(network.pairs.a, network.pairs.b)
        edges = np.bincount(band, minlength=_SIDES * _WIDTH)
        self.size = np.maximum(partners.sum(axis=(0, 1)) // 2, np.maximum(edges, 1))
        self.edge_share = edges / self.size
        self.mean_surprise = self.edge_share - xlogy(self.edge_share, self.edge_share)
        self.usual = partners @ self.mean_surprise

        ahead, level_or_ahead = _places(scores, band)
        low, self.p = ahead / self.size[band], level_or_ahead / self.size[band]
        self.surprise = 1 - (xlogy(self.p, self.p) - xlogy(low, low)) / (self.p - low)

    def band(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Each pair's band. One with an absent member is in a band that has no edges."""
        side = self._side(a, b)
        expected, band = self._expectation.of(a, b), side * _WIDTH
        for cuts in self._cuts.T:
            band += expected > cuts[side]
        return band

    def _side(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        side = (self._group[a] != self._group[b]).astype(np.int64)
        return side if self._troop is None else np.where(self._troop[a] != self._troop[b], 2, side)

    def _find_cuts(self) -> np.ndarray:
        """``[sides, bands]``: where each band starts."""
        propensity, group = self._expectation.propensity, self._expectation.group
        present = np.lexsort((propensity, group))
        present = present[propensity[present] > 0]
        size = min(len(present), _SAMPLED_NODES)
        sample = present[np.linspace(0, len(present) - 1, size).astype(int)]
        a, b = sample[np.stack(np.triu_indices(size, 1))]
        expected, sides = self._expectation.of(a, b), self._side(a, b)
        cuts = np.full((_SIDES, _BANDS), np.inf)
        cuts[:, 0] = 0
        for side, row in enumerate(cuts):
            values = expected[(sides == side) & (expected > 0)]
            number = min(int(len(values) * (len(present) / size) ** 2 / _FEWEST_PAIRS), _BANDS)
            if number > 1:
                # Just above the quantiles, so that rounding never parts pairs that tie there.
                row[1:number] = np.quantile(values, np.arange(1, number) / number) * (1 + 1e-6)
        return cuts

    def _list_partners(self, activity: np.ndarray) -> np.ndarray:
        """``[n, classes, bands]``: each node's possible partners."""
        present = np.flatnonzero(self._expectation.propensity)
        a, b = (present[end] for end in np.triu_indices(len(present), 1))
        band, shape = self.band(a, b), (len(activity), activity.max() + 1, _SIDES * _WIDTH)
        cells = [np.ravel_multi_index((i, activity[j], band), shape) for i, j in [(a, b), (b, a)]]
        return np.bincount(np.concatenate(cells), minlength=np.prod(shape)).reshape(shape)

    def _count_partners(self, activity: np.ndarray) -> np.ndarray:
        """The same for a plain product, which needs no list of the pairs."""
        propensity, group = self._expectation.propensity, self._expectation.group
        num_classes, nodes = int(activity.max()) + 1, np.flatnonzero(propensity)
        counts = np.zeros((len(group), num_classes, _SIDES, _WIDTH), dtype=np.int32)
        for rows in group_rows((group * num_classes + activity)[nodes]):
            first, partners = nodes[rows[0]], np.sort(propensity[nodes[rows]])
            between = (self._group[nodes] != self._group[first]).astype(np.int64)
            scale = propensity[nodes] * self._expectation.factor[group[nodes], group[first]]
            # A partner falls below a cut if its propensity is at most the cut over this scale.
            limits = np.full((len(nodes), _BANDS), np.inf)
            np.divide(self._cuts[between], scale[:, None], limits, where=scale[:, None] > 0)
            below = np.searchsorted(partners, limits, side="right")
            counts[nodes, activity[first], between] += np.diff(below, prepend=0, append=len(rows))
        by_band = counts.reshape(len(group), num_classes, _SIDES * _WIDTH)
        # Nobody is their own partner.
        by_band[nodes, activity[nodes], self.band(nodes, nodes)] -= 1
        return by_band


def _places(scores: np.ndarray, band: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each edge, how many of its band score higher, and how many at least as high."""
    scores = scores.round(6)  # Rounding in the weights must not break a tie.
    order = np.argsort(-scores)
    order = order[np.argsort(band[order].astype(np.int8), kind="stable")]
    starts = run_starts(band[order], scores[order])
    lengths = np.diff(starts, append=len(order))
    ahead, tied = np.empty((2, len(order)), dtype=np.int64)
    ahead[order] = np.repeat(starts - np.searchsorted(band[order], band[order][starts]), lengths)
    tied[order] = np.repeat(lengths, lengths)
    return ahead, ahead + tied
