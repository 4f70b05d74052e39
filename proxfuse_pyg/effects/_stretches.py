"""One level's counts and opportunities, in each part of the study and each stretch of time.

A stretch is one period, unless that is too thinly observed. Each individual gets a factor in each
stretch. If only a few were seen in it, those factors would reproduce who met whom, and leave
nothing for a term to explain. So such a period is pooled with the next.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import group_rows, quotient
from .._checks import check_memory
from ..opportunity import GROUPS_IN_A_WINDOW, SamplingEffort
from ..signal import Pairs

_THINNER_BY = 0.075
"""How much likelier than over the whole study it may be that two of one's partners are the same."""
_BYTES_FOR_A_PAIR = 56


class Stretch(NamedTuple):
    """The pairs of one part that had any opportunity in some neighbouring periods."""

    periods: slice
    rows: np.ndarray
    """The pairs' positions in ``AllPairs``."""
    counts: np.ndarray
    opportunity: np.ndarray
    plain: np.ndarray
    """That of the plain rates. To be sighted is itself an observation, so there it is the time."""
    group: np.ndarray
    """``[n]`` each individual's part, or if groups change, its group at the time."""
    terms: np.ndarray | None = None
    """``[rows, K]`` if some terms change from period to period."""

    @property
    def middle(self) -> int:
        return (self.periods.start + self.periods.stop - 1) // 2

    def where(self, keep: np.ndarray) -> "Stretch":
        rows, counts = self.rows[keep], self.counts[keep]
        opportunity, plain = self.opportunity[keep], self.plain[keep]
        terms = None if self.terms is None else self.terms[keep]
        return Stretch(self.periods, rows, counts, opportunity, plain, self.group, terms)


class Level(NamedTuple):
    """How a level was cut into stretches, and what was left out of them."""

    num_stretches: int
    """In the part that has the most."""
    is_pooled: bool
    """Whether any stretch joins periods that have observations."""
    between_parts: float
    """The count that was left out since its two individuals are not of one part."""
    unwatched: float
    """The count that was left out since the effort gives it no opportunity."""


class _Records(NamedTuple):
    """Observations in the order of their periods."""

    period: np.ndarray
    a: np.ndarray
    b: np.ndarray
    counts: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "_Records":
        return _Records(*(column[rows] for column in self))

    def during(self, periods: slice) -> "_Records":
        return self.take(slice(*np.searchsorted(self.period, [periods.start, periods.stop])))

    def totals(self, num_nodes: int) -> np.ndarray:
        return Pairs(self.a, self.b, self.counts).strength(num_nodes)


def pair_rows(a: np.ndarray, b: np.ndarray, num_nodes: int) -> np.ndarray:
    """The positions of pairs ``a < b`` in ``np.triu_indices``."""
    return a * (2 * num_nodes - a - 1) // 2 + b - a - 1


def read_level(
    sampling: SamplingEffort, level: int, part: np.ndarray, during: slice = slice(None)
) -> tuple[list[Stretch], Level]:
    """Cut one level's observations into stretches, part by part.

    Args:
        sampling: How the level was watched.
        level: Its position.
        part: ``[n]`` each individual's part, and -1 for one who is left out.
        during: The periods that count.
    """
    during = slice(*during.indices(len(sampling.signal))[:2])
    records, is_watched = _records(sampling, level, during)
    is_within = np.equal(*(sampling.troop[records.period, end] for end in (records.a, records.b)))
    is_kept = (part[records.a] >= 0) & (part[records.b] >= 0)
    usable = records.take(is_within & is_watched)

    stretches: list[Stretch] = []
    is_pooled, num_stretches, num_pairs = False, 0, 0
    for members in group_rows(part):
        if part[members[0]] < 0:
            continue
        own = usable.take(part[usable.a] == part[members[0]])
        cuts = _Part(sampling, members, own, during).stretches()
        num_stretches = max(num_stretches, len(cuts))
        for periods in cuts:
            seen = own.during(periods)
            stretches.append(_stretch(sampling, periods, members, seen, part))
            is_pooled |= len(np.unique(seen.period)) > 1
            num_pairs += len(stretches[-1].rows)
            _check_memory(num_pairs)
    return stretches, Level(
        num_stretches,
        is_pooled,
        between_parts=records.counts[is_kept & ~is_within].sum(),
        unwatched=records.counts[is_kept & is_within & ~is_watched].sum(),
    )


