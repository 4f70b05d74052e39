"""The test: does a stretch of periods differ from the rest by more than steady drift explains?"""

from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ._agreement import Agreement
from ._shuffles import does_order_matter

_SMALLEST_EIGENVALUE, _FEWEST_DEGREES = 0.01, 3
_EXAMINED = 100
"""Step 5 can only raise a p-value, so it is taken for just the best candidates."""


class Break(NamedTuple):
    position: int
    """That of the new era's first period."""
    change: float
    p: float


class Regression:
    """Of the agreement of every two periods, on each of the two, their lag, and known changes.

    Args:
        agreement: With its weights.
        times: ``[T]`` when each period was.
        known: ``[T, T]`` each, the further terms.
    """

    def __init__(self, agreement: Agreement, times: np.ndarray, known: list[np.ndarray]) -> None:
        self._agreement, self.size = agreement, len(times)
        self.s, self.t = s, t = np.nonzero(np.triu(agreement.weights))
        self.roots = np.sqrt(agreement.weights[s, t])
        lag, own = times[t] - times[s], np.eye(self.size)
        columns = [own[s] + own[t], lag / lag.max(initial=1), np.log(lag), lag < 1.5]
        design = np.column_stack([*columns, *(term[s, t] for term in known)])
        self.basis = _orthonormal(design * self.roots[:, None])
        self.residuals = self._left_of(agreement.values)
        self.freedom = len(s) - self.basis.shape[1] - 1

    @property
    def can_test(self) -> bool:
        return self.freedom >= _FEWEST_DEGREES

    def test(self, is_across: np.ndarray) -> tuple[float, float]:
        """How much less the ``[T, T]`` periods that are across agree, and its one-sided p-value."""
        left = self._left_of(is_across)
        information = left @ left
        if not self.can_test or information < 1e-9 * (self.roots**2).sum():
            return np.nan, np.nan
        change = -(left @ self.residuals) / information
        squares = max(self.residuals @ self.residuals - change**2 * information, 1e-30)
        variance = squares / self.freedom / information

        # Values that share a period, or that are of like periods, are not independent.
        along = self._variance(left) / information
        elsewhere = (self._variance_left - along) / self.freedom
        variance *= max(along / max(elsewhere, 1e-9), 1)
        return change, float(stdtr(self.freedom, -change / np.sqrt(variance)))

    def screen(self, start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The change and the t of many stretches, as if the values were independent."""
        # Beside a term for each period, "just one is inside" says the same as "both are inside".
        columns = np.column_stack([self.roots, self.residuals, self.basis]) * self.roots[:, None]
        running = np.zeros((self.size + 1, self.size + 1, columns.shape[1]))
        running[self.s + 1, self.t + 1] = columns
        for axis in (0, 1):
            np.cumsum(running, axis=axis, out=running)
        inside = running[stop, stop] - running[start, stop]

        information = inside[:, 0] - (inside[:, 2:] ** 2).sum(axis=1)
        information[information < 1e-9 * (self.roots**2).sum()] = np.nan
        slope = inside[:, 1] / information
        squares = (self.residuals @ self.residuals - slope**2 * information).clip(min=1e-30)
        return slope / 2, slope * np.sqrt(information * self.freedom / squares)

    def _left_of(self, matrix: np.ndarray) -> np.ndarray:
        values = matrix[self.s, self.t] * self.roots
        return values - self.basis @ (self.basis.T @ values)

    @cached_property
    def _correlation(self) -> np.ndarray:
        values, vectors = np.linalg.eigh(self._agreement.values + np.eye(self.size))
        return (vectors * values.clip(min=_SMALLEST_EIGENVALUE)) @ vectors.T

    def _variance(self, coefficients: np.ndarray) -> float:
        """Of a sum of the values, whose covariances are ``S_su S_tv + S_sv S_tu``."""
        matrix = np.zeros((self.size, self.size))
        matrix[self.s, self.t] = matrix[self.t, self.s] = coefficients
        product = matrix @ self._correlation
        return float((product * product.T).sum() / 2)

    @cached_property
    def _variance_left(self) -> float:
        """The values' summed variance, less what the regression takes up."""
        s, t, correlation = self.s, self.t, self._correlation
        whole = (correlation[s, s] * correlation[t, t] + correlation[s, t] ** 2).sum()
        return float(whole - sum(map(self._variance, self.basis.T)))


def search(
    agreement: Agreement, times: np.ndarray, alpha: float, least_change: float, most: int
) -> list[Break]:
    """Accept the best stretch and look again, until none is left or ``most`` are accepted."""
    size = len(times)
    start, stop = np.triu_indices(size + 1, 2)
    # An era of one period could not be told from that period's own noise.
    is_candidate = (start >= 2) & (stop != size - 1)
    start, stop = start[is_candidate], stop[is_candidate]
    # Half of alpha goes to the stretches that run to the end, and half to those inside.
    runs_to_end = stop == size
    factor = 2 * np.where(runs_to_end, runs_to_end.sum(), (~runs_to_end).sum())

    known: list[np.ndarray] = []
    found: dict[int, Break] = {}
    while len(known) < most and (regression := Regression(agreement, times, known)).can_test:
        change, t = regression.screen(start, stop)
        beside = [position + step for position in found for step in (-1, 1)]
        is_open = (change >= least_change) & ~np.isin(start, beside) & ~np.isin(stop, beside)
        least_p = np.where(is_open, factor * stdtr(regression.freedom, -t), np.inf)
        best, best_p = None, alpha
        for k in np.lexsort((-t, least_p))[:_EXAMINED]:
            if least_p[k] > best_p:
                break
            p = factor[k] * regression.test(_across(size, start[k], stop[k]))[1]
            if p < best_p:
                best, best_p = k, p
        if best is None or not (known or does_order_matter(agreement, alpha)):
            break
        known.append(_across(size, start[best], stop[best]))
        for position in {int(start[best]), int(stop[best])} - {size}:
            found.setdefault(position, Break(position, float(change[best]), best_p))
    return sorted(found.values())


def at_given(agreement: Agreement, times: np.ndarray, cuts: list[int]) -> list[Break]:
    """Each cut is tested on the eras at its two sides. Any other two eras may differ freely."""
    era = np.searchsorted(cuts, np.arange(len(times)), side="right")
    between = {
        (one, other): np.outer(era == one, era == other)
        for one, other in combinations(range(len(cuts) + 1), 2)
    }
    found = []
    for k, cut in enumerate(cuts):
        others = [term for eras, term in between.items() if eras != (k, k + 1)]
        found.append(Break(cut, *Regression(agreement, times, others).test(between[k, k + 1])))
    return found


def _across(size: int, start: int, stop: int) -> np.ndarray:
    """``[T, T]``: whether just one of two periods is inside a stretch."""
    is_inside = (start <= np.arange(size)) & (np.arange(size) < stop)
    return is_inside[:, None] != is_inside


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    """A basis of what they span."""
    if not len(columns):
        return np.zeros((0, 0))
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-9 * sizes.max()]
