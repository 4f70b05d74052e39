"""Pairs' observations and expectations, period by period and level by level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, vstack

from .._arrays import combined, locate
from ..opportunity import Opportunity
from ..signal import Pairs, by_level
from ._baseline import Baseline, Period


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

    Pair ``k`` of ``a`` and ``b`` is expected ``propensity[a] * propensity[b] * factor[cell[k]]``,
    times ``opportunity[k, entry]`` in a slot whose ``entry`` is not -1. An entry may be in
    ``factors`` instead, where those take fewer numbers.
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
    opportunity: csr_matrix
    """``[pairs, entries]``. The levels of one source share an entry in each period."""
    entry: np.ndarray
    """``[slots]``"""
    factors: dict[int, tuple[csr_matrix, csr_matrix]]
    """By entry, two ``[nodes, occasions]``. A pair has the product of its members' rows."""


def compact_history(
    baseline: Baseline, nodes: np.ndarray, ends: np.ndarray, with_factors: bool = True
) -> CompactHistory:
    """``ends`` is ``[pairs, 2]`` positions in ``nodes``, which are the signal's node numbers."""
    signal, part, group = baseline.signal, baseline.part, baseline.troops.group
    (a, b), n, width = nodes[ends].T, signal.num_nodes, 1 + signal.num_levels
    keys, parts = np.minimum(a, b) * n + np.maximum(a, b), np.unique(part[a])
    course = np.unique(group, axis=1, return_inverse=True)[1].ravel()
    cell = combined(part[a], course[a], course[b])
    example = np.unique(cell, return_index=True)[1]

    num_slots = len(signal) * width
    propensity, factor = np.zeros((len(nodes), num_slots)), np.zeros((len(example), num_slots))
    observed, repeats = [], np.zeros((len(ends), signal.num_levels))
    entry, offered = np.full(num_slots, -1), [csr_matrix((0, len(ends)))]
    factors: dict[int, tuple[csr_matrix, csr_matrix]] = {}
    order = np.argsort(keys, kind="stable")
    in_order = keys[order]

    def among(pairs: Pairs) -> tuple[np.ndarray, np.ndarray]:
        """Those of the wanted pairs that are edges, and where. Sorted keys are found faster."""
        is_edge, position = locate(pairs.keys(n), in_order)
        return order[is_edge], position

    for t in range(len(signal)):
        counted = signal.pairs_at(t)
        pair, position = among(counted)
        values = counted.values.take(position, axis=0)
        if values.ndim == 3:
            repeats[pair] += values[:, :, 1]
        row, level = np.nonzero(counts := by_level(values))
        observed.append((counts[row, level].astype(float), pair[row], t * width + 1 + level))

        period = baseline.period(t)
        pair, position = among(period.weights)
        observed.append((period.weights.values[position], pair, np.full(len(pair), t * width)))

        for opportunity, columns in _columns(baseline, t, period):
            if opportunity is not None:
                entry[t * width + np.array(list(columns))] = len(offered) - 1
                left, right = (x.T.tocsr() for x in opportunity.take(nodes).factors)
                if with_factors and left.nnz + right.nnz < len(ends) / 4:
                    factors[len(offered) - 1] = left, right
                    offered.append(csr_matrix((1, len(ends))))
                else:
                    offered.append(csr_matrix(opportunity.of(a, b)))
            for column, pairs in columns.items():
                slot = t * width + column
                for number, fit in zip(
                    parts, baseline.by_part(t, pairs, opportunity, parts), strict=True
                ):
                    cells = example[part[a[example]] == number]
                    propensity[:, slot] += fit.propensity[nodes]
                    factor[cell[cells], slot] = fit.factor[group[t, a[cells]], group[t, b[cells]]]
    amounts, pair, slots = map(np.concatenate, zip(*observed, strict=True))
    table = coo_matrix((amounts, (pair, slots)), (len(ends), num_slots)).tocsr()
    opportunities = vstack(offered).T.tocsr()
    return CompactHistory(table, repeats, propensity, factor, cell, opportunities, entry, factors)


def full_history(baseline: Baseline, ends: np.ndarray) -> History:
    """The same written out, for the ``[pairs, 2]`` node numbers in ``ends``."""
    nodes, part = np.unique(ends), baseline.part[ends]
    positions = np.searchsorted(nodes, ends)
    found = compact_history(baseline, nodes, positions, with_factors=False)
    shape = len(ends), len(baseline.signal), 1 + baseline.signal.num_levels
    product = found.propensity[positions].prod(axis=1) * (part[:, :1] == part[:, 1:])
    opportunity = np.column_stack([found.opportunity.toarray(), np.ones(len(ends))])
    return History(
        present=product.reshape(shape)[..., 0] > 0,
        observed=found.observed.toarray().astype(float).reshape(shape),
        expected=(product * found.factor[found.cell] * opportunity[:, found.entry]).reshape(shape),
    )


def _columns(
    baseline: Baseline, t: int, period: Period
) -> Iterator[tuple[Opportunity | None, dict[int, Pairs]]]:
    """Each opportunity of a period, with the edges of the columns that have it."""
    a, b, values = baseline.signal.pairs_at(t)
    yield period.opportunity, {0: period.weights}
    counts = by_level(values).astype(float)
    for levels in baseline.sources:
        columns = {1 + h: Pairs(a, b, counts[:, h]).positive() for h in levels}
        yield baseline.of_source(t, levels), columns
