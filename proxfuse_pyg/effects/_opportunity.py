"""Each pair's opportunity to be seen: from the effort, from a given exposure, or from presence."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import combined
from ..opportunity import SamplingEffort, given_exposure
from ..side_files import PairValues
from ..signal import MultiplexSignal, Pairs
from ._absences import unseen_for_long, with_another_group


class WithinGroups(SamplingEffort):
    """Some watching, in which two have an opportunity only while they are of one group.

    Args:
        whole: That watching, without regard to the groups.
        group: ``[T, n]`` each individual's group in each period.
    """

    def __init__(self, whole: SamplingEffort, group: np.ndarray) -> None:
        vars(self).update(vars(whole))
        self._whole_study, self.group = whole, group

    @property
    def rule(self) -> str:
        return self._whole_study.rule

    def is_watched(self, position: int, pairs: Pairs) -> np.ndarray:
        is_within = self.group[position, pairs.a] == self.group[position, pairs.b]
        return is_within & self._whole_study.is_watched(position, pairs)

    def opportunity(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        first, stop, _ = periods.indices(len(self.signal))
        group, found = self.group[first:stop, nodes], np.zeros((len(nodes), len(nodes)))
        # Between two moves, the groups are as good as fixed.
        moves = np.flatnonzero((group[1:] != group[:-1]).any(axis=1)) + 1
        for start, end in pairwise([0, *moves, len(group)]):
            shared = self._whole_study.opportunity(slice(first + start, first + end), nodes)
            found += shared * np.equal.outer(group[start], group[start])
        return found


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
    part, given, group = scope.part, scope.exposure, scope.group
    found: list[SamplingEffort]
    was_away = np.zeros(len(part), dtype=bool)
    if given is None:
        found, was_away = _by_effort(signal, part)
    else:
        found = [given_exposure(signal, given, part)] * signal.num_levels
    if group is not None:
        within = {sampling: WithinGroups(sampling, group) for sampling in found}
        found = [within[sampling] for sampling in found]
    return found, was_away


def _by_effort(
    signal: MultiplexSignal, part: np.ndarray
) -> tuple[list[SamplingEffort], np.ndarray]:
    has_moved = with_another_group(signal, part)
    found, was_away = [SamplingEffort(signal, None)] * signal.num_levels, has_moved.any(axis=0)
    found[0].count_as_away(has_moved)
    for effort in signal.effort_by_source():
        sampling = SamplingEffort(signal, effort)
        sampling.count_as_away(has_moved)
        # Other kinds of effort are the individual's own, and so are 0 while it is away.
        if effort.rule == "focal":
            is_unseen = unseen_for_long(sampling, part)
            sampling.count_as_away(is_unseen)
            was_away |= is_unseen.any(axis=0)
        for level in effort.measured:
            found[level] = sampling
    return found, was_away & (part >= 0)
