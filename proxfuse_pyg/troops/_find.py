"""The troops of a study, given or found, and who was in which in each period."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._arrays import combined, group_rows
from .._html import counted, some
from .._types import Label
from ..signal import MultiplexSignal
from ..significance import can_list_all_pairs
from ._counts import PeriodCounts
from ._given import Groups, groups_by_period, name_of
from ._moves import with_moves
from ._subgroups import FEWEST_IN_A_SET, HARDLY, joined, meetings, sets_of

_SELDOM = 0.1
"""The separation of troops. A clique has that if it is together a hundred times as often."""
_POOLED_PERIODS = 6
"""Sets are looked for in so many runs of periods. The search takes time with their number."""
_BLURRED = 0.35
"""Until their moves are known, migrants make troops seem to meet up to this much."""
_FEW_PARTNERS = 3
"""A troop's members have more on average. A chain of pairs is apart by chance alone."""
_CAP, _NAMED = 0.75, 4
FindSets: TypeAlias = Callable[[], np.ndarray]
"""It waits for :func:`sets_that_hardly_meet`, where that has been started elsewhere."""


class Troops(NamedTuple):
    """Each array is ``[T, n]``, and numbered from 0."""

    group: np.ndarray
    """The given groups, with any plain moves between them."""
    troop: np.ndarray
    """The sets that keep to themselves: parts, such groups, and the troops that were found."""
    found: np.ndarray
    """The last alone."""
    is_beyond_parts: bool
    """Whether ``troop`` parts some who have met."""
    usual_group: np.ndarray
    """``[n]`` the group that each was given in most periods."""
    has_group: np.ndarray
    """``[n]`` whose group is known."""
    attribute: str = "group"
    about_moves: list[str] = []
    about_found: str = ""

    @classmethod
    def as_given(cls, signal: MultiplexSignal, groups: Groups | pd.DataFrame | None) -> "Troops":
        """Without looking for any."""
        group, has_group = groups_by_period(groups, signal)
        none = np.broadcast_to(0, group.shape)
        return cls(group, none, none, False, _commonest(group), has_group, name_of(groups))

    @property
    def are_several(self) -> bool:
        return bool(self.troop.any())

    def within_found(self) -> np.ndarray:
        """``[T, n]`` the groups, divided by the troops that were found."""
        return _in_common(self.group, self.found)


def find_troops(signal: MultiplexSignal, groups: Groups | pd.DataFrame | None) -> Troops:
    """The user's groups are troops too, if they keep to themselves."""
    troops = Troops.as_given(signal, groups)
    if not len(signal) or not can_list_all_pairs(signal.num_nodes):
        return troops
    series, given = PeriodCounts(signal.counted(), [], len(signal)), troops.group
    if not any(len(pairs.a) for pairs in series.periods):
        return troops

    part = np.broadcast_to(series.part, given.shape)
    group, stated = given, part
    if given.any() and _do_keep_apart(series, given):
        group = np.where(troops.has_group, with_moves(series.periods, given), given)
        stated = _in_common(part, group)

    found = _found(signal, series)
    troop = _in_common(stated, found)
    if not _is_finer(troop, stated):
        troop, found = stated, 0 * found
    return troops._replace(
        group=group,
        troop=troop,
        found=found,
        is_beyond_parts=_is_finer(troop, part),
        about_moves=_about_moves(signal, group != given, troops.attribute),
        about_found=_about_found(signal.node_names, found, series) if found.any() else "",
    )


