"""The regression: ``log M = log exposure + u_a + u_b + x beta``, with variance ``M + psi M**2``.

statsmodels fits the same model, and the tests hold the two equal. It would hold a column for each
individual in its design, though, which makes each step n times slower than the one here.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import brentq

_STEPS, _LONGEST_STEP, _TOLERANCE = 100, 3.0, 1e-8
_RIDGE = 1e-12
"""In a star, or where a class never meets, some direction has no information at all."""


class Design(NamedTuple):
    """Some pairs of the individuals ``0 ... size - 1``, each of whom is in at least one."""

    a: np.ndarray
    b: np.ndarray
    size: int
    terms: np.ndarray
    """``[pairs, K]``"""

    def without(self, term: int) -> "Design":
        return self._replace(terms=np.delete(self.terms, term, axis=1))

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        """The design matrix times the individuals' coefficients followed by the terms'."""
        own, shared = coefficients[: self.size], coefficients[self.size :]
        return own[self.a] + own[self.b] + self.terms @ shared

    def by_individual(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.a, values, self.size) + np.bincount(self.b, values, self.size)

    def transposed_times(self, values: np.ndarray) -> np.ndarray:
        return np.concatenate([self.by_individual(values), values @ self.terms])

    def solve(self, weights: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Divide by the information matrix, ``design' * weights * design``."""
        n, width = self.size, self.size + self.terms.shape[1]
        information = np.zeros((width, width))  # Only its upper triangle is read.
        information[self.a, self.b] = weights
        information[range(n), range(n)] = self.by_individual(weights)
        for k, term in enumerate(self.terms.T):
            information[:, n + k] = self.transposed_times(weights * term)
        diagonal = information.diagonal()
        information[np.diag_indices(width)] = diagonal + _RIDGE * (diagonal + diagonal.mean())
        return cho_solve(cho_factor(information, check_finite=False), right, check_finite=False)

    def left_of(self, term: int, weights: np.ndarray) -> np.ndarray:
        """What is left of a term after a weighted regression on the individuals and the others."""
        rest, values = self.without(term), self.terms[:, term]
        return values - rest.times(rest.solve(weights, rest.transposed_times(weights * values)))


class Fit(NamedTuple):
    coefficients: np.ndarray
    means: np.ndarray
    psi: float

    @property
    def weights(self) -> np.ndarray:
        return self.means / (1 + self.psi * self.means)

    def scores(self, counts: np.ndarray) -> np.ndarray:
        """The residuals, weighted so that they sum to 0 against each column of the design."""
        return (counts - self.means) / (1 + self.psi * self.means)

    def log_likelihood(self, counts: np.ndarray) -> float:
        """The negative binomial's, without the part that only depends on the counts and psi."""
        if not self.psi:
            return float(counts @ np.log(self.means) - self.means.sum())
        spread = np.log1p(self.psi * self.means)
        return float(counts @ np.log(self.means) - (counts + 1 / self.psi) @ spread)


def fit_model(design: Design, counts: np.ndarray, offset: np.ndarray) -> Fit:
    """With psi from Pearson's moment equation (Breslow, 1984), in turns with the coefficients."""
    fit = fit_at(design, counts, offset, 0)
    freedom = len(counts) - len(fit.coefficients)
    for _ in range(_STEPS):
        psi = _pearson_psi(counts, fit.means, freedom)
        if abs(psi - fit.psi) <= 1e-4 * psi:
            break
        fit = fit_at(design, counts, offset, psi, fit.coefficients)
    return fit


def fit_at(
    design: Design,
    counts: np.ndarray,
    offset: np.ndarray,
    psi: float,
    start: np.ndarray | None = None,
) -> Fit:
    """Newton's method at a fixed psi. It stops where a coefficient runs off without gain."""

    def at(coefficients: np.ndarray) -> Fit:
        means = np.exp(np.clip(offset + design.times(coefficients), -300, 300))
        return Fit(coefficients, means, psi)

    if start is None:
        own = np.log(design.by_individual(counts) / design.by_individual(np.exp(offset))) / 2
        start = np.concatenate([own, np.zeros(design.terms.shape[1])])
    fit = at(start)
    height = fit.log_likelihood(counts)
    for _ in range(_STEPS):
        gradient = design.transposed_times(fit.scores(counts))
        curvature = fit.weights * (1 + psi * counts) / (1 + psi * fit.means)
        step = design.solve(curvature, gradient)
        if gradient @ step < _TOLERANCE * min(counts.mean(), 1):
            return at(fit.coefficients + step) if np.abs(step).max() < 0.01 else fit
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(30):
            if (reached := (ahead := at(fit.coefficients + step)).log_likelihood(counts)) > height:
                break
            step /= 2
        else:
            break  # What is left to gain is lost in rounding.
        fit, height = ahead, reached
    return fit


def _pearson_psi(counts: np.ndarray, means: np.ndarray, freedom: int) -> float:
    squares = (counts - means) ** 2 / means

    def excess(psi: float) -> float:
        return float((squares / (1 + psi * means)).sum() - freedom)

    if freedom < 1 or excess(0) <= 0:
        return 0.0
    high = 1 / means.max()
    while excess(high) > 0:
        high *= 8
    return float(brentq(excess, 0, high, rtol=1e-8, xtol=1e-300))