def _records(sampling: SamplingEffort, level: int, during: slice) -> tuple[_Records, np.ndarray]:
    """A level's observations, and whether the effort allows for each."""
    positions = range(during.start, during.stop)
    periods = [sampling.observed(t, [level]) for t in positions]
    period = np.repeat(positions, [len(pairs.a) for pairs in periods])
    a, b, counts = (np.concatenate(column) for column in zip(*periods, strict=True))
    is_watched = [
        sampling.is_watched(t, pairs) for t, pairs in zip(positions, periods, strict=True)
    ]
    return _Records(period, a, b, counts), np.concatenate(is_watched)


def _stretch(
    sampling: SamplingEffort, periods: slice, members: np.ndarray, seen: _Records, part: np.ndarray
) -> Stretch:
    n, nodes = sampling.signal.num_nodes, _around(sampling, periods, members)
    opportunity = sampling.opportunity(periods, nodes)
    counts = np.zeros(opportunity.shape)
    np.add.at(counts, (nodes.searchsorted(seen.a), nodes.searchsorted(seen.b)), seen.counts)
    plain = sampling.time_together(periods, nodes) if sampling.rule == "sightings" else opportunity
    a, b = np.nonzero(np.triu(plain))
    group = sampling.troop[(periods.start + periods.stop - 1) // 2] if sampling.has_moves else part
    rows = pair_rows(nodes[a], nodes[b], n)
    return Stretch(periods, rows, counts[a, b], opportunity[a, b], plain[a, b], group)


def _around(sampling: SamplingEffort, periods: slice, members: np.ndarray) -> np.ndarray:
    return members[sampling.is_present[periods][:, members].any(axis=0)]


def _check_memory(num_pairs: int) -> None:
    check_memory(
        f"Explaining {num_pairs:,} pairs, counted once in each period,",
        float(_BYTES_FOR_A_PAIR * num_pairs),
        "Use longer periods, or a part of the population.",
    )


class _Part:
    """Cuts the periods of one part of the study into stretches."""

    def __init__(
        self, sampling: SamplingEffort, members: np.ndarray, records: _Records, during: slice
    ) -> None:
        self.sampling, self.members, self.records = sampling, members, records
        self.during, self.opportunity = during, sampling.opportunity(during, members)
        self.rates = _rates(self.opportunity, records.totals(sampling.signal.num_nodes)[members])

    def stretches(self) -> list[slice]:
        end, starts, stop = self.during.stop, [self.during.start], self.during.start
        while stop < end:
            # A long stretch grows by a quarter, so that many short periods take few trials.
            stop = min(stop + max(1, (stop - starts[-1]) // 4), end)
            if self._is_thick(slice(starts[-1], stop)):
                starts.append(stop)
        if len(starts) > 1:
            starts.pop()  # What is left at the end is thin, and so joins the last stretch.
        return [slice(start, stop) for start, stop in pairwise([*starts, end])]

    def _is_thick(self, periods: slice) -> bool:
        sampling, seen = self.sampling, self.records.during(periods)
        if not len(seen.counts):
            return False
        nodes = _around(sampling, periods, self.members)
        if (
            sampling.rule == "sightings"
            and sampling.num_groups(periods, nodes) < GROUPS_IN_A_WINDOW
        ):
            return False
        totals = seen.totals(sampling.signal.num_nodes)[nodes]
        opportunity = sampling.opportunity(periods, nodes)
        now = _same_partner(opportunity, _rates(opportunity, totals), totals)
        among = self.members.searchsorted(nodes)
        usual = _same_partner(self.opportunity[np.ix_(among, among)], self.rates[among], totals)
        return now <= usual + _THINNER_BY


def _rates(opportunity: np.ndarray, totals: np.ndarray) -> np.ndarray:
    chances = opportunity.sum(axis=1)
    return quotient(totals, chances)


def _same_partner(opportunity: np.ndarray, rates: np.ndarray, totals: np.ndarray) -> float:
    """The chance that two random partners of one individual are the same, over all observations.

    It is 1 if each could only have met one other, and small if each could have met many.
    """
    reach = opportunity @ rates
    rows = (totals > 0) & (reach > 0)
    chance = (opportunity**2 @ rates**2)[rows] / reach[rows] ** 2
    return float(totals[rows] @ chance / totals.sum())
