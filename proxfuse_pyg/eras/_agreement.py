"""What the test works on: whether pairs depart from their usual counts alike in two periods.

A pair's lasting preference is taken out, and so is how much each individual was seen in each
period. So neither effort nor a steady friendship makes two periods agree.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import quotient
from .._checks import check_memory
from .._notes import option
from ..signal import Pairs
from ._series import Series
from ._similarity import FEWEST_PAIRS, chunks
from ._usual import usual_counts

_MOST_PSI, _LARGEST_RESIDUAL = 5, 4


class Agreement(NamedTuple):
    values: np.ndarray
    """``[T, T]``, on the scale of a correlation."""
    weights: np.ndarray
    """``[T, T]`` about one over each value's variance, and 0 where too few pairs were in both."""


def agreement(series: Series, periods: Sequence[Pairs]) -> Agreement:
    """``periods`` are those of the series, or some of their edges."""
    n, size, keys = series.num_nodes, len(series), series.keys
    check_memory(
        f"Comparing {size:,} periods of {len(keys):,} pairs",
        64.0 * size * len(keys),
        "Use longer periods, or leave the eras out with " + option("eras", None) + ".",
    )
    counts = np.zeros((size, len(keys)))
    for row, pairs in zip(counts, periods, strict=True):
        row[np.searchsorted(keys, pairs.keys(n))] = pairs.values
    means = usual_counts(counts, *np.divmod(keys, n), n)
    excess = sum(((y - m) ** 2 - m).sum() for y, m in zip(counts, means, strict=True))
    psi = float(np.clip(excess / (np.vdot(means, means) or 1), 0, _MOST_PSI))

    sums = np.zeros((4, size, size))
    for rows in chunks(len(keys), size):
        sums += _sums(counts[:, rows], means[:, rows], psi)
    products, variances, noise, number = sums
    is_known = (number >= FEWEST_PAIRS) & (noise > 1e-9) & ~np.eye(size, dtype=bool)
    values, weights = np.zeros((2, size, size))
    values[is_known] = products[is_known] / variances[is_known]
    weights[is_known] = variances[is_known] ** 2 / noise[is_known]
    return Agreement(values, weights)


def _sums(counts: np.ndarray, means: np.ndarray, psi: float) -> np.ndarray:
    """``[4, T, T]`` over some pairs: products, variances, the products' noise, and their number."""
    is_used = (means > 0).sum(axis=0) >= 2
    counts, means = counts[:, is_used], means[:, is_used]
    is_there = (means > 0).astype(float)
    residuals = quotient(counts - means, np.sqrt(means + psi * means**2))
    residuals = residuals.clip(-_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)

    # Fitting a pair's total makes its residuals correlate negatively, the more so in a short life.
    information = means / (1 + psi * means)
    fitted = np.sqrt(information / information.sum(axis=0))
    residuals -= fitted * (fitted * residuals).sum(axis=0)
    variance = (residuals**2).sum(axis=0) / (is_there.sum(axis=0) - 1)
    free = (1 - fitted**2) * is_there * variance
    return np.array(
        [
            residuals @ residuals.T + (fitted * variance) @ fitted.T,
            (is_there * variance) @ is_there.T,
            free @ free.T,
            is_there @ is_there.T,
        ]
    )
