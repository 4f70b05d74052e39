"""Corrections for testing many pairs. Pairs that were not tested count as p = 1."""

import numpy as np

CORRECTIONS = ("bonferroni", "holm", "tarone", "bh", "none", "permutation")


def adjust(
    correction: str, p: np.ndarray, smallest: np.ndarray, total: int, alpha: float
) -> tuple[np.ndarray, float]:
    """Adjusted p-values, and the threshold that a pair's own p-value has to meet."""
    if correction in ("holm", "bh"):
        order, rank = np.argsort(p), np.arange(1, len(p) + 1)
        adjusted = np.empty(len(p))
        if correction == "holm":
            adjusted[order] = np.maximum.accumulate(p[order] * (total - rank + 1))
        else:
            adjusted[order] = np.minimum.accumulate((p[order] * total / rank)[::-1])[::-1]
        found = int((adjusted <= alpha).sum())
        divisor = total - found if correction == "holm" else total / (found + 1)
        return adjusted.clip(max=1), alpha / max(divisor, 1)
    divisor = 1 if correction == "none" else max(total, 1)
    if correction == "tarone":
        divisor = _tarone_divisor(smallest, total, alpha)
    return (p * divisor).clip(max=1), alpha / divisor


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


def adjust_by_null(p: np.ndarray, null: np.ndarray, alpha: float) -> tuple[np.ndarray, float]:
    """Westfall and Young's single step, given the smallest p-value of each permutation."""
    null = np.sort(null) * (1 - 1e-9)  # A tie counts against the pair, whatever the rounding.
    adjusted = (1 + np.searchsorted(null, p, side="right")) / (1 + len(null))
    allowed = int((np.arange(1, len(null) + 1) / (1 + len(null)) <= alpha).sum())
    return adjusted, float(null[allowed - 1])
