"""Pairs' observations and expectations, period by period and level by level."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from .._arrays import combined, locate
from ..signal import MultiplexSignal, Pairs, by_level
from ._expectation import Expectation


class History(NamedTuple):
    """For some pairs. The last axis holds the fused weight, and then each level's count."""

    present: np.ndarray
    """``[pairs, T]``: whether both members are present."""
    observed: np.ndarray
    """``[pairs, T, 1 + H]``"""
    expected: np.ndarray
    """``[pairs, T, 1 + H]``"""


class CompactHistory(NamedTuple):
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


def compact_history(
    signal: MultiplexSignal, group: np.ndarray, nodes: np.ndarray, a: np.ndarray, b: np.ndarray
) -> CompactHistory:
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
                strength[:, slot] += expectation.propensity[nodes]
                factor[cell[ends], slot] = expectation.factor[group[a[ends]], group[b[ends]]]
    amounts, pair, column = map(np.concatenate, zip(*observed, strict=True))
    return CompactHistory(
        coo_matrix((amounts, (pair, column)), (len(a), slots)).tocsr(), strength, factor, cell
    )


def full_history(
    signal: MultiplexSignal, fused: MultiplexSignal, group: np.ndarray, ends: np.ndarray
) -> History:
    """The same written out, for the ``[pairs, 2]`` node numbers in ``ends``."""
    nodes, graph = np.unique(ends), signal.graph_of_nodes()[ends]
    a, b = np.searchsorted(nodes, ends).T
    products, observed, expected = [], [], []
    for source in (fused, signal):
        found = compact_history(source, group, nodes, a, b)
        shape = len(ends), len(source), source.num_levels
        product = found.strength[a] * found.strength[b] * (graph[:, :1] == graph[:, 1:])
        products.append(product.reshape(shape))
        observed.append(found.observed.toarray().astype(float).reshape(shape))
        expected.append((product * found.factor[found.cell]).reshape(shape))
    return History(products[0][..., 0] > 0, np.dstack(observed), np.dstack(expected))
