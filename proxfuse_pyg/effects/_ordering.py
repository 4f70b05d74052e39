"""Stretches with two rows for each pair: by who gave, or by who was the focal."""

import numpy as np

from .._arrays import distinct, locate
from ..opportunity import SamplingEffort
from ..signal import Direction, Pairs
from ._stretches import Stretch, pair_rows


def in_order(
    stretch: Stretch, sampling: SamplingEffort, direction: Direction, level: int
) -> Stretch:
    """The same with a row for each direction, from a giver to a receiver."""
    acts = [direction.acts(t, [level]) for t in range(stretch.periods.start, stretch.periods.stop)]
    shares = np.ones((2, len(stretch.rows)))
    if (role := sampling.focal_is) != "either":
        shares = _shares_as_focal(stretch, sampling)[:: 1 if role == "giver" else -1]
    return _both_ways(stretch, sampling, acts, shares)


def by_focal(stretch: Stretch, sampling: SamplingEffort, level: int) -> Stretch:
    """The same with a row for each member as the focal, with that member's own effort."""
    periods = range(stretch.periods.start, stretch.periods.stop)
    records = [sampling.by_focal(t, [level]) for t in periods]
    return _both_ways(stretch, sampling, records, _shares_as_focal(stretch, sampling))


def _shares_as_focal(stretch: Stretch, sampling: SamplingEffort) -> np.ndarray:
    """``[2, rows]``: the share of each pair's opportunity that came from following each member."""
    a, b = _ends(stretch.rows, sampling.signal.num_nodes)
    nodes = distinct(np.concatenate([a, b]))
    as_focal = sampling.as_focal(stretch.periods, nodes)
    a, b = nodes.searchsorted(a), nodes.searchsorted(b)
    each = np.stack([as_focal[a, b], as_focal[b, a]])
    return each / each.sum(axis=0)


def _both_ways(
    stretch: Stretch, sampling: SamplingEffort, acts: list[Pairs], shares: np.ndarray
) -> Stretch:
    """From each period's ordered counts, and each way's ``[2, rows]`` share of the opportunity."""
    n, counts = sampling.signal.num_nodes, np.zeros((2, len(stretch.rows)))
    for t, (first, second, values) in enumerate(acts, stretch.periods.start):
        pairs = Pairs(np.minimum(first, second), np.maximum(first, second), values)
        is_there, row = locate(stretch.rows, pair_rows(pairs.a, pairs.b, n))
        is_backward = (first > second)[is_there].astype(int)
        is_within = sampling.troop[t, first] == sampling.troop[t, second]
        counts[is_backward, row] += (values * is_within * sampling.is_watched(t, pairs))[is_there]
    ordered = stretch._replace(
        rows=np.concatenate([stretch.rows, stretch.rows + n * (n - 1) // 2]),
        counts=counts.ravel(),
        opportunity=(stretch.opportunity * shares).ravel(),
        plain=(stretch.plain * shares).ravel(),
    )
    return ordered.where(shares.ravel() > 0)


def _ends(rows: np.ndarray, num_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The reverse of :func:`pair_rows`."""
    nodes = np.arange(num_nodes)
    first_rows = pair_rows(nodes, nodes + 1, num_nodes)
    a = np.searchsorted(first_rows, rows, side="right") - 1
    return a, a + 1 + rows - first_rows[a]
