"""The subgroups of some periods, how far they keep apart, and whether some of them hardly meet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import group_rows, quotient
from ..community import igraph_of
from ..signal import Pairs
from ._counts import PeriodCounts

HARDLY = 0.2
"""Sets whose separation is at most this hardly meet."""
FEWEST_IN_A_SET = 4
_ITERATIONS, _MOST_LAYERS, _ENOUGH_EXPECTED = 3, 12, 15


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

    def of_each_two(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """``[rows, sets]`` the separation of every two, or NaN where too little was expected."""
        within = [np.add.outer(x.diagonal()[rows], x.diagonal()) for x in self]
        # What they would have had, at the rate that each has within itself.
        usual = self.expected[rows] * quotient(within[0], within[1])
        return quotient(self.observed[rows], np.where(usual >= _ENOUGH_EXPECTED, usual, 0), np.nan)


def meetings(series: PeriodCounts, label: np.ndarray) -> Meetings:
    """For each period. ``label`` is ``[n]`` or ``[T, n]``, and -1 for an individual of no set."""
    size = label.max(initial=-1) + 1
    observed, expected = np.zeros((2, len(series), size, size))
    for t, now in enumerate(np.broadcast_to(label, (len(series), series.num_nodes))):
        pairs, chance = series.periods[t], series.expectations[t]
        # The only one of its set who was seen could have met nobody but strangers.
        seen = np.bincount(now + 1, chance.strength > 0)[now + 1]
        own = np.where(seen >= 2, now, -1)
        a, b = own[pairs.a], own[pairs.b]
        has_sets = (a >= 0) & (b >= 0)
        np.add.at(observed[t], (a[has_sets], b[has_sets]), pairs.values[has_sets])

        nodes, shares = np.flatnonzero(own >= 0), chance.shares()
        by_part = np.zeros((series.part.max() + 1, size))
        np.add.at(by_part, (series.part[nodes], own[nodes]), shares[nodes])
        with_themselves = np.bincount(own[nodes], shares[nodes] ** 2, size)
        expected[t] = by_part.T @ by_part - np.diag(with_themselves)
    return Meetings(observed + observed.transpose(0, 2, 1), expected)


def subgroups(series: PeriodCounts, periods: Sequence[int]) -> np.ndarray:
    """``[n]``, from 0 for the largest, and -1 for those who were not seen in these periods."""
    seen = series.seen(periods)
    met, shares = series.summed(periods), _layers(series, periods)
    label = np.full(series.num_nodes, -1)
    for members in group_rows(series.part):
        # In the order of how much they were seen, so that their names make no difference.
        nodes = members[seen[members] > 0]
        nodes = nodes[np.argsort(-seen[nodes], kind="stable")]
        if len(nodes):
            among = _renumbered(met, nodes, series.num_nodes)
            label[nodes] = label.max() + 1 + _leiden(among, shares[:, nodes].round(6))
    return _by_size(label)


def confirmed_sets(
    series: PeriodCounts, periods: Sequence[int], label: np.ndarray, limit: float = HARDLY
) -> np.ndarray:
    """``[n]``: subgroups, joined into sets that hardly meet. Most studies have just one.

    Leiden always finds something. So subgroups are also found in half of the periods, and the sets
    stand only as far as those hardly meet in the other half.
    """
    whole = np.where(label >= 0, series.part, -1)
    found = _joined(series, label, periods, limit)
    if len(periods) < 2 or found.max() < 1:
        return _large(whole)
    choosing, checking = periods[::-2], periods[-2::-2]
    confirmed = _large(_joined(series, subgroups(series, choosing), checking, limit))
    for members in group_rows(series.part):
        if len(set(confirmed[members]) - {-1}) < 2:
            found[members] = np.where(label[members] >= 0, found.max() + 1, -1)
    return _large(found)


def sets_of(series: PeriodCounts, periods: range, limit: float) -> np.ndarray:
    """``[n]``: :func:`confirmed_sets` of these periods, from 0 for the largest, or -1 for none."""
    label = subgroups(series, periods)
    if len(periods) == 1:  # There is no other period to confirm them in.
        return _large(_joined(series, label, periods, limit))
    return confirmed_sets(series, periods, label, limit)


def main_subgroups(series: PeriodCounts, label: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Where a part has fallen into sets that hardly meet, those are its subgroups."""
    if side.max(initial=-1) < len(set(series.part[side >= 0])):
        return label
    return _by_size(np.where((side >= 0) | (label < 0), side, label + side.max() + 1))


