"""The subgroups of some periods, how far they keep apart, and whether some of them hardly meet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import group_rows, quotient
from ..community import igraph_of
from ..signal import MultiplexSignal, Pairs
from ._counts import PeriodCounts

HARDLY = 0.2
"""Sets whose separation is at most this hardly meet."""
FEWEST_IN_A_SET = 4
_ITERATIONS, _ENOUGH_EXPECTED = 3, 15


class Meetings(NamedTuple):
    """``[..., sets, sets]`` each. A pair within one set counts twice, once for each member."""

    observed: np.ndarray
    expected: np.ndarray

    def during(self, periods: slice | Sequence[int]) -> "Meetings":
        return Meetings(self.observed[periods].sum(axis=0), self.expected[periods].sum(axis=0))

    def separation(self) -> np.ndarray:
        """Observed over expected between all sets, over the same within them."""
        within = [np.trace(x, axis1=-2, axis2=-1) for x in self]
        between = [x.sum(axis=(-2, -1)) - own for x, own in zip(self, within, strict=True)]
        return quotient(between[0] * within[1], between[1].round(9) * within[0], np.nan)

    def of_each_two(self) -> np.ndarray:
        """``[sets, sets]`` the separation of every two, or NaN where too little was expected."""
        within = [np.add.outer(x.diagonal(), x.diagonal()) for x in self]
        # What they would have had, at the rate that each has within itself.
        usual = self.expected * quotient(within[0], within[1])
        return quotient(self.observed, np.where(usual >= _ENOUGH_EXPECTED, usual, 0), np.nan)


def meetings(series: PeriodCounts, label: np.ndarray) -> Meetings:
    """For each period. ``label`` is ``[n]``, and -1 for an individual of no set."""
    size = label.max(initial=-1) + 1
    observed, expected = np.zeros((2, len(series), size, size))
    for t, (pairs, chance) in enumerate(zip(series.periods, series.expectations, strict=True)):
        # The only one of its set who was seen could have met nobody but strangers.
        seen = np.bincount(label + 1, chance.strength > 0)[label + 1]
        own = np.where(seen >= 2, label, -1)
        a, b = own[pairs.a], own[pairs.b]
        has_sets = (a >= 0) & (b >= 0)
        np.add.at(observed[t], (a[has_sets], b[has_sets]), pairs.values[has_sets])
        for k in np.unique(own[own >= 0]):
            expected[t, k] = np.bincount(own + 1, chance.times((own == k) * 1.0), size + 1)[1:]
    return Meetings(observed + observed.transpose(0, 2, 1), expected)


def subgroups(series: PeriodCounts, periods: Sequence[int]) -> np.ndarray:
    """``[n]``, from 0 for the largest, and -1 for those who were not seen in these periods."""
    seen = series.seen(periods)
    label, excess = np.full(series.num_nodes, -1), _excess(series, periods)
    for members in group_rows(series.part):
        # In the order of how much they were seen, so that their names make no difference.
        nodes = members[seen[members] > 0]
        nodes = nodes[np.argsort(-seen[nodes], kind="stable")]
        if len(nodes):
            label[nodes] = label.max() + 1 + _leiden(excess, nodes, series.num_nodes)
    return _by_size(label)


def confirmed_sets(series: PeriodCounts, periods: Sequence[int], label: np.ndarray) -> np.ndarray:
    """``[n]``: subgroups, joined into sets that hardly meet. Most studies have just one.

    Leiden always finds something. So subgroups are also found in half of the periods, and the sets
    stand only as far as those hardly meet in the other half.
    """
    whole = np.where(label >= 0, series.part, -1)
    found = _joined(series, label, periods)
    if len(periods) < 2 or found.max() < 1:
        return _large(whole)
    choosing, checking = periods[::-2], periods[-2::-2]
    confirmed = _large(_joined(series, subgroups(series, choosing), checking))
    for members in group_rows(series.part):
        if len(set(confirmed[members]) - {-1}) < 2:
            found[members] = np.where(label[members] >= 0, found.max() + 1, -1)
    return _large(found)


def sets_that_hardly_meet(signal: MultiplexSignal) -> np.ndarray:
    """``[n]``: :func:`confirmed_sets` of a whole study, from 0 for the largest, or -1 for none."""
    series = PeriodCounts(signal.counted(), [], 300)
    periods = range(len(series))
    label = subgroups(series, periods)
    if len(series) == 1:  # There is no other period to confirm them in.
        return _large(_joined(series, label, periods))
    return confirmed_sets(series, periods, label)


def main_subgroups(series: PeriodCounts, label: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Where a part has fallen into sets that hardly meet, those are its subgroups."""
    if side.max(initial=-1) < len(set(series.part[side >= 0])):
        return label
    return _by_size(np.where((side >= 0) | (label < 0), side, label + side.max() + 1))


