"""What every solver returns, and the bounds that they share on ``log(1 + weight)``."""

from dataclasses import dataclass

import numpy as np

_LARGEST = 1e6


@dataclass
class Solution:
    weights: np.ndarray
    value: float
    evaluations: int
    converged: bool
    merged: bool = False
    """Whether the search stopped in the basin of an earlier solution, and took that one over."""


def upper_bounds(size: int, has_repeats: bool) -> np.ndarray:
    return np.log1p([_LARGEST] * (size - 1) + [float(has_repeats)])


def as_weights(point: np.ndarray) -> np.ndarray:
    weights = np.expm1(point.clip(min=0))
    weights[-1] = min(weights[-1], 1)
    return weights
