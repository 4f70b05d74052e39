"""The totals in a signal's summary."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._types import Label, LevelTotals


def level_totals(
    edge_weights: Iterable[np.ndarray], level_names: Sequence[Label]
) -> list[LevelTotals]:
    """Raw counts and repeats at each level, with each pair counted once."""
    totals = np.zeros((len(level_names), 2))
    for values in edge_weights:
        found = values.sum(axis=0, dtype=np.float64).reshape(len(level_names), -1) / 2
        totals[:, : found.shape[1]] += found
    return [
        {"name": name, "raw": _plain(raw), "repeats": _plain(repeats)}
        for name, (raw, repeats) in zip(level_names, totals.tolist(), strict=True)
    ]


def _plain(total: float) -> float:
    """Without the rounding error of the sum, so that 1.1 + 2.2 + 0.1 is 3.4."""
    return int(total) if total.is_integer() else float(f"{total:.12g}")
