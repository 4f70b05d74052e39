"""Corrections for testing many pairs. Pairs that were not tested count as p = 1."""

from typing import Literal, get_args

import numpy as np

Correction = Literal["bonferroni", "holm", "tarone", "bh", "none", "permutation"]
CORRECTIONS: tuple[Correction, ...] = get_args(Correction)


def adjust(
    p: np.ndarray, correction: Correction, smallest: np.ndarray, total: int, alpha: float
) -> np.ndarray:
    """Adjusted p-values in a family of ``total`` pairs. ``smallest`` is each pair's best case."""
    if correction in ("holm", "bh"):
        order, rank = np.argsort(p), np.arange(1, len(p) + 1)
        adjusted = np.empty(len(p))
        if correction == "holm":
            adjusted[order] = np.maximum.accumulate(p[order] * (total - rank + 1))
        else:
            adjusted[order] = np.minimum.accumulate((p[order] * total / rank)[::-1])[::-1]
        return adjusted.clip(max=1)
    divisor = 1 if correction == "none" else max(total, 1)
    if correction == "tarone":
        divisor = _tarone_divisor(smallest, total, alpha)
    return (p * divisor).clip(max=1)


def _tarone_divisor(smallest: np.ndarray, total: int, alpha: float) -> int:
    """The least k for which at most k pairs could reach alpha / k. An untested pair might have."""
    low, high = 1, max(total, 1)
    while low < high:
        k = (low + high) // 2
        if (smallest * k <= alpha).sum() + total - len(smallest) <= k:
            high = k
        else:
            low = k + 1
    return low


def adjust_by_null(p: np.ndarray, null: np.ndarray) -> np.ndarray:
    """Westfall and Young's single step, given the smallest p-value of each permutation."""
    null = np.sort(null) * (1 - 1e-9)  # A tie counts against the pair, whatever the rounding.
    return (1 + np.searchsorted(null, p, side="right")) / (1 + len(null))
