"""The regression: ``log M = log exposure + u_a + u_b + x beta``, with variance ``M + psi M**2``.

Counts whose variance is ``phi M + psi M**2``, such as seconds, have that form once they are divided
by ``phi``.

statsmodels fits the same model, and the tests hold the two equal. It would hold a column for each
individual in its design, though, which makes each step n times slower than the one here.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import brentq

from .._arrays import combined

_STEPS, _LONGEST_STEP, _TOLERANCE = 100, 3.0, 1e-8
_MIXES = np.append(0, np.logspace(-2, 4, 25))
"""Ratios of ``psi M**2`` to ``phi M``, for a pair of average size."""
_RIDGE = 1e-12
"""In a star, or where a class never meets, some direction has no information at all."""
_RIDGE_OF_ROLES = 1e-9
"""With direction that is always so: all givers may rise by as much as all receivers fall."""


class Design(NamedTuple):
    """Some pairs of the individuals ``0 ... size - 1``, each of whom is in at least one.

    Where pairs are ordered, an individual is there twice: as a giver, and further on as a receiver.
    """

    a: np.ndarray
    b: np.ndarray
    size: int
    terms: np.ndarray
    """``[pairs, K]``"""
    who: np.ndarray | None = None
    """``[size]`` for ordered pairs: the real individual behind each giver and receiver."""

    @property
    def ridge(self) -> float:
        return _RIDGE if self.who is None else _RIDGE_OF_ROLES

    @property
    def num_individuals(self) -> int:
        return self.size if self.who is None else len(np.unique(self.who))

    def by_cluster(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sums for each pair and for each real individual, over both directions."""
        if self.who is None:
            return values, self.by_individual(values)
        a, b = self.who[self.a], self.who[self.b]
        pair = combined(np.minimum(a, b), np.maximum(a, b))
        return np.bincount(pair, values), np.bincount(self.who, self.by_individual(values))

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

    def information(self, weights: np.ndarray) -> np.ndarray:
        """``design' * weights * design``. Among the individuals, only its upper triangle is set."""
        n, width = self.size, self.size + self.terms.shape[1]
        found = np.zeros((width, width))
        found[self.a, self.b] = weights
        found[np.diag_indices(n)] = self.by_individual(weights)
        for k, term in enumerate(self.terms.T):
            found[:, n + k] = self.transposed_times(weights * term)
        return found

    def solve(self, weights: np.ndarray, right: np.ndarray) -> np.ndarray:
        return solve(self.information(weights), right, self.ridge)

    def left_of(self, term: int, weights: np.ndarray) -> np.ndarray:
        """What is left of a term after a weighted regression on the individuals and the others."""
        rest, values = self.without(term), self.terms[:, term]
        return values - rest.times(rest.solve(weights, rest.transposed_times(weights * values)))


class AllPairs(NamedTuple):
    """The pairs of ``np.triu_indices``, with their terms.

    Ordered pairs are those, and then the same again the other way round. As a receiver, an
    individual then has its own number plus that of all individuals.
    """

    a: np.ndarray
    b: np.ndarray
    num_nodes: int
    values: np.ndarray
    """``[pairs, K]``"""
    has_values: np.ndarray
    is_ordered: bool = False

    @classmethod
    def of(cls, size: int, is_ordered: bool) -> "AllPairs":
        """Without any terms."""
        a, b = np.triu_indices(size, 1)
        if is_ordered:
            a, b = np.concatenate([a, b]), np.concatenate([b, a]) + size
        has_values = np.ones(len(a), dtype=bool)
        return cls(a, b, size * (1 + is_ordered), np.zeros((len(a), 0)), has_values, is_ordered)

    def ends(self, rows: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """The two individuals of these pairs, by their own numbers."""
        return self.a[rows], self.b[rows] - self.is_ordered * self.num_nodes // 2

    def members(self, rows: np.ndarray) -> np.ndarray:
        """``[n]``: whether an individual is in any of these pairs."""
        is_member = np.zeros(self.num_nodes, dtype=bool)
        is_member[self.a[rows]] = is_member[self.b[rows]] = True
        return is_member

    def can_inform(self, rows: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Which of these pairs have all values, and two members who were seen with somebody."""
        has_values = self.has_values[rows]
        is_seen = self.members(rows[has_values & (counts > 0)])
        return has_values & is_seen[self.a[rows]] & is_seen[self.b[rows]]

    def design(self, rows: np.ndarray, terms: np.ndarray | None = None) -> Design:
        """``terms`` are those of the rows at some time, in place of their usual ones."""
        is_member = self.members(rows)
        number = is_member.cumsum() - 1
        who = np.flatnonzero(is_member) % (self.num_nodes // 2) if self.is_ordered else None
        if terms is None:
            terms = self.values.take(rows, axis=0)
        return Design(number[self.a[rows]], number[self.b[rows]], int(number[-1]) + 1, terms, who)


def solve(information: np.ndarray, right: np.ndarray, ridge: float) -> np.ndarray:
    """Divide by a matrix of which only the upper triangle is read. Its diagonal is changed."""
    diagonal = information.diagonal()
    information[np.diag_indices(len(diagonal))] = diagonal + ridge * (diagonal + diagonal.mean())
    return cho_solve(cho_factor(information, check_finite=False), right, check_finite=False)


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


def fit_model(design: Design, counts: np.ndarray, offset: np.ndarray) -> tuple[Fit, float]:
    """The fit to ``counts / phi``, and phi.

    psi comes from Pearson's moment equation (Breslow, 1984), in turns with the coefficients.
    """
    fit, phi = fit_at(design, counts, offset, 0), 1.0
    freedom = len(counts) - len(fit.coefficients)
    # Poisson's fit follows the largest counts, and so makes the small ones look noisier.
    for steps_for_psi in (1, _STEPS):
        before, phi = phi, _phi(counts, fit.means * phi, freedom)
        coefficients = fit.coefficients.copy()
        coefficients[: design.size] += np.log(before / phi) / 2
        fit = Fit(coefficients, fit.means * before / phi, np.nan)
        for _ in range(steps_for_psi):
            psi = estimate_dispersion(counts / phi, fit.means, freedom)
            if abs(psi - fit.psi) <= 1e-4 * psi:
                break
            fit = fit_at(design, counts / phi, offset, psi, fit.coefficients)
    return fit, phi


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


def _phi(counts: np.ndarray, means: np.ndarray, freedom: int) -> float:
    """How many of the counts' units come together, as the seconds of one bout do. At least 1.

    Each mix of the variance's two parts is tried, and the likeliest under normal errors is kept.
    """
    if freedom < 1:
        return 1.0
    squares, trials = (counts - means) ** 2 / means, []
    for mix in _MIXES / means.mean():
        shape = 1 + mix * means
        spread = (squares / shape).sum() / freedom
        phi = max(spread, 1.0)
        trials.append((np.log(phi * shape).mean() + spread / phi, phi))
    return float(min(trials)[1])


def estimate_dispersion(counts: np.ndarray, fitted: np.ndarray, df_resid: int) -> float:
    """The psi at which the squared residuals are as large as ``M + psi M**2`` says."""
    squares = (counts - fitted) ** 2 / fitted

    def excess(psi: float) -> float:
        return float((squares / (1 + psi * fitted)).sum() - df_resid)

    if df_resid < 1 or excess(0) <= 0:
        return 0.0
    high = 1 / fitted.max()
    while excess(high) > 0:
        high *= 8
    return float(brentq(excess, 0, high, rtol=1e-8, xtol=1e-300))
