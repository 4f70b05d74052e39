"""The picture: how alike every two periods are in who was with whom."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._arrays import locate
from ..opportunity import residual
from ._series import Series

FEWEST_PAIRS = 10
FAR_LAGS, _LEAST_FADING, _LEAST_SHARE_LOST = range(4, 13), 0.02, 0.15
_CHUNK_ENTRIES = 2**20


def chunks(num_pairs: int, num_periods: int) -> Iterator[slice]:
    """Of the pairs, so that the arrays of all periods for one chunk stay small."""
    size = max(_CHUNK_ENTRIES // num_periods, 1)
    return (slice(start, start + size) for start in range(0, num_pairs, size))


def similarity(series: Series) -> np.ndarray:
    """``[T, T]``: the correlation of affinity's residuals, over the pairs present in both."""
    keys, weights = series.all_pairs
    n, size = series.num_nodes, len(series)
    period_keys = [pairs.keys(n) for pairs in series.periods]
    number, total, sums, squares, products = np.zeros((5, size, size))
    for rows in chunks(len(keys), size):
        (a, b), weight = np.divmod(keys[rows], n), weights[rows]
        expected = np.array([one.of(a, b) for one in series.expectations])
        observed = np.zeros(expected.shape)
        for t, pairs in enumerate(series.periods):
            is_edge, position = locate(period_keys[t], keys[rows])
            observed[t, is_edge] = pairs.values[position]
        is_there = (expected > 0).astype(float)
        values = residual(observed, expected, 1) * is_there
        number += is_there @ is_there.T
        total += (is_there * weight) @ is_there.T
        sums += (values * weight) @ is_there.T
        squares += (values**2 * weight) @ is_there.T
        products += (values * weight) @ values.T

    total[number < FEWEST_PAIRS] = np.nan
    variances = squares - sums**2 / total
    variances[~(variances > 1e-9 * total)] = np.nan
    return ((products - sums * sums.T / total) / np.sqrt(variances * variances.T)).clip(-1, 1)


def persistence(matrix: np.ndarray, era: np.ndarray) -> pd.DataFrame:
    """The mean similarity at each lag: of all periods, and of those within one era."""
    s, t = np.triu_indices(len(matrix), 1)
    rows = pd.DataFrame({"lag": t - s, "similarity": matrix[s, t]})
    rows["within_eras"] = rows["similarity"].where(era[s] == era[t])
    by_lag = rows.groupby("lag")
    return by_lag.mean().assign(comparisons=by_lag["similarity"].count()).reset_index()


def fading(matrix: np.ndarray, eras: list[range]) -> tuple[float, float] | None:
    """The similarity of neighbouring and of distant periods, if it clearly fades within eras."""
    near, far, scatter = [], [], []
    for era in eras:
        block = matrix[era.start : era.stop, era.start : era.stop]
        neighbours = block.diagonal(1)
        distant = np.concatenate([block.diagonal(lag) for lag in FAR_LAGS])
        neighbours, distant = neighbours[~np.isnan(neighbours)], distant[~np.isnan(distant)]
        if len(neighbours) and len(distant):
            near += neighbours.tolist()
            far += [distant.mean()] * len(neighbours)
            scatter += [*(neighbours - neighbours.mean()), *(distant - distant.mean())]
    if not near:
        return None
    error = np.std(scatter) * np.sqrt(1 / len(near) + 1 / (len(scatter) - len(near)))
    close, apart = float(np.mean(near)), float(np.mean(far))
    is_clear = close - apart >= max(_LEAST_FADING, _LEAST_SHARE_LOST * close, 3 * error)
    return (close, apart) if is_clear else None
