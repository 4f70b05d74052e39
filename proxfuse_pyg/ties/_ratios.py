"""An interval for each pair's ratio of observed to expected.

A pair's own variance is too small just when its count is low, so one law of noise is fitted to all
pairs: a weight with the mean ``M`` in a period has the variance ``phi M + psi M**2``. The interval
holds the ratios under which the pair's total would be no surprise.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from .._arrays import one_observation, quotient

_BINS = 8
_LEAST_SPREAD = 1e-6
"""Below this the count is as good as Poisson's, and the F distribution needs a finite size."""


class _Noise(NamedTuple):
    phi: float
    psi: float


class RatioSums:
    """What the intervals need of each pair, added up period by period."""

    def __init__(self, num_pairs: int) -> None:
        self.periods = np.zeros(num_pairs, dtype=np.int32)
        """Those in which the pair is expected anything."""
        self.observed, self.expected, self.expected_by_role = np.zeros((3, num_pairs))
        self.observed_squares, self.expected_squares = np.zeros((2, num_pairs))
        self.pearson = np.zeros(num_pairs)
        """The sum of ``observed**2 / expected``."""
        self._weights: list[np.ndarray] = []

    def add(
        self, rows: np.ndarray, observed: np.ndarray, expected: np.ndarray, by_role: np.ndarray
    ) -> None:
        """``rows`` says where the pairs that are present in the period stand among all."""
        self.periods[rows] += expected > 0
        self.expected[rows] += expected
        self.expected_by_role[rows] += by_role
        self.expected_squares[rows] += expected**2
        self.observed[rows] += observed
        self.observed_squares[rows] += observed**2
        self.pearson[rows] += quotient(observed**2, expected)
        self._weights.append(np.unique(observed[observed > 0]))

    def intervals(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The low and the high end of each ratio, or NaN for a pair that is expected nothing."""
        low, high = np.full((2, len(self.periods)), np.nan)
        rows = np.flatnonzero(self.expected > 0)
        phi, psi = self._noise(rows)
        expected, by_role = self.expected[rows], self.expected_by_role[rows]
        spread = np.maximum(psi * self.expected_squares[rows] / expected**2, _LEAST_SPREAD)
        least, most = _limits_of_mean(self.observed[rows] / phi, spread, (1 - confidence) / 2)
        # Two who are never followed are seldom seen together, whatever they prefer. The roles allow
        # for that, and a ratio is only clearly high or low if it is so under both expectations.
        low[rows] = phi * least / np.maximum(expected, by_role)
        with np.errstate(divide="ignore", over="ignore"):
            high[rows] = phi * most / np.minimum(expected, by_role)
        return low, high

    def _noise(self, rows: np.ndarray) -> _Noise:
        """From how pairs vary between periods, so that lasting preferences are no part of it."""
        has_zeros = not self.observed[rows].all()
        least = one_observation(np.concatenate(self._weights), has_zeros)
        repeated = rows[(self.periods[rows] > 1) & (self.observed[rows] > 0)]
        if len(repeated):
            seen, expected = self.observed[repeated], self.expected[repeated]
            # Pearson's statistic around the pair's own ratio, and what phi and psi add to its mean.
            found = expected * self.pearson[repeated] - seen**2
            by_phi = seen * (self.periods[repeated] - 1)
            by_psi = seen**2 - self.observed_squares[repeated]
            size = expected / self.periods[repeated]
        else:
            # One period shows no such variation. That between pairs is at least as large.
            size = self.expected[rows]
            found, by_phi, by_psi = (self.observed[rows] - size) ** 2, size, size**2
        return _fitted_noise(found, by_phi, by_psi, size, least)


def _fitted_noise(
    found: np.ndarray, by_phi: np.ndarray, by_psi: np.ndarray, size: np.ndarray, least: float
) -> _Noise:
    """A line through pairs of like size, with phi no smaller than one observation."""
    from scipy.optimize import nnls  # It is slow to import, and workers do without.

    size = (size / size.max()).round(9)
    cuts = np.quantile(size, np.arange(1, _BINS) / _BINS, method="lower")
    like = np.searchsorted(cuts, size)
    found, by_phi, by_psi = (np.bincount(like, x) for x in (found, by_phi, by_psi))
    # Each bin counts by its relative error, or the largest pairs alone would settle the line.
    scale = np.maximum(found, least * by_phi).clip(min=1e-300)
    columns = np.column_stack([least * by_phi, by_psi]) / scale[:, None]
    (further, psi), _ = nnls(columns, (found - least * by_phi) / scale)
    return _Noise(least * (1 + further), psi)


def _limits_of_mean(
    count: np.ndarray, spread: np.ndarray, tail: float
) -> tuple[np.ndarray, np.ndarray]:
    """Exact limits for a negative binomial count with the variance ``mean + spread * mean**2``."""
    size, seen = 1 / spread, count > 0
    low = np.zeros(len(count))
    with np.errstate(over="ignore"):
        high = size * np.expm1(-np.log(tail) / size)  # For a count of 0, which most pairs have.
    count, size = count[seen], size[seen]
    low[seen] = count * fdtri(2 * count, 2 * size, tail)
    high[seen] = (count + 1) * fdtri(2 * count + 2, 2 * size, 1 - tail)
    return low, high