def _joined(series: PeriodCounts, label: np.ndarray, periods: Sequence[int]) -> np.ndarray:
    """Subgroups of one part are joined, the least separate first, while they do meet."""
    if label.max() < 0:
        return label
    observed, expected = meetings(series, label).during(periods)
    side = np.arange(len(observed))
    while True:
        members = np.equal.outer(np.unique(side), side).astype(float)
        sets = Meetings(members @ observed @ members.T, members @ expected @ members.T)
        # Two of which too little was expected cannot be said to keep apart.
        separation = np.nan_to_num(sets.of_each_two(), nan=HARDLY + 1e-9) * (sets.expected > 0)
        separation[np.tril_indices(len(separation))] = 0
        if separation.max() <= HARDLY:
            return _by_size(np.append(side, -1)[label])
        one, other = np.unique(side)[list(np.unravel_index(separation.argmax(), separation.shape))]
        side[side == other] = one


def _excess(series: PeriodCounts, periods: Sequence[int]) -> Pairs:
    """Observed less expected in these periods. On the counts alone, Leiden would find cohorts."""
    keys, weights = series.all_pairs
    a, b = np.divmod(keys, series.num_nodes)
    excess = np.zeros(len(keys))
    for t in periods:
        pairs = series.periods[t]
        excess -= series.expectations[t].of(a, b)
        excess[np.searchsorted(keys, pairs.keys(series.num_nodes))] += pairs.values
    rows = np.flatnonzero(excess.round(6))
    return Pairs(a[rows], b[rows], (excess * weights)[rows].round(6))


def _leiden(excess: Pairs, nodes: np.ndarray, num_nodes: int) -> np.ndarray:
    """The sets of these nodes that have the most excess inside them."""
    import leidenalg

    number = np.full(num_nodes, -1)
    number[nodes] = np.arange(len(nodes))
    a, b = np.sort([number[excess.a], number[excess.b]], axis=0)
    rows = np.flatnonzero(a >= 0)
    rows = rows[np.lexsort((b[rows], a[rows]))]
    graph = igraph_of(Pairs(a[rows], b[rows], excess.values[rows]), range(len(nodes)))
    # igraph's own Leiden takes no negative weights.
    found = leidenalg.find_partition(
        graph,
        leidenalg.CPMVertexPartition,
        weights="weight",
        resolution_parameter=0,
        n_iterations=_ITERATIONS,
        seed=0,
    )
    return np.array(found.membership)


def _large(label: np.ndarray) -> np.ndarray:
    """Without the sets that are too small to be called one."""
    sizes = np.bincount(label + 1)[label + 1]
    return _by_size(np.where(sizes >= FEWEST_IN_A_SET, label, -1))


def _by_size(label: np.ndarray) -> np.ndarray:
    _, number, sizes = np.unique(label[label >= 0], return_inverse=True, return_counts=True)
    renamed = np.full(len(label), -1)
    renamed[label >= 0] = np.argsort(np.argsort(-sizes, kind="stable"))[number]
    return renamed
