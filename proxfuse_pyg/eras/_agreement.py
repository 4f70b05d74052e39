"""What the test works on: whether pairs depart from their usual counts alike in two periods.

A pair's lasting preference is taken out, and so is how much each individual was seen in each
period. So neither effort nor a steady friendship makes two periods agree. Each level has its own
totals, so neither does a change in what is recorded.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import distinct, locate, quotient
from ._levels import LevelCounts
from ._similarity import FEWEST_PAIRS, chunks
from ._usual import usual_counts

_MOST_PSI, _LARGEST_RESIDUAL = 5, 4


class Agreement(NamedTuple):
    values: np.ndarray
    """``[T, T]``, on the scale of a correlation."""
    weights: np.ndarray
    """``[T, T]`` about one over each value's variance, and 0 where too few pairs were in both."""


class _Residuals(NamedTuple):
    """One level's. The arrays are ``[T, pairs]``, and 0 where a pair could have had no count."""

    keys: np.ndarray
    values: np.ndarray
    """Standardised, and without what fitting the pair's total puts into them."""
    information: np.ndarray


def agreement(levels: Sequence[LevelCounts], size: int, num_nodes: int) -> Agreement:
    """Of ``size`` periods."""
    residuals = [_residuals(level, num_nodes) for level in levels]
    keys = distinct(np.concatenate([np.zeros(0, dtype=np.int64), *(x.keys for x in residuals)]))
    sums = np.zeros((4, size, size))
    for rows in chunks(len(keys), size * max(len(levels), 1)):
        sums += _sums(*_of_pairs(residuals, keys[rows]))

    products, variances, noise, number = sums
    is_known = (
        (number >= FEWEST_PAIRS) & (noise > 1e-9) & (variances > 0) & ~np.eye(size, dtype=bool)
    )
    values, weights = np.zeros((2, size, size))
    values[is_known] = products[is_known] / variances[is_known]
    weights[is_known] = variances[is_known] ** 2 / noise[is_known]
    return Agreement(values, weights)


def _residuals(level: LevelCounts, num_nodes: int) -> _Residuals:
    means = usual_counts(
        level.counts, *np.divmod(level.keys, num_nodes), num_nodes, level.opportunity
    )
    excess = sum(((y - m) ** 2 - m).sum() for y, m in zip(level.counts, means, strict=True))
    psi = float(np.clip(excess / (np.vdot(means, means) or 1), 0, _MOST_PSI))

    is_used = (means > 0).sum(axis=0) >= 2
    counts, means = level.counts[:, is_used], means[:, is_used]
    residuals = quotient(counts - means, np.sqrt(means + psi * means**2))
    residuals = residuals.clip(-_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
    information = means / (1 + psi * means)
    fitted = np.sqrt(information / information.sum(axis=0))
    residuals -= fitted * (fitted * residuals).sum(axis=0)
    return _Residuals(level.keys[is_used], residuals, information)


def _of_pairs(levels: Sequence[_Residuals], keys: np.ndarray) -> np.ndarray:
    """``[2, levels, T, pairs]``: the residuals of these pairs, and their information."""
    found = np.zeros((2, len(levels), len(levels[0].values), len(keys)))
    for h, level in enumerate(levels):
        is_there, position = locate(level.keys, keys)
        found[0, h][:, is_there] = level.values[:, position]
        found[1, h][:, is_there] = level.information[:, position]
    return found


def _sums(residuals: np.ndarray, information: np.ndarray) -> np.ndarray:
    """``[4, T, T]`` over some pairs: products, variances, the products' noise, and their number.

    A pair's levels are pooled by their information, so that its residual keeps the variance 1.
    """
    is_there = information.any(axis=0).astype(float)
    share = np.sqrt(information * quotient(is_there, information.sum(axis=0)))
    pooled = (share * residuals).sum(axis=0)

    # Fitting a pair's total makes its residuals correlate negatively, the more so in a short life.
    totals = information.sum(axis=1, keepdims=True)
    fitted = share * np.sqrt(information * quotient(np.ones(totals.shape), totals))
    freedom = is_there - (fitted**2).sum(axis=0)
    variance = quotient((pooled**2).sum(axis=0), freedom.sum(axis=0))

    def over_levels(values: np.ndarray) -> np.ndarray:
        return np.sum([(one * variance) @ one.T for one in values], axis=0)

    free = freedom * variance
    products = pooled @ pooled.T + over_levels(fitted)
    return np.array([products, over_levels(share), free @ free.T, is_there @ is_there.T])
