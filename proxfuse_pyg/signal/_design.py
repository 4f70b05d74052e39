"""What a reader saw of how the study went, and the statistics must allow for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import Label


class Design(NamedTuple):
    """What the counts and the effort alone do not show."""

    partial_periods: Sequence[np.ndarray]
    """For each period, ``[3, entries]``: a node that came or left in it, and from which share of
    the period to which it was there."""
    unused_direction: list[Label]
    """The levels whose rows could have had a direction, and were read without."""
    num_rows: int = 0
    """Those from which the partial periods were judged."""

    @classmethod
    def unknown(cls, num_periods: int) -> "Design":
        return cls([np.zeros((3, 0))] * num_periods, [])

    def renumbered(self, number: np.ndarray) -> "Design":
        """With node i as ``number[i]``."""
        moved = [
            np.stack([number[nodes.astype(np.int64)], start, stop])
            for nodes, start, stop in self.partial_periods
        ]
        return self._replace(partial_periods=moved)
