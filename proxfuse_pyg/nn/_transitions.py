"""Transitions: consecutive observed periods, and the nodes that they share."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..signal import MultiplexSignal
from ..signal._edges import Pairs


class Transition(NamedTuple):
    before: int
    after: int
    nodes: np.ndarray
    """The mask of nodes that have an edge in both periods."""
    size: int
    pairs: int
    wedges: float
    """Paths of two edges in the two periods, which set the cost of exact sparse products."""


def find_transitions(signal: MultiplexSignal) -> list[Transition]:
    """Periods without edges are passed over, as are transitions with under two nodes."""
    transitions, observed = [], 0
    before, last = 0, np.zeros(signal.num_nodes, dtype=np.int64)
    for after, (index, _) in enumerate(signal._edges):
        if not index.size:
            continue
        observed += 1
        degree = np.bincount(index[0], minlength=signal.num_nodes)
        nodes = (last > 0) & (degree > 0)
        if (size := int(nodes.sum())) >= 2:
            both = np.concatenate([last, degree]).astype(float)
            wedges = (both * (both - 1)).sum() / 2
            transitions.append(Transition(before, after, nodes, size, int(both.sum()) // 2, wedges))
        before, last = after, degree
    if observed < 2:
        raise ValueError(
            "Weights are learned from consecutive periods, so at least two periods need edges; "
            f"got {observed}. Use a shorter period."
        )
    if not transitions:
        raise ValueError(
            "No two consecutive periods share two individuals, so there is nothing to compare. "
            "Check that IDs are spelled alike across periods, or use a longer period."
        )
    return transitions


def sides(
    signal: MultiplexSignal, transitions: Sequence[Transition]
) -> Iterator[tuple[Pairs, Pairs]]:
    """Each transition's two networks among its own nodes, holding two snapshots at a time."""
    held: dict[int, Pairs] = {}
    for transition in transitions:
        before, after = transition.before, transition.after
        held = {before: held[before]} if before in held else {}
        held |= {t: signal._pairs(t) for t in (before, after) if t not in held}
        yield held[before].among(transition.nodes), held[after].among(transition.nodes)
