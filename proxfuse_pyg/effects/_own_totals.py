"""Each individual's total in each stretch, and what its partners and its likings account for."""

from typing import NamedTuple

import numpy as np

from .._arrays import combined, one_observation
from ..opportunity import SamplingEffort
from ..signal import Pairs
from ._likings import Liking
from ._model import AllPairs
from ._stretches import Stretch

_SWEEPS = 20


class Totals(NamedTuple):
    """A row for each individual in each stretch in which it had any opportunity."""

    node: np.ndarray
    stretch: np.ndarray
    counts: np.ndarray
    opportunity: np.ndarray
    """That of the plain rates, in the unit of the level's counts."""
    group: np.ndarray
    expected: np.ndarray
    """``[rows, 1 + K]`` the opportunity, with each partner weighted by how sociable it was, and by
    their liking. In the further columns, each liking is larger by a standard error."""
    turnover: np.ndarray
    """``[rows, 2]`` how far the stretch is that in which it arrived, and that in which it left."""
    unit: np.ndarray
    """What one observation amounts to."""
    periods: np.ndarray
    """``[rows, 2]`` the stretch's first period, and the one after its last."""

    def take(self, rows: np.ndarray) -> "Totals":
        return Totals(*(column[rows] for column in self))


NO_ROWS = Totals(
    node=np.zeros(0, dtype=int),
    stretch=np.zeros(0, dtype=int),
    counts=np.zeros(0),
    opportunity=np.zeros(0),
    group=np.zeros(0, dtype=int),
    expected=np.zeros((0, 1)),
    turnover=np.zeros((0, 2)),
    unit=np.zeros(0),
    periods=np.zeros((0, 2), dtype=int),
)


def totals_of(
    stretches: list[Stretch], sampling: SamplingEffort, liking: Liking, part: np.ndarray, role: str
) -> Totals:
    """One level's rows. For what is given or received, the stretches must be of ordered pairs."""
    n = len(part)
    pairs = AllPairs.of(n, is_ordered=role != "own")
    side = slice(n, None) if role == "receives" else slice(n)
    seen = np.concatenate([np.zeros(0), *(one.counts[one.counts > 0] for one in stretches)])
    unit = one_observation(seen, any(not one.counts.all() for one in stretches))
    arrives, leaves = _turnover(sampling, part)

    found = [NO_ROWS._replace(expected=np.zeros((0, 1 + len(liking.beta))))]
    for number, stretch in enumerate(stretches):
        chances = Pairs(pairs.a[stretch.rows], pairs.b[stretch.rows], stretch.opportunity)
        counts = chances._replace(values=stretch.counts).strength(pairs.num_nodes)
        opportunity = chances.strength(pairs.num_nodes)[side]
        nodes = np.flatnonzero(opportunity)
        if sampling.rule == "sightings":
            opportunity = sampling.amounts[stretch.periods].sum(axis=0)
        liked = [chances._replace(values=chances.values * x) for x in liking.in_stretch(stretch)]
        expected = [_with_partners(one, counts / unit)[side][nodes] for one in liked]
        ends = [flags[stretch.periods].sum(axis=0)[nodes] for flags in (arrives, leaves)]
        periods_present = sampling.is_present[stretch.periods].sum(axis=0)[nodes]
        found.append(
            Totals(
                node=nodes,
                stretch=number * n + stretch.group[nodes],
                counts=counts[side][nodes],
                opportunity=opportunity[nodes],
                group=stretch.group[nodes],
                expected=np.column_stack(expected),
                turnover=np.column_stack(ends) / periods_present[:, None],
                unit=np.full(len(nodes), unit),
                periods=np.tile([stretch.periods.start, stretch.periods.stop], (len(nodes), 1)),
            )
        )
    rows = Totals(*map(np.concatenate, zip(*found, strict=True)))
    # Sources count effort in different units. In that of their counts, levels can be added.
    rate = rows.counts.sum() / (rows.opportunity.sum() or 1)
    return rows._replace(stretch=combined(rows.stretch), opportunity=rows.opportunity * rate)


def stacked(levels: list[Totals]) -> Totals:
    """Several levels, each of whose stretches keeps its own factor."""
    rows = Totals(*map(np.concatenate, zip(*levels, strict=True)))
    level = np.repeat(np.arange(len(levels)), [len(one.node) for one in levels])
    return rows._replace(stretch=combined(level, rows.stretch))


def _turnover(sampling: SamplingEffort, part: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``[T, n]`` twice: the period in which an individual came, and that in which it left.

    Its partners' follows count for the whole of that period, though it was there for a part of it.
    Other kinds of effort are the individual's own, and so allow for that.
    """
    arrives, leaves = np.zeros((2, *sampling.is_present.shape), dtype=bool)
    if sampling.rule == "focal":
        here = sampling.is_present
        part_is_studied = (here @ (part[:, None] == part).astype(np.float32)) > 0
        arrives[1:] = here[1:] & ~here[:-1] & part_is_studied[:-1]
        leaves[:-1] = here[:-1] & ~here[1:] & part_is_studied[1:]
    return arrives, leaves


def _with_partners(chances: Pairs, counts: np.ndarray) -> np.ndarray:
    """``[n]`` the sum over partners of the opportunity times the partner's factor.

    One observation is added to each count and to its expectation, which draws the factor of a
    partner who was seldom watched towards 1.
    """
    a, b, n = chances.a, chances.b, len(counts)
    usual = chances.values * counts.sum() / (2 * chances.values.sum() or 1)
    factors = np.ones(n)
    for _ in range(_SWEEPS):
        expected = np.bincount(a, usual * factors[b], n) + np.bincount(b, usual * factors[a], n)
        factors = np.sqrt(factors * (counts + 1) / (expected + 1))
    return expected
