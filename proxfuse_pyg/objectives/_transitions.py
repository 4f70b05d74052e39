"""Transitions: consecutive observed periods, and the nodes that they share."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._checks import ArgumentError
from ..signal import MultiplexSignal, Pairs


class Transition(NamedTuple):
    """Two periods, by position, of one graph of a batch or of the whole signal."""

    before: int
    after: int
    nodes: np.ndarray
    """The mask of nodes that have an edge in both periods."""
    size: int
    pairs: int
    wedges: float
    """Paths of two edges in the two periods, which set the cost of exact sparse products."""


def find_transitions(signal: MultiplexSignal) -> list[Transition]:
    """In time order. Periods without edges are passed over, as are transitions of under 2 nodes."""
    if transitions := list(_transitions(signal)):
        return transitions
    if (observed := sum(index.size > 0 for index in signal.edge_indices)) < 2:
        raise ArgumentError(
            "Weights are learned from consecutive periods, so at least two periods need edges; "
            f"got {observed}. Use a shorter period."
        )
    raise ArgumentError(
        "No two consecutive periods share two individuals, so there is nothing to compare. "
        "Check that IDs are spelled alike across periods, or use a longer period."
    )


def has_transitions(signal: MultiplexSignal) -> bool:
    return next(_transitions(signal), None) is not None


def _transitions(signal: MultiplexSignal) -> Iterator[Transition]:
    graph = signal.graph_of_nodes()
    latest: dict[int, tuple[int, np.ndarray]] = {}  # Each graph's last period, and its degrees.
    for after, index in enumerate(signal.edge_indices):
        degrees = np.bincount(index[0], minlength=signal.num_nodes)
        for number in np.flatnonzero(np.bincount(graph, degrees)).tolist():
            own = degrees * (graph == number)
            if number in latest and (found := _transition(*latest[number], after, own)).size >= 2:
                yield found
            latest[number] = after, own


def _transition(before: int, earlier: np.ndarray, after: int, later: np.ndarray) -> Transition:
    nodes, degrees = (earlier > 0) & (later > 0), np.concatenate([earlier, later]).astype(float)
    wedges = (degrees * (degrees - 1)).sum() / 2
    return Transition(before, after, nodes, int(nodes.sum()), int(degrees.sum()) // 2, wedges)


def by_time(transitions: Sequence[Transition]) -> list[list[Transition]]:
    """Those that end in the same period together: one for each graph of a batch."""
    return [list(group) for _, group in groupby(transitions, lambda transition: transition.after)]


def sides(
    signal: MultiplexSignal, transitions: Sequence[Transition]
) -> Iterator[tuple[Pairs, Pairs]]:
    """Each transition's two networks among its own nodes, holding two snapshots at a time."""
    held: dict[int, Pairs] = {}
    for transition in transitions:
        before, after = transition.before, transition.after
        held = {t: held[t] for t in (before, after) if t in held}
        held |= {t: signal.pairs_at(t) for t in (before, after) if t not in held}
        yield held[before].among(transition.nodes), held[after].among(transition.nodes)
