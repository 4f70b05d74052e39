"""Stays at a place, such as a feeder, and which of them overlap."""

import numpy as np

from .._arrays import spans
from ..tables import Limits


def overlapping(
    place: np.ndarray, start: np.ndarray, end: np.ndarray, limits: Limits
) -> tuple[np.ndarray, np.ndarray]:
    """Each two stays at one place of which the second starts with the first, or before it ends."""
    # Ranks keep the times' order in whole numbers, so that place and time fit one exact key.
    moments, ranks = np.unique(np.concatenate([start, end]), return_inverse=True)
    opens, closes = place * len(moments) + ranks.reshape(2, -1)
    order = np.argsort(opens, kind="stable")
    opens, closes, position = opens[order], closes[order], np.arange(len(order))
    num_later = np.searchsorted(opens, np.maximum(closes, opens + 1)) - position - 1
    limits.check("observations", num_later.sum(), "The number of overlapping stays")
    return order[np.repeat(position, num_later)], order[spans(position + 1, num_later)]
