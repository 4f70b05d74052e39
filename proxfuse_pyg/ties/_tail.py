"""The null distribution of a pair's summed surprise.

In a period where a share ``q`` of comparable pairs have an edge, the surprise is 0 with chance
``1 - q``, and otherwise ``-log q`` plus an exponential. A gamma tail would take every ``q`` for 1,
and so waste most of the power on a sparse study.
"""

import numpy as np
from scipy.special import ndtr

_STEPS = 12


def upper_tail(total: np.ndarray, edge_share: np.ndarray) -> np.ndarray:
    """The chance of at least this sum, for totals above 0.

    Args:
        total: ``[pairs]`` each pair's sum.
        edge_share: ``[T, pairs]`` its ``q`` in each period, which is 0 if it is absent.
    """
    least = -np.log(np.where(edge_share > 0, edge_share, 1))
    _, mean, variance = _cumulants(np.zeros(len(total)), edge_share, least)
    deviations = (total - mean) / np.sqrt(variance)
    p = ndtr(-deviations)
    far = deviations > 0.5  # The saddlepoint formula is 0 / 0 at the mean.
    p[far] = _saddlepoint(total[far], edge_share[:, far], least[:, far])
    return np.minimum(p, 1 - (1 - edge_share).prod(axis=0))


def _saddlepoint(total: np.ndarray, edge_share: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Barndorff-Nielsen's approximation, whose relative error stays small far out in the tail."""
    low, high = np.zeros(len(total)), np.ones(len(total))
    for _ in range(_STEPS):  # Find the tilt under which the mean is the total.
        tilt = (low + high) / 2
        is_short = _cumulants(tilt, edge_share, least)[1] < total
        low, high = np.where(is_short, tilt, low), np.where(is_short, high, tilt)
    tilt = (low + high) / 2
    log_moment, _, variance = _cumulants(tilt, edge_share, least)
    root = np.sqrt(2 * (tilt * total - log_moment))
    return ndtr(-root - np.log(tilt * np.sqrt(variance) / root) / root)


def _cumulants(
    tilt: np.ndarray, edge_share: np.ndarray, least: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sum's cumulant generating function at ``tilt``, and its first two derivatives."""
    scale = 1 / (1 - tilt)
    with_edge = edge_share * np.exp(tilt * least) * scale
    moment = 1 - edge_share + with_edge
    chance, mean_if_edge = with_edge / moment, least + scale
    mean = chance * mean_if_edge
    variance = chance * (mean_if_edge**2 + scale**2) - mean**2
    return np.log(moment).sum(axis=0), mean.sum(axis=0), variance.sum(axis=0)
