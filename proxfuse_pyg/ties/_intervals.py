"""An interval for each pair's affinity, from how much its residuals vary between periods.

A pair's own variance rests on few periods, so it is shrunk towards that of pairs of like size, as
in the moderated t statistic (Smyth, 2004).
"""

import numpy as np
from scipy.special import stdtrit

_PRIOR_PERIODS = 4
"""The weight of the like pairs' variance. With none, half-studies agree too seldom."""
_SHARES_BELOW = np.array([0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.93, 0.96, 0.98, 0.99, 0.997])
"""Where the bins of size part. They are finer at the top, where the variance grows fastest."""
_FEWEST_PAIRS = 5


def half_widths(
    periods: np.ndarray, total: np.ndarray, squares: np.ndarray, size: np.ndarray, confidence: float
) -> np.ndarray:
    """Half the interval's width, or NaN for a pair with one period.

    Args:
        periods: Each pair's number of residuals, k.
        total: Their sum.
        squares: The sum of their squares.
        size: The larger of its observed and expected totals.
        confidence: The intervals' level.
    """
    half, rows = np.full(len(periods), np.nan), np.flatnonzero(periods > 1)
    if not len(rows):
        return half
    k = periods[rows]
    spread = np.maximum(squares[rows] - total[rows] ** 2 / k, 0)
    like = _bins(size[rows] / k)
    usual = np.bincount(like, spread) / np.maximum(np.bincount(like, k - 1), 1)
    variance = (spread + _PRIOR_PERIODS * usual[like]) / (k - 1 + _PRIOR_PERIODS)
    quantile = stdtrit(np.arange(k.max() + 1) - 1 + _PRIOR_PERIODS, (1 + confidence) / 2)[k]
    # Affinity is the mean residual times k / (k + 1).
    half[rows] = quantile * np.sqrt(variance / k) * k / (k + 1)
    return half


def _bins(size: np.ndarray) -> np.ndarray:
    """Cuts fall on multiples of a few pairs from the top, so that a small study has fewer bins."""
    size = size.round(6)
    above = np.unique((1 - _SHARES_BELOW) * len(size) // _FEWEST_PAIRS).astype(int) * _FEWEST_PAIRS
    cuts = np.sort(size)[len(size) - above[above > 0][::-1]]
    return np.searchsorted(cuts, size, side="right")
