"""Each pair's opportunity to be seen: from the effort, from a given exposure, or from presence."""

from typing import NamedTuple

import numpy as np

from .._arrays import combined
from ..opportunity import SamplingEffort, sampling_of_levels
from ..side_files import PairValues
from ..signal import MultiplexSignal
from ._absences import unseen_for_long


class Scope(NamedTuple):
    """Who could have met whom."""

    part: np.ndarray
    """``[n]`` the parts within which pairs are compared, and -1 for those who are left out."""
    exposure: PairValues | None
    group: np.ndarray | None
    """``[T, n]`` if the individuals change their groups."""
    periods: slice = slice(None)
    """Those that count."""
    side: np.ndarray | None = None
    """``[n]`` finer parts that hold during those periods, with -1 for those of none."""

    @property
    def finest_part(self) -> np.ndarray:
        if self.side is None:
            return self.part
        return np.where((self.part < 0) | (self.side < 0), -1, combined(self.part, self.side))


def sampling_by_level(
    signal: MultiplexSignal, scope: Scope
) -> tuple[list[SamplingEffort], np.ndarray]:
    """How each level was watched, and ``[n]`` who counts as away for a while.

    A given exposure stands for all levels, in place of any effort.
    """
    part, n = scope.part, len(scope.part)
    troop = np.tile(combined(scope.finest_part), (len(signal), 1))
    if scope.group is not None:
        troop = combined(troop.ravel(), scope.group.ravel()).reshape(-1, n)
    found = sampling_of_levels(signal, part, troop, scope.exposure)

    # Other kinds of effort are the individual's own, and so are 0 while it is away.
    was_away = np.zeros(n, dtype=bool)
    for sampling in {one for one in found if one.rule == "focal"}:
        is_unseen = unseen_for_long(sampling)
        sampling.count_as_away(is_unseen)
        was_away |= is_unseen.any(axis=0)
    return found, was_away & (part >= 0)
