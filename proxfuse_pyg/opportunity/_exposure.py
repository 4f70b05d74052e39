"""An opportunity that the user gives for each pair."""

import numpy as np

from .._arrays import quotient
from .._checks import InputError
from ..signal import MultiplexSignal, Pairs
from ._factors import Opportunity
from ._sampling_effort import SamplingEffort

_SWEEPS, _LEAST_PACE = 200, 1e-4


class GivenExposure(SamplingEffort):
    """The user's exposure for the whole study, spread over the periods that a pair shares.

    Some periods were watched more than others. That shows in the exposure of the pairs who shared
    them, and each period gets its share accordingly.

    Args:
        signal: A signal that has its counts.
        exposure: ``[n, n]``, with NaN for a pair that is left out.
        part: ``[n]`` each individual's part.
        troop: ``[T, n]`` if two have an opportunity only while they are of one troop.
    """

    def __init__(
        self,
        signal: MultiplexSignal,
        exposure: np.ndarray,
        part: np.ndarray,
        troop: np.ndarray | None = None,
    ) -> None:
        super().__init__(signal, None, troop=troop)
        self.exposure = exposure
        # Somebody who was never seen with anybody may still have been watched.
        self.is_present[:, ~self.is_present.any(axis=0)] = True
        self._check()
        self._pace = self._fitted_pace(part)
        self._whole = self.shared_time(slice(None), np.arange(len(part)), self._pace)

    @property
    def rule(self) -> str:
        return "given"

    def is_watched(self, position: int, pairs: Pairs) -> np.ndarray:
        return np.ones(len(pairs.a), dtype=bool)

    def in_factors(self, periods: slice) -> Opportunity:
        """Here a pair that has no value gets what its two members usually had."""
        found = self._opportunity_of_all(periods, np.arange(self.signal.num_nodes))
        is_lacking = np.isnan(self.exposure)
        for t in range(len(self.signal))[periods]:
            a, b, _ = self.signal.pairs_at(t)
            is_lacking[a, b] = is_lacking[b, a] = is_lacking[a, b] | (found[a, b] == 0)
        is_known = found > 0
        overall = found.sum() / is_known.sum() if is_known.any() else 1
        usual = quotient(found.sum(axis=1), is_known.sum(axis=1), overall)
        return Opportunity.of_matrix(np.where(is_lacking, np.outer(usual, usual) / overall, found))

    def _opportunity_of_all(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        among = np.ix_(nodes, nodes)
        whole = self._whole[among]
        # Two whose sightings do not overlap get an even share, since nothing says when they had it.
        evenly = len(range(len(self.signal))[periods]) / len(self.signal)
        share = np.full(whole.shape, evenly)
        np.divide(self.shared_time(periods, nodes, self._pace), whole, out=share, where=whole > 0)
        found = np.nan_to_num(self.exposure[among]) * share
        np.fill_diagonal(found, 0)
        return found

    def _fitted_pace(self, part: np.ndarray) -> np.ndarray:
        """``[T, n]`` what a period adds to the exposure of a pair in each individual's part."""
        is_known = (part[:, None] == part) & ~np.isnan(self.exposure)
        np.fill_diagonal(is_known, False)
        exposure, here = np.where(is_known, self.exposure, 0), self.is_present.astype(float)
        members = np.equal.outer(part, np.unique(part)).astype(float)

        def of_parts(values: np.ndarray) -> np.ndarray:
            """The sum over the pairs who are there in each period."""
            return (here * (here @ values)) @ members @ members.T

        pace, num_pairs = np.ones(here.shape), of_parts(is_known.astype(float))
        # Proportional fitting, as in Richardson and Lucy's deconvolution.
        for _ in range(_SWEEPS if np.ptp(here, axis=0).any() else 0):
            fitted = (pace * here).T @ here
            excess = quotient(exposure, fitted)
            pace *= of_parts(excess) / num_pairs.clip(min=1)
        # A period that no exposure speaks for may still have observations.
        return pace + _LEAST_PACE * pace.mean(axis=0)

    def _check(self) -> None:
        counts = np.zeros(self.exposure.shape)
        for t in range(len(self.signal)):
            a, b, values = self.observed(t, range(self.signal.num_levels))
            counts[a, b] += values
        is_bad = np.triu((self.exposure < 0) | ((self.exposure == 0) & (counts > 0)), 1)
        if is_bad.any():
            a, b = np.argwhere(is_bad)[0]
            names = self.signal.node_names
            raise InputError(
                f"{names[a]!r} and {names[b]!r} have {counts[a, b]:g} observations, and an "
                f"exposure of {self.exposure[a, b]:g}. An exposure cannot be negative, nor 0 for "
                "a pair that was seen."
            )


class ExposureByPeriod(GivenExposure):
    """The user's exposure in each period, as ``[T, n, n]``, which needs no spreading."""

    def __init__(
        self,
        signal: MultiplexSignal,
        exposure: np.ndarray,
        by_period: np.ndarray,
        troop: np.ndarray | None,
    ) -> None:
        SamplingEffort.__init__(self, signal, None, troop=troop)
        self.exposure, self._by_period = exposure, by_period
        self.is_present = by_period.sum(axis=2) > 0
        self._check()

    def is_watched(self, position: int, pairs: Pairs) -> np.ndarray:
        return self._by_period[position, pairs.a, pairs.b] > 0

    def _opportunity_of_all(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        return self._by_period[periods].sum(axis=0)[np.ix_(nodes, nodes)]
