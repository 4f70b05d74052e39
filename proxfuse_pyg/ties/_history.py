"""Pairs' observations and expectations, period by period and level by level."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from .._arrays import combined, locate
from ..signal import MultiplexSignal, Pairs, by_level
from ._expectation import Expectation


class History(NamedTuple):
    """The history of some pairs, in a form that stays small. A *slot* is a period and a level.

    Pair ``k`` of nodes ``a`` and ``b`` is expected ``strength[a] * strength[b] * factor[cell[k]]``.
    """

    observed: csr_matrix
    """``[pairs, slots]``"""
    strength: np.ndarray
    """``[nodes, slots]``, for the nodes that were asked for."""
    factor: np.ndarray
    """``[cells, slots]``, where a cell holds the pairs between two groups."""
    cell: np.ndarray
    """``[pairs]``"""


def history_of(
    signal: MultiplexSignal, group: np.ndarray, nodes: np.ndarray, a: np.ndarray, b: np.ndarray
) -> History:
    """``a`` and ``b`` are positions in ``nodes``, which are the signal's node numbers."""
    graph, a, b = signal.graph_of_nodes(), nodes[a], nodes[b]
    keys = np.minimum(a, b) * signal.num_nodes + np.maximum(a, b)
    cell = combined(graph[a], group[a], group[b])
    example = np.unique(cell, return_index=True)[1]
    slots = len(signal) * signal.num_levels
    strength, factor = np.zeros((len(nodes), slots)), np.zeros((len(example), slots))
    observed = []
    for t in range(len(signal)):
        pairs = signal.pairs_at(t)
        counts = by_level(pairs.values)
        found, position = locate(pairs.keys(signal.num_nodes), keys)
        row, level = np.nonzero(counts[position])
        observed.append(
            (
                counts[position[row], level],
                np.flatnonzero(found)[row],
                t * signal.num_levels + level,
            )
        )
        for number in np.unique(graph[a]):
            own, ends = graph[pairs.a] == number, example[graph[a[example]] == number]
            for slot, values in enumerate(counts.T, t * signal.num_levels):
                rows = np.flatnonzero(own & (values > 0))
                expectation = Expectation(Pairs(pairs.a[rows], pairs.b[rows], values[rows]), group)
                strength[:, slot] += expectation.strength[nodes]
                factor[cell[ends], slot] = expectation.factor[group[a[ends]], group[b[ends]]]
    amounts, pair, column = map(np.concatenate, zip(*observed, strict=True))
    return History(
        coo_matrix((amounts, (pair, column)), (len(a), slots)).tocsr(), strength, factor, cell
    )


def one_pair(signal: MultiplexSignal, group: np.ndarray, a: int, b: int) -> tuple[np.ndarray, ...]:
    """``[T, H]`` what was observed and what was expected, and whether both were seen."""
    found = history_of(signal, group, np.array([a, b]), np.array([0]), np.array([1]))
    product = found.strength.prod(axis=0)
    parts = found.observed.toarray(), product * found.factor, product > 0
    return tuple(part.reshape(len(signal), -1) for part in parts)