def joined(met: Meetings, limit: float) -> np.ndarray:
    """``[sets]`` where each ends up, if the least separate are joined while above a limit."""
    observed, expected = met.observed.copy(), met.expected.copy()
    side = np.arange(len(observed))

    def separation(rows: np.ndarray) -> np.ndarray:
        found = Meetings(observed, expected).of_each_two(rows)
        # Two of which too little was expected cannot be said to keep apart.
        found = np.nan_to_num(found, nan=limit + 1e-9) * (expected[rows] > 0)
        return np.where(rows[:, None] == np.arange(len(side)), 0, found)

    table = separation(side)
    while table.max(initial=0) > limit:
        one, other = sorted(np.unravel_index(table.argmax(), table.shape))
        side[side == other] = one
        for matrix in (observed, observed.T, expected, expected.T):
            matrix[one] += matrix[other]
            matrix[other] = 0
        both = np.array([one, other])
        table[both] = separation(both)
        table[:, both] = table[both].T
    return side


def _joined(
    series: PeriodCounts, label: np.ndarray, periods: Sequence[int], limit: float = HARDLY
) -> np.ndarray:
    """Subgroups of one part are joined while they do meet in these periods."""
    side = joined(meetings(series, label).during(periods), limit)
    return _by_size(np.append(side, -1)[label])


def _leiden(met: Pairs, shares: np.ndarray) -> np.ndarray:
    """The sets whose pairs exceed their expectation most. On counts alone, it would find cohorts.

    Args:
        met: The pairs that met, with their counts.
        shares: ``[layers, n]``. In each layer, a pair is expected the product of its two.
    """
    import leidenalg

    # Each layer of the expectation is a graph without edges, so pairs that never met cost nothing.
    nodes = range(shares.shape[1])
    empty = igraph_of(Pairs(*(column[:0] for column in met)), nodes)
    layers = [
        leidenalg.CPMVertexPartition(
            igraph_of(met, nodes), weights="weight", resolution_parameter=0
        ),
        *(leidenalg.CPMVertexPartition(empty, node_sizes=row.tolist()) for row in shares),
    ]
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(0)
    optimiser.optimise_partition_multiplex(layers, n_iterations=_ITERATIONS)
    return np.array(layers[0].membership)


def _layers(series: PeriodCounts, periods: Sequence[int]) -> np.ndarray:
    """``[layers, n]``: the factors of the periods' expectations, with neighbours pooled if many."""
    shares = np.array([series.expectations[t].shares() for t in sorted(periods)])
    pooled = []
    for block in np.array_split(shares, min(len(shares), _MOST_LAYERS)):
        # Each individual keeps the total that it is expected, in the part that it belongs to.
        totals = np.sum([row * np.bincount(series.part, row)[series.part] for row in block], axis=0)
        pooled.append(quotient(totals, np.sqrt(np.bincount(series.part, totals)[series.part])))
    return np.array(pooled)


def _renumbered(pairs: Pairs, nodes: np.ndarray, num_nodes: int) -> Pairs:
    """Those of one part, with its nodes numbered in this order."""
    number = np.full(num_nodes, -1)
    number[nodes] = np.arange(len(nodes))
    a, b = np.sort([number[pairs.a], number[pairs.b]], axis=0)
    rows = np.flatnonzero(a >= 0)
    rows = rows[np.lexsort((b[rows], a[rows]))]
    return Pairs(a[rows], b[rows], pairs.values[rows].round(6))


def _large(label: np.ndarray) -> np.ndarray:
    """Without the sets that are too small to be called one."""
    sizes = np.bincount(label + 1)[label + 1]
    return _by_size(np.where(sizes >= FEWEST_IN_A_SET, label, -1))


def _by_size(label: np.ndarray) -> np.ndarray:
    _, number, sizes = np.unique(label[label >= 0], return_inverse=True, return_counts=True)
    renamed = np.full(len(label), -1)
    renamed[label >= 0] = np.argsort(np.argsort(-sizes, kind="stable"))[number]
    return renamed