def sets_that_hardly_meet(signal: MultiplexSignal, troop: np.ndarray) -> np.ndarray:
    """``[n]``: sets within the ``[T, n]`` troops that hardly meet, or all -1 if there are none.

    They are looked for in the whole study, and in its halves, and in its first and last third.
    """
    series = PeriodCounts(signal.counted(), [], _POOLED_PERIODS)
    whole = range(len(series))
    lengths = len(series), max(len(series) // 2, 2), max(math.ceil(len(series) / 3), 2)
    for periods in dict.fromkeys(x for size in lengths for x in (whole[-size:], whole[:size])):
        number = sets_of(series, periods, HARDLY)
        during = troop[series.starts[periods.start] : series.starts[periods.stop]]
        stayed = np.flatnonzero((number >= 0) & (during == during[0]).all(axis=0))
        for members in group_rows(combined(during[0], series.part)[stayed]):
            if (np.bincount(number[stayed[members]]) >= FEWEST_IN_A_SET).sum() > 1:
                return number
    return np.full(signal.num_nodes, -1)


def named_sets(node_names: list[Label], number: np.ndarray) -> str:
    """Such as "15 with 'ana', 12 with 'bo'", for the largest. ``number`` is -1 for none."""
    sets = [members for members in group_rows(number) if number[members[0]] >= 0]
    sets = [members for members in sets if len(members) > 1] or sets
    sets.sort(key=len, reverse=True)
    listed = ", ".join(f"{len(one):,} with {node_names[one[0]]!r}" for one in sets[:_NAMED])
    return listed if len(sets) <= _NAMED else f"{listed} and {len(sets) - _NAMED:,} more"


def _found(signal: MultiplexSignal, series: PeriodCounts) -> np.ndarray:
    """``[T, n]``, with 0 for those who are in no troop that keeps to itself."""
    pooled = PeriodCounts(signal.counted(), [], _POOLED_PERIODS)
    usual = sets_of(pooled, range(len(pooled)), _BLURRED)
    usual = np.tile(usual, (len(series), 1))
    if usual.max() < len(np.unique(series.part[usual[0] >= 0])):
        return 0 * usual
    troop = with_moves(series.periods, usual)
    side = joined(meetings(series, troop).during(slice(None)), _SELDOM)
    troop = np.append(side, -1)[troop] + 1
    return troop * _keep_to_themselves(series, troop)[troop]


def _do_keep_apart(series: PeriodCounts, group: np.ndarray) -> bool:
    met = meetings(series, group).during(slice(None))
    is_mostly_inside = np.trace(met.observed) > (1 - HARDLY) * met.observed.sum()
    # Groups that are parts already have no separation, since nothing is expected between them.
    return bool(is_mostly_inside and not met.separation() > _BLURRED)


def _keep_to_themselves(series: PeriodCounts, troop: np.ndarray) -> np.ndarray:
    """For each troop. In a large study, a few close friends have a low separation too."""
    size = troop.max() + 1
    ends = [(now[pairs.a], now[pairs.b]) for pairs, now in zip(series.periods, troop, strict=True)]
    first, second = map(np.concatenate, zip(*ends, strict=True))
    counts, is_inside = np.concatenate([pairs.values for pairs in series.periods]), first == second
    # Any set of whole households has most of its count inside, so the closest pairs are capped.
    counts = np.tile(counts.clip(max=np.quantile(counts[is_inside], _CAP)), 2)
    own = np.concatenate([first, second])
    inside = np.bincount(own, counts * np.tile(is_inside, 2), size)
    is_mostly_inside = inside >= (1 - HARDLY) * np.bincount(own, counts, size)

    a, b, _ = series.summed(range(len(series)))
    usual = _commonest(troop)
    partners = 2 * np.bincount(usual[a], usual[a] == usual[b], size)
    has_partners = partners > _FEW_PARTNERS * np.bincount(usual, minlength=size)
    # With everybody free to move, some would be put together on just the days that they were.
    has_core = np.bincount(usual, (troop == usual).all(axis=0), size) >= FEWEST_IN_A_SET
    return is_mostly_inside & has_partners & has_core


def _commonest(label: np.ndarray) -> np.ndarray:
    """``[n]`` from ``[T, n]``."""
    found = label.max(axis=0, initial=0)
    for node in np.flatnonzero((label != found).any(axis=0)):
        found[node] = np.bincount(label[:, node]).argmax()
    return found


def _in_common(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return combined(first.ravel(), second.ravel()).reshape(first.shape)


def _is_finer(troop: np.ndarray, other: np.ndarray) -> bool:
    """Whether it divides one of the others in any period."""
    return any(len(np.unique(x)) > len(np.unique(y)) for x, y in zip(troop, other, strict=True))


def _about_moves(signal: MultiplexSignal, is_away: np.ndarray, attribute: str) -> list[str]:
    timeline, movers = signal.timeline(), np.flatnonzero(is_away.any(axis=0))
    if not len(movers):
        return []
    first = [signal.periods[is_away[:, node].argmax()] for node in movers[:_NAMED]]
    named = [
        f"{signal.node_names[node]!r} (first {timeline.when(period)})"
        for node, period in zip(movers, first, strict=False)
    ]
    more = f" and {len(movers) - _NAMED:,} more" if len(movers) > _NAMED else ""
    return [
        f"{counted(len(movers), 'individual')} plainly moved to the company of another {attribute} "
        f"than the one given: {', '.join(named)}{more}. In each period, each is compared with "
        "those that it was with."
    ]


def _about_found(node_names: list[Label], found: np.ndarray, series: PeriodCounts) -> str:
    movers = [node_names[node] for node in np.flatnonzero((found != found[0]).any(axis=0))]
    first = combined(series.part, found[0])
    text = f"The individuals fall into troops that seldom meet ({named_sets(node_names, first)})"
    if movers:
        text += f", and {len(movers):,} changed troop: {some(movers)}"
    return f"{text}."
