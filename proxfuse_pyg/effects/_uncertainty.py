"""How far an effect could be chance, where pairs that share an individual are not independent."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr, stdtrit

from ._model import Design, Fit, fit_at

NO_INFORMATION = 1e-5
"""A term has run off once the pairs that inform it are expected this seldom in all."""


class Estimate(NamedTuple):
    """One term at one level, on the scale of the log ratio."""

    value: float
    """It is infinite if a class of pairs never met."""
    error: float
    freedom: float
    p: float
    bound: float = np.nan
    """For an infinite value, the one finite end of its interval."""

    def widened(self, factor: float) -> "Estimate":
        """With a standard error that is so many times as large."""
        if np.isinf(self.value):
            return self
        return wald(self.value, self.error * factor, self.freedom)

    def with_p(self, other_p: float, confidence: float) -> tuple[float, float, float]:
        """The interval, and the larger p-value. The interval excludes 0 only if that does."""
        p, alpha = max(self.p, other_p), 1 - confidence
        if np.isinf(self.value):
            bound = self.bound
            if p > alpha:
                bound = max(bound, 0) if self.value < 0 else min(bound, 0)
            return min(self.value, bound), max(self.value, bound), p
        error = self.error
        if p > alpha >= self.p:
            error = abs(self.value) / max(stdtrit(self.freedom, 1 - p / 2), 1e-3)
        half = error * stdtrit(self.freedom, 1 - alpha / 2)
        return self.value - half, self.value + half, p


class Finding(NamedTuple):
    """One row of the table."""

    level: int
    """Its position. That of all levels together is the last."""
    estimate: Estimate
    relabelled: float
    """The p-value from relabelling the individuals."""
    plain_ratio: float
    about: Mapping[str, float | str]


UNKNOWN = Estimate(np.nan, np.nan, np.nan, np.nan)


def wald(value: float, error: float, freedom: float) -> Estimate:
    return Estimate(value, error, freedom, 2 * stdtr(freedom, -abs(value) / error))


def effective_number(shares: np.ndarray) -> float:
    """Kish's: how many equal shares would be as concentrated as these."""
    return float(shares.sum() ** 2 / (shares**2).sum())


def estimates(
    design: Design, counts: np.ndarray, offset: np.ndarray, fit: Fit, confidence: float
) -> list[Estimate]:
    """Wald's, from the largest of three variances.

    They are the model's, the sandwich by pair (HC2 of MacKinnon and White, 1985), and the sandwich
    over pairs that share an individual (Fafchamps and Gubert, 2007; Aronow, Samii and Assenova,
    2015). Each is too small in some studies, and the largest seldom is. The two directions of a
    pair are one cluster.
    """
    weights, scores, found = fit.weights, fit.scores(counts), []
    inflated = scores / np.sqrt(np.maximum(1 - _leverages(design, weights), 1e-6))
    for k, value in enumerate(fit.coefficients[design.size :]):
        left = design.left_of(k, weights)
        information = weights * left**2
        if (total := information.sum()) < NO_INFORMATION * min(counts.mean(), 1):
            found.append(_one_sided(design, counts, offset, fit, k, confidence))
            continue
        of_pairs, of_individuals = design.by_cluster(left * inflated)
        by_pair = (of_pairs**2).sum()
        shared = (of_individuals**2).sum() - by_pair
        error = np.sqrt(max(total, by_pair, shared)) / total
        # Two individuals make one independent pair.
        freedom = max(effective_number(design.by_cluster(information)[1]) / 2 - 1, 2)
        found.append(wald(value, error, freedom))
    return found


def _leverages(design: Design, weights: np.ndarray) -> np.ndarray:
    n, a, b, terms = design.size, design.a, design.b, design.terms
    inverse = design.solve(weights, np.eye(n + terms.shape[1]))
    own = inverse[a, a] + inverse[b, b] + 2 * inverse[a, b]
    mixed = 2 * (inverse[a, n:] + inverse[b, n:]) + terms @ inverse[n:, n:]
    return weights * (own + (mixed * terms).sum(axis=1))


def _one_sided(
    design: Design, counts: np.ndarray, offset: np.ndarray, fit: Fit, term: int, confidence: float
) -> Estimate:
    """Where a class never met: the ratio under which that has the chance 1 - confidence.

    The likelihood ratio is that chance, as ``exp(-mean)`` is for a Poisson count of 0.
    """
    rest, best = design.without(term), fit.log_likelihood(counts)
    reached = fit.coefficients[design.size + term]

    def log_chance(value: float) -> float:
        held = fit_at(rest, counts, offset + value * design.terms[:, term], fit.psi)
        return held.log_likelihood(counts) - best

    limit, far = np.log(1 - confidence), -np.sign(reached) * 30
    if not log_chance(far) < limit < log_chance(reached):
        return UNKNOWN
    bound = brentq(lambda value: log_chance(value) - limit, reached, far, xtol=1e-4)
    return Estimate(np.sign(reached) * np.inf, np.nan, np.nan, min(np.exp(log_chance(0)), 1), bound)
