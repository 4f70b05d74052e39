"""What a pair was seen to do, and what opportunity it had for that.

Ties, indices, sociality, effects and eras all take their denominators from here.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.sparse import csr_matrix

from .._arrays import first_to_last, one_observation, quotient
from .._checks import ArgumentError
from .._types import Label
from ..signal import Direction, Effort, MultiplexSignal, Pairs, by_level, separate_parts
from ._factors import Opportunity
from ._windows import Windows

Present = Literal["overlap", "always", "seen"]

_LEAST_OVERLAP = 0.01
"""When two came and left is an estimate, so they keep this share of a period in common."""


class SamplingEffort:
    """How the levels of one source were watched.

    Args:
        signal: A signal that has its counts.
        effort: The source's effort, or ``None`` if it is not known.
        present: In which periods an individual could be seen: from its first sighting to its
            last, always, or only where it was seen or watched.
        troop: ``[T, n]`` if two have an opportunity only while they are of one troop.
        whole_periods: For groups, whether a window must not end inside a period.

    Attributes:
        amounts: ``[T, n]`` each individual's effort, which is 0 if it is not known.
        is_present: ``[T, n]``
    """

    def __init__(
        self,
        signal: MultiplexSignal,
        effort: Effort | None,
        present: Present = "overlap",
        troop: np.ndarray | None = None,
        whole_periods: bool = False,
    ) -> None:
        self.signal, self.effort, self._whole_periods = signal, effort, whole_periods
        self.troop = np.zeros((len(signal), signal.num_nodes), int) if troop is None else troop
        self.amounts = np.zeros((len(signal), signal.num_nodes))
        is_seen = np.zeros(self.amounts.shape, dtype=bool)
        for t in range(len(signal)):
            if effort is not None:
                self.amounts[t] = effort.amounts(t, signal.num_nodes)
            # A focal's partner need not be followed itself. It only has to be around.
            if effort is None or effort.rule == "focal":
                is_seen[t] = signal.pairs_at(t).present(signal.num_nodes)
        self.is_present = _presence(is_seen | (self.amounts > 0), present)

    @property
    def rule(self) -> str:
        """The effort's rule. Without any, each individual's own observations stand in for it."""
        return "expectation" if self.effort is None else self.effort.rule

    @property
    def focal_is(self) -> str:
        """Whether a follow records what the focal gives, what it receives, or either."""
        return "either" if self.effort is None else self.effort.focal_is

    @property
    def knows_pairs(self) -> bool:
        """Whether a pair's opportunity is more than a product of its two members' own."""
        return self.rule not in ("expectation", "sightings") or bool(self._records)

    @property
    def has_windows(self) -> bool:
        """Whether it is known who was in which sighted group."""
        return self.rule == "sightings" and self.knows_pairs

    @cached_property
    def has_moves(self) -> bool:
        """Whether anybody changes troop."""
        return bool((self.troop != self.troop[:1]).any())

    def observed(self, position: int, levels: Sequence[int]) -> Pairs:
        """A period's counts: all observations at these levels, repeats included.

        Effort counts every scan or sighting, so the observations must do so too.
        """
        a, b, values = self.signal.pairs_at(position)
        counts = by_level(values)[:, list(levels)].sum(axis=1, dtype=float)
        return Pairs(a, b, counts).positive()

    def watched(self, position: int, levels: Sequence[int]) -> Pairs:
        """The same without the pairs that, by the effort, nobody could have seen."""
        pairs = self.observed(position, levels)
        keep = self.is_watched(position, pairs)
        return Pairs(pairs.a[keep], pairs.b[keep], pairs.values[keep])

    def chances(self, position: int, pairs: Pairs) -> np.ndarray:
        """How often these pairs, with these counts, would have been seen had they never parted."""
        is_present = self.is_present[position]
        both = is_present[pairs.a] & is_present[pairs.b]
        if self.effort is None:
            return both.astype(float)
        return self.effort.chances(position, self.signal.num_nodes, *pairs) * both

    def is_watched(self, position: int, pairs: Pairs) -> np.ndarray:
        """Whether the effort allows for these pairs to have been seen at all."""
        if self.rule == "sightings":
            amounts = self.amounts[position]
            return (amounts[pairs.a] > 0) & (amounts[pairs.b] > 0)
        return self.chances(position, pairs) > 0

    def opportunity(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        """``[m, m]``: what the counts of these individuals would be in proportion to, by chance.

        It is the sum of their chances. For sightings it is not, since being seen in a group is
        itself the observation: two who are each sighted twice as often meet four times as often.
        """
        return self._while_of_one_troop(self._opportunity_of_all, periods, nodes)

    def as_focal(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        """``[m, m]``: under focal sampling, the effort on the row while the column was around."""
        return self._while_of_one_troop(self._as_focal_with_all, periods, nodes)

    def time_together(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        """``[m, m]``: for how many periods, or parts of one, both were there and of one troop."""
        return self._while_of_one_troop(self._time_with_all, periods, nodes)

    def in_factors(self, periods: slice) -> Opportunity | None:
        """The opportunity of all pairs, or ``None`` if it is a product of the two members' own."""
        if self.effort is None or not self.knows_pairs:
            return None
        if self.rule == "focal":
            amounts = self.amounts[periods].sum(axis=0)
            return Opportunity.either_way(amounts, np.ones(len(amounts)))
        if self.rule == "fixes":
            return Opportunity.added(list(map(self._shared_ticks, self.effort.entries[periods])))
        return self._windows.during(periods).scaled(self._given_for_each_sighting)

    def levels_with_focals(self, levels: Sequence[int]) -> list[int]:
        """Those of these levels at which it is known who was the focal of each observation."""
        return [level for level in levels if level in self._focals.levels]

    def by_focal(self, position: int, levels: Sequence[int]) -> Pairs:
        """A period's focals ``a`` and their partners ``b``, with their count at such levels."""
        return self._focals.acts(position, levels)

    def count_as_away(self, is_away: np.ndarray) -> None:
        """Give these ``[T, n]`` individuals no chances in these periods."""
        self.is_present &= ~is_away
        self.amounts[is_away] = 0

    def num_groups(self, periods: slice, nodes: np.ndarray) -> float:
        """For sightings: about how many groups these individuals were sighted in."""
        sightings, company = (x[periods][:, nodes].sum(axis=0) for x in self._sightings_and_company)
        seen = sightings > 0
        usual_size = 1 + company[seen] / sightings[seen]
        return float((sightings[seen] / usual_size).sum())

    def shared_periods(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        """``[m, m]``: in how many of the periods both are present."""
        is_present = self.is_present[periods][:, nodes].astype(float)
        return is_present.T @ is_present

    def shared_time(self, periods: slice, nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The same with parts of periods, weighted by the ``[T, n]`` of the row's individual."""
        is_present = self.is_present[periods][:, nodes]
        weights = weights[periods][:, nodes] * is_present
        start, stop = (ends[periods][:, nodes] for ends in self._times_there)
        is_whole = (stop - start == 1).all(axis=1)
        found = weights[is_whole].T @ is_present[is_whole]
        for t in np.flatnonzero(~is_whole):
            both = np.minimum.outer(stop[t], stop[t]) - np.maximum.outer(start[t], start[t])
            found += np.outer(weights[t], is_present[t]) * both.clip(min=_LEAST_OVERLAP)
        return found

    def _while_of_one_troop(
        self,
        of_all: Callable[[slice, np.ndarray], np.ndarray],
        periods: slice,
        nodes: np.ndarray,
    ) -> np.ndarray:
        first, stop, _ = periods.indices(len(self.signal))
        troop, found = self.troop[first:stop, nodes], np.zeros((len(nodes), len(nodes)))
        # Between two moves, the troops are as good as fixed.
        moves = np.flatnonzero((troop[1:] != troop[:-1]).any(axis=1)) + 1
        for start, end in pairwise([0, *moves, len(troop)]):
            shared = of_all(slice(first + start, first + end), nodes)
            found += shared * np.equal.outer(troop[start], troop[start])
        np.fill_diagonal(found, 0)
        return found

    def _opportunity_of_all(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        if self.rule == "focal":
            as_focal = self._as_focal_with_all(periods, nodes)
            return as_focal + as_focal.T
        if (factors := self.in_factors(periods)) is not None:
            return factors.among(nodes)
        if self.rule == "sightings":
            return self._product_of_sightings(periods, nodes)
        return self._time_with_all(periods, nodes)

    def _as_focal_with_all(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        start, stop = self._times_there
        return self.shared_time(periods, nodes, self.amounts / (stop - start))

    def _time_with_all(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        return self.shared_time(periods, nodes, np.ones(self.amounts.shape))

    def _product_of_sightings(self, periods: slice, nodes: np.ndarray) -> np.ndarray:
        sightings = self.amounts[periods].sum(axis=0)
        of_part = np.bincount(self._part, sightings)[self._part]
        scaled = sightings[nodes] / np.sqrt(of_part[nodes].clip(min=1e-300))

        # Two whose sightings are packed into the same part of a period meet more, and others less.
        whole = self.shared_periods(periods, nodes)
        kept = quotient(self._time_with_all(periods, nodes), whole, 1)
        packed = scaled / kept.diagonal()
        return np.outer(packed, packed) * kept

    def _shared_ticks(self, entries: np.ndarray) -> Opportunity:
        nodes, ticks = entries.astype(np.int64)
        shape = ticks.max(initial=0) + 1, self.signal.num_nodes
        fixes = csr_matrix((np.ones(len(nodes)), (ticks, nodes)), shape)
        return Opportunity(fixes, fixes)

    @cached_property
    def _records(self) -> Sequence[np.ndarray]:
        return (self.effort and self.effort.records) or []

    @cached_property
    def _windows(self) -> Windows:
        return Windows(self._records, self.troop, self._whole_periods)

    @cached_property
    def _given_for_each_sighting(self) -> np.ndarray:
        """``[n]``, which is 1 unless the user has given other sightings than the sheet's."""
        nodes = np.concatenate([one[0] for one in self._records])
        recorded = np.bincount(nodes, minlength=self.signal.num_nodes)
        return quotient(self.amounts.sum(axis=0), recorded)

    @cached_property
    def _focals(self) -> Direction:
        """With the focal as the giver. Where a follow records one direction, it is the acts'."""
        if self.effort is None or self.rule != "focal":
            return Direction([], [])
        if self.effort.focal_is != "either" and (acts := self.signal.direction()) is not None:
            rows = [0, 1, 2, 3] if self.effort.focal_is == "giver" else [1, 0, 2, 3]
            return Direction(acts.levels, [one[rows] for one in acts.entries])
        levels = {int(level) for one in self._records for level in np.unique(one[2])}
        return Direction(sorted(levels), self._records)

    @cached_property
    def _sightings_and_company(self) -> tuple[np.ndarray, np.ndarray]:
        """``[T, n]`` each, in units of their smallest."""
        levels = self.effort.measured if self.effort else []
        periods = [self.observed(t, levels) for t in range(len(self.signal))]
        company = np.array([pairs.strength(self.signal.num_nodes) for pairs in periods])
        counts = np.concatenate([pairs.values for pairs in periods])
        sightings = self.amounts[self.amounts > 0]
        return (
            self.amounts / one_observation(sightings, has_zeros=False),
            company / one_observation(counts, has_zeros=False),
        )

    @cached_property
    def _times_there(self) -> tuple[np.ndarray, np.ndarray]:
        """``[T, n]`` twice: from which share of a period to which the reader found one there."""
        start, stop = np.zeros(self.amounts.shape), np.ones(self.amounts.shape)
        for t, (nodes, came, left) in enumerate(self.signal.design().partial_periods):
            start[t, nodes.astype(np.int64)] = came
            stop[t, nodes.astype(np.int64)] = np.maximum(left, came + _LEAST_OVERLAP)
        if self.rule == "focal":
            for t in np.flatnonzero((stop - start < 1).any(axis=1)).tolist():
                start[t], stop[t] = _by_effort_of_each(start[t], stop[t], self.amounts[t] > 0)
        return start, stop

    @cached_property
    def _part(self) -> np.ndarray:
        return separate_parts(self.signal).number


def _by_effort_of_each(
    start: np.ndarray, stop: np.ndarray, is_followed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same times, as shares of one focal's effort. The more there are, the less each gets."""
    cuts = np.unique([0, 1, *start, *stop])
    middle = (cuts[:-1, None] + cuts[1:, None]) / 2
    focals = ((start < middle) & (middle < stop) & is_followed).sum(axis=1)
    effort = np.append(0, np.cumsum(np.diff(cuts) / focals.clip(min=1)))
    return np.interp(start, cuts, effort / effort[-1]), np.interp(stop, cuts, effort / effort[-1])


def _presence(is_seen: np.ndarray, present: Present) -> np.ndarray:
    if present == "seen":
        return is_seen
    if present == "always":
        return np.ones_like(is_seen)
    return first_to_last(is_seen)


def levels_from(signal: MultiplexSignal, level: Label) -> tuple[Effort | None, list[int]]:
    """The effort of a level's source, and the positions of that level and the closer ones.

    Without a level, they are those of the first source that has effort, or else all.
    """
    efforts, names = signal.effort_by_source(), signal.level_names
    if level is None:
        if efforts:
            return efforts[0], efforts[0].measured
        return None, list(range(len(names)))
    texts = list(map(str, names))
    if str(level) not in texts:
        raise ArgumentError(f"There is no level {level!r}. The levels are: {names}")
    first = texts.index(str(level))
    for effort in efforts:
        if first in effort.levels:
            return effort, [h for h in effort.measured if h >= first]
    with_effort = {h for effort in efforts for h in effort.levels}
    return None, [h for h in range(first, len(names)) if h not in with_effort]
