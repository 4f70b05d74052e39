"""What a reader saw of a study, and what the later steps must allow for."""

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
    giver: str = ""
    """The heading of the column of those who gave. A table of pairs may have the same."""
    reading: dict[str, object] = {}
    """The options with which it was read that also hold for its side files."""
    lacks_records: bool = False
    """Whether it was stored before signals kept who was the focal, or who was in which group."""
    first_levels: Sequence[int] = ()
    """If it is a stack of several sources, the position of each one's first level."""
    date_order: str = ""
    """That of day and month in its files. A date that the user gives is read in the same way."""

    @classmethod
    def unknown(cls, num_periods: int) -> "Design":
        return cls([np.zeros((3, 0))] * num_periods, [])

    @classmethod
    def joined(
        cls, parts: Sequence["Design"], partial_periods: Sequence[np.ndarray], num_rows: int
    ) -> "Design":
        """That of several signals together. The first that has a giver or options gives them."""
        unused = dict.fromkeys(level for part in parts for level in part.unused_direction)
        return cls(
            partial_periods=partial_periods,
            unused_direction=list(unused),
            num_rows=num_rows,
            giver=next((part.giver for part in parts if part.giver), ""),
            reading=next((part.reading for part in parts if part.reading), {}),
            date_order=next((part.date_order for part in parts if part.date_order), ""),
            first_levels=parts[0].first_levels,
            lacks_records=any(part.lacks_records for part in parts),
        )

    def renumbered(self, number: np.ndarray) -> "Design":
        """With node i as ``number[i]``."""
        moved = [
            np.stack([number[nodes.astype(np.int64)], start, stop])
            for nodes, start, stop in self.partial_periods
        ]
        return self._replace(partial_periods=moved)
