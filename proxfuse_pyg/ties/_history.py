"""Pairs' observations and expectations, period by period and level by level."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from .._arrays import combined, locate
from ..opportunity import Expectation
from ..signal import MultiplexSignal, Pairs, by_level, separate_parts


class History(NamedTuple):
    """For some pairs. The last axis holds the fused weight, and then each level's count."""

    present: np.ndarray
    """``[pairs, T]``: whether both members are present."""
    observed: np.ndarray
    """``[pairs, T, 1 + H]``"""
    expected: np.ndarray
    """``[pairs, T, 1 + H]``"""


class CompactHistory(NamedTuple):
    """The same in a form that stays small. A *slot* is a period and one of those 1 + H columns.

    Pair ``k`` of ``a`` and ``b`` is expected ``propensity[a] * propensity[b] * factor[cell[k]]``.
    """

    observed: csr_matrix
    """``[pairs, slots]``"""
    repeats: np.ndarray
    """``[pairs, H]``: how many of the observations, over all periods, were repeats."""
    propensity: np.ndarray
    """``[nodes, slots]``, for the nodes that were asked for."""
    factor: np.ndarray
    """``[cells, slots]``, where a cell holds the pairs between two groups."""
    cell: np.ndarray
    """``[pairs]``"""


def compact_history(
    signal: MultiplexSignal,
    fused: MultiplexSignal,
    group: np.ndarray,
    nodes: np.ndarray,
    ends: np.ndarray,
) -> CompactHistory:
    """``ends`` is ``[pairs, 2]`` positions in ``nodes``, which are the signal's node numbers."""
    graph, (a, b), n = separate_parts(signal).number, nodes[ends].T, signal.num_nodes
    keys = np.minimum(a, b) * n + np.maximum(a, b)
    cell = combined(graph[a], group[a], group[b])
    example = np.unique(cell, return_index=True)[1]
    width = 1 + signal.num_levels
    propensity, factor = (np.zeros((len(rows), len(signal) * width)) for rows in (nodes, example))
    observed, repeats = [], np.zeros((len(ends), signal.num_levels))
    for t in range(len(signal)):
        counted = signal.pairs_at(t)
        for first_slot, pairs in [(t * width, fused.pairs_at(t)), (t * width + 1, counted)]:
            amounts = by_level(pairs.values)
            found, position = locate(pairs.keys(n), keys)
            row, column = np.nonzero(amounts[position])
            pair = np.flatnonzero(found)[row]
            observed.append((amounts[position[row], column], pair, first_slot + column))
            if pairs.values.ndim == 3:
                repeats[found] += pairs.values[position, :, 1]
            for number in np.unique(graph[a]):
                own, cells = graph[pairs.a] == number, example[graph[a[example]] == number]
                for slot, values in enumerate(amounts.T, first_slot):
                    rows = np.flatnonzero(own & (values > 0))
                    fit = Expectation(Pairs(pairs.a[rows], pairs.b[rows], values[rows]), group)
                    propensity[:, slot] += fit.propensity[nodes]
                    factor[cell[cells], slot] = fit.factor[group[a[cells]], group[b[cells]]]
    amounts, pair, slots = map(np.concatenate, zip(*observed, strict=True))
    table = coo_matrix((amounts, (pair, slots)), (len(ends), len(signal) * width)).tocsr()
    return CompactHistory(table, repeats, propensity, factor, cell)


def full_history(
    signal: MultiplexSignal, fused: MultiplexSignal, group: np.ndarray, ends: np.ndarray
) -> History:
    """The same written out, for the ``[pairs, 2]`` node numbers in ``ends``."""
    nodes, graph = np.unique(ends), separate_parts(signal).number[ends]
    positions = np.searchsorted(nodes, ends)
    found = compact_history(signal, fused, group, nodes, positions)
    shape = len(ends), len(signal), 1 + signal.num_levels
    product = found.propensity[positions].prod(axis=1) * (graph[:, :1] == graph[:, 1:])
    return History(
        present=product.reshape(shape)[..., 0] > 0,
        observed=found.observed.toarray().astype(float).reshape(shape),
        expected=(product * found.factor[found.cell]).reshape(shape),
    )
