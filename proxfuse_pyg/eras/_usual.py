"""What each pair would get in each period if nothing changed but how much each one was seen."""

import numpy as np
from scipy.sparse import csr_matrix

from .._arrays import quotient
from ..signal import Pairs

_SWEEPS, _ROUNDS = 8, 30
_OVERSHOOT = 1.5
"""Each round mends only a part of what an effort is off by, so it may safely go further."""


def usual_counts(
    counts: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    num_nodes: int,
    opportunity: np.ndarray | None = None,
) -> np.ndarray:
    """``[T, pairs]``: each pair keeps its total, and each individual its total in each period.

    Sociabilities multiply. But under focal sampling the two members' efforts add, and a product
    would take a change of focals for a change of partners. So both are fitted, and the likelier is
    kept. Each has one number for an individual in a period, so neither can take up a split.
    A known ``[T, pairs]`` opportunity takes the place of the efforts that add.
    """
    totals = np.array([Pairs(a, b, row).strength(num_nodes) for row in counts], dtype=float)
    product = _balanced(totals[:, a] * totals[:, b], counts, totals, a, b)
    if opportunity is None:
        opportunity = _added_efforts(counts, totals, a, b)
    added = _balanced(opportunity * (product > 0), counts, totals, a, b)
    is_seen = counts > 0
    gain = counts[is_seen] @ np.log(added[is_seen].clip(min=1e-300) / product[is_seen])
    return added if gain > 0 else product


def _added_efforts(
    counts: np.ndarray, totals: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """``[T, pairs]`` the ``e_a + e_b`` of a Poisson fit in which each pair has its own rate."""
    n, effort, of_pairs = totals.shape[1], totals.copy(), counts.sum(axis=0)
    # Where individuals come and go, most pairs are not there in any one period.
    there = [np.flatnonzero((row[a] > 0) & (row[b] > 0)) for row in totals]
    periods = [Pairs(a[rows], b[rows], row[rows]) for rows, row in zip(there, counts, strict=True)]

    def of_both() -> list[np.ndarray]:
        return [own[pairs.a] + own[pairs.b] for own, pairs in zip(effort, periods, strict=True)]

    for _ in range(_ROUNDS):
        sums, offered = of_both(), np.zeros(len(a))
        for rows, both in zip(there, sums, strict=True):
            offered[rows] += both
        rate = quotient(of_pairs, offered)
        for own, rows, pairs, both in zip(effort, there, periods, sums, strict=True):
            got = pairs._replace(values=quotient(pairs.values, both)).strength(n)
            own *= quotient(got, pairs._replace(values=rate[rows]).strength(n)) ** _OVERSHOOT

    found = np.zeros(counts.shape)
    for row, rows, both in zip(found, there, of_both(), strict=True):
        row[rows] = both
    return found


def _balanced(
    means: np.ndarray, counts: np.ndarray, totals: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """Proportional fitting of ``means``, in place."""
    of_pairs, n = counts.sum(axis=0), totals.shape[1]
    # Where individuals come and go, most pairs are not there in any one period.
    cells = np.flatnonzero(means > 0)
    t, pair = np.divmod(cells, len(a))
    values = means.take(cells)

    # A row is an individual in a period. With a < b, this is the upper triangle of their matrix.
    first, second = t * n + a[pair], t * n + b[pair]
    starts = np.searchsorted(first, np.arange(totals.size + 1))
    upper = csr_matrix((values, second, starts), (totals.size, totals.size))
    lower, ones, lengths = upper.T, np.ones(totals.size), np.diff(starts)
    for sweep in range(_SWEEPS + 1):
        upper.data *= quotient(of_pairs, np.bincount(pair, upper.data, len(a))).take(pair)
        if sweep < _SWEEPS:
            # Each of a pair's two members mends half of what it is off by.
            factor = np.sqrt(quotient(totals.ravel(), upper @ ones + lower @ ones))
            upper.data *= factor.repeat(lengths) * factor.take(second)
    means.put(cells, upper.data)
    return means
