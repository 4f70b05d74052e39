"""What each pair would get in a period if nobody had a preference.

The model is quasi-independence (Goodman, 1968): a table whose diagonal is empty by nature. The
familiar ``s_i s_j / sum(s)`` spends weight on that diagonal, so it expects too little of every real
pair, and least of those who are seen most.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from .._arrays import quotient
from ..signal import Pairs
from ._factors import Opportunity

_LONGEST_STEP = 1.0
"""In log x. A longer step can overshoot, since the totals grow exponentially along it."""


class Expectation:
    """``E_ij = x_i x_j F_gh``, where the total of each node and of each two groups is as observed.

    It is kept as its factors, so that no matrix of all pairs is ever needed. A star has no finite
    factors, since its leaves must be expected never to meet. The fit then approaches that limit,
    in which every pair is expected what it got.

    Attributes:
        strength: ``[n]`` the weighted degrees.
        group: ``[n]`` each node's group, numbered from 0.
        propensity: ``[n]`` x, which is 0 for a node that is absent.
        factor: ``[groups, groups]`` F, which is 0 for groups that never met.
    """

    _TOLERANCE = 1e-9
    """Every fitted total ends within this share of the observed one."""
    _SWEEPS, _DAMPING, _NEWTON_STEPS = 12, 1.0, 100

    def __init__(self, pairs: Pairs, group: np.ndarray) -> None:
        self.strength, self.group = pairs.strength(len(group)), group
        self._size = size = int(group.max(initial=0)) + 1
        between = np.bincount(group[pairs.a] * size + group[pairs.b], pairs.values, size**2)
        self._between = between.reshape(size, size) + between.reshape(size, size).T
        self._set_propensity(self._start())
        before = self.propensity
        # Proportional fitting settles an ordinary network in a few cheap sweeps. It crawls where
        # one node holds nearly all the weight of its group, and Newton's method does not.
        for step in range(self._SWEEPS + self._NEWTON_STEPS):
            totals = self.times(np.ones(len(group)))
            if (np.abs(totals - self.strength) <= self._TOLERANCE * self.strength).all():
                break
            if (totals[self.strength > 0] <= 0).any():  # On the way to a limit, rounding won.
                self._set_propensity(before)
                break
            before = self.propensity
            if step < self._SWEEPS:
                shortfall = quotient(self.strength, totals) ** self._DAMPING
                self._set_propensity(self.propensity * shortfall)
            else:
                self._set_propensity(self.propensity * np.exp(self._newton_step(totals)))

    def of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The expected weight of these pairs, which is 0 if either member is absent."""
        factor = self.factor[self.group[a], self.group[b]] if self._size > 1 else self.factor[0]
        return self.propensity[a] * self.propensity[b] * factor

    def times(self, vector: np.ndarray) -> np.ndarray:
        """The product of the matrix of expected weights and a vector."""
        return self.propensity * self._over_partners(self.propensity * vector, self.factor)

    def shares(self) -> np.ndarray:
        """``[n]``, whose products are the expected weights of the pairs within a group."""
        return self.propensity * np.sqrt(self.factor.diagonal())[self.group]

    def sum_of_squares(self) -> float:
        """Of the expected weights of all pairs."""
        squares = self.propensity**2
        return float(squares @ self._over_partners(squares, self.factor**2) / 2)

    def _start(self) -> np.ndarray:
        return self.strength

    def _set_propensity(self, propensity: np.ndarray) -> None:
        """Also set the factors that then give each two groups their observed total."""
        self.propensity = propensity / (propensity.max(initial=0) or 1)
        largest = np.zeros(self._size)
        np.maximum.at(largest, self.group, self.propensity)
        self._is_largest = self.propensity == largest[self.group]
        self.factor = quotient(self._between, self._over_blocks(self.propensity, self.propensity))

    def _newton_step(self, totals: np.ndarray) -> np.ndarray:
        """The change in log x that would close the gap in the totals, with F following it."""
        x, is_present = self.propensity, self.strength > 0
        scale = np.sqrt(np.where(is_present, totals, 1))

        def change_in_totals(scaled: np.ndarray) -> np.ndarray:
            step = scaled / scale
            moved = self._over_blocks(x * step, x)
            factor_falls = self.factor * quotient(self.factor * (moved + moved.T), self._between)
            change = step * totals + self.times(step) - x * self._over_partners(x, factor_falls)
            # Scaling a whole group changes nothing, so the system needs a trace of a ridge.
            return change / scale + 1e-13 * scaled

        system = LinearOperator((len(x), len(x)), change_in_totals, dtype=float)
        step = cg(system, (self.strength - totals) / scale, rtol=1e-3, maxiter=50)[0] / scale
        return step * min(1, _LONGEST_STEP / (np.abs(step).max() or 1))

    def _over_partners(self, values: np.ndarray, factor: np.ndarray) -> np.ndarray:
        """For each node i, the sum of ``factor[g_i, g_j] * values[j]`` over all j != i."""
        own = factor.diagonal()
        outside = (factor - np.diag(own)) @ np.bincount(self.group, values, self._size)
        return outside[self.group] + own[self.group] * self._rest_of_group(values)

    def _over_blocks(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """For each two groups, the sum of ``first[i] * second[j]`` over their members i != j."""
        sums = np.outer(*(np.bincount(self.group, v, self._size) for v in (first, second)))
        within = np.bincount(self.group, first * self._rest_of_group(second), self._size)
        np.fill_diagonal(sums, within)
        return sums

    def _rest_of_group(self, values: np.ndarray) -> np.ndarray:
        """The sum over a node's own group without it.

        The largest are summed apart, or a hub's partners would be lost in rounding beside it.
        """
        large = values * self._is_largest
        small = values - large
        return (np.bincount(self.group, large, self._size)[self.group] - large) + (
            np.bincount(self.group, small, self._size)[self.group] - small
        )


class _GivenOpportunity(Expectation):
    """``E_ij = O_ij x_i x_j F_gh``. Every pair that has a weight must have an opportunity."""

    _TOLERANCE = 1e-7
    # Troops that are fitted together would swing up and down for ever under whole steps.
    _SWEEPS, _DAMPING, _NEWTON_STEPS = 4, 0.5, 30

    def __init__(self, pairs: Pairs, group: np.ndarray, opportunity: Opportunity) -> None:
        self._opportunity = opportunity
        self._members = np.equal.outer(group, np.arange(group.max(initial=0) + 1)).astype(float)
        super().__init__(pairs, group)

    def of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return super().of(a, b) * self._opportunity.of(a, b)

    def sum_of_squares(self) -> float:
        present = np.flatnonzero(self.propensity)
        a, b = np.triu_indices(len(present), 1)
        return float((self.of(present[a], present[b]) ** 2).sum())

    def _start(self) -> np.ndarray:
        offered = self._opportunity.times((self.strength > 0)[:, None] * 1.0)[:, 0]
        return np.sqrt(quotient(self.strength, offered))

    def _over_partners(self, values: np.ndarray, factor: np.ndarray) -> np.ndarray:
        return (self._by_group_of_partner(values) * factor[self.group]).sum(axis=1)

    def _over_blocks(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (self._members.T * first) @ self._by_group_of_partner(second)

    def _by_group_of_partner(self, values: np.ndarray) -> np.ndarray:
        """``[n, groups]`` the sum of ``O_ij * values[j]`` over each group's members j."""
        return self._opportunity.times(self._members * values[:, None])


class _Roughly(_GivenOpportunity):
    """It stops short of the extreme factors that a star needs."""

    _SWEEPS, _NEWTON_STEPS = 8, 0


def scaled_to_totals(pairs: Pairs, opportunity: Opportunity, num_nodes: int) -> Opportunity:
    """So that each individual has about its total."""
    fit = _Roughly(pairs, np.zeros(num_nodes, dtype=np.int64), opportunity)
    return opportunity.scaled(fit.shares())


def expect(pairs: Pairs, group: np.ndarray, opportunity: Opportunity | None) -> Expectation:
    """The expectation that keeps these pairs' totals, in proportion to any opportunity."""
    if opportunity is None:
        return Expectation(pairs, group)
    return _GivenOpportunity(pairs, group, opportunity)


def residual(observed: np.ndarray, expected: np.ndarray, unit: float) -> np.ndarray:
    """A difference of roots, whose noise is alike for pairs that are watched little and much."""
    return np.sqrt(observed / unit + 1) - np.sqrt(expected / unit + 1)
