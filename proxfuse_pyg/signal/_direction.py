"""Who gave to whom, at the levels where that was recorded."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import run_starts
from ._edges import Pairs


class Direction(NamedTuple):
    """How much of each edge went which way."""

    levels: list[int]
    """The positions of the levels that have a direction."""
    entries: Sequence[np.ndarray]
    """For each period, ``[4, entries]``: a giver, a receiver, a level, and their count."""

    def acts(self, position: int, levels: Collection[int]) -> Pairs:
        """A period's givers ``a`` and receivers ``b``, sorted, with their count at these levels."""
        entries = self.entries[position]
        entries = entries.compress(np.isin(entries[2], list(levels)), axis=1)
        giver, receiver = entries[:2].astype(np.int64)
        # They are mostly in order already, which a stable sort of one key makes use of.
        order = np.argsort(giver << 32 | receiver, kind="stable")
        starts = run_starts(giver[order], receiver[order])
        first = order[starts]
        return Pairs(giver[first], receiver[first], np.add.reduceat(entries[3, order], starts))

    def renumbered(self, number: np.ndarray, first_level: int = 0) -> "Direction":
        """With node i as ``number[i]``, and the levels counted from ``first_level``."""
        moved = [
            np.vstack([number[entries[:2].astype(np.int64)], entries[2] + first_level, entries[3]])
            for entries in self.entries
        ]
        return Direction([first_level + level for level in self.levels], moved)


def summed_acts(
    giver: np.ndarray, receiver: np.ndarray, level: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """One period's entries, from acts that may be in any order and repeated."""
    # Counts are summed in rising order, so that the order of rows cannot change the rounding.
    order = np.lexsort((counts, level, receiver, giver))
    starts = run_starts(giver[order], receiver[order], level[order])
    first, totals = order[starts], np.add.reduceat(counts[order], starts)
    return np.stack([giver[first], receiver[first], level[first], totals]).astype(float)
