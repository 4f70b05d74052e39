"""Affinity and its p-value for the pairs of one population.

Summing the logs of a pair's ranks is the rank product test (Breitling and others, 2004). The
constants here, in ``_ranking`` and in ``_roles`` were chosen on simulated studies with seeds from
1000 up, and ``benchmarks/tie_errors.py parts`` shows what happens without each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import distinct
from ..opportunity import Expectation, expect, residual
from ._baseline import Period
from ._ranking import Ranking, WeightedPeriod
from ._ratios import RatioSums
from ._rivals import has_rivals
from ._roles import quantile_classes, split_by_role
from ._tail import upper_tail

_CLASSES = 4
"""A misfit has one sign among a node's much-seen partners and the other among the rest, so each
quarter of them is judged apart."""
_PRIOR, _MOST_PRIOR, _PRIOR_FROM = 20, 150, 80
"""Surprise that is added to both sides of a node's ratio. With none, the members of a trio hide
each other's ties. With much more, a group of 30 has too few pairs to outweigh it, and its misfits
become ties. Past 80 nodes present it grows by 1 for each: there it made little difference to the
errors, and an individual with several true ties is discounted less."""
_CHUNK_ENTRIES = 2**16


class _Chances(NamedTuple):
    """What the p-values need of one period."""

    edge_share: np.ndarray
    band: np.ndarray
    """That of each pair that ever had an edge. One with an absent member is in band 0."""


def measure_pairs(
    periods: Sequence[Period], unit: float, all_pairs: bool, confidence: float
) -> dict[str, np.ndarray]:
    """The columns of the table of ties, with nodes by number and p-values before correction.

    ``squares`` sums the squared residuals, and ``p_smallest`` is the least p-value possible.

    Args:
        periods: None of them empty.
        unit: The weight of a typical observation.
        all_pairs: Whether to list the pairs that never had an edge too.
        confidence: The level of the ratios' intervals.
    """
    n = len(periods[0].group)
    strength = np.array([period.weights.strength(n) for period in periods])
    met = distinct(np.concatenate([period.weights.keys(n) for period in periods]))
    a, b = np.triu_indices(n, 1) if all_pairs else np.divmod(met, n)
    keys, activity = a * n + b, _activity_classes(strength)
    with_edge = np.searchsorted(keys, met)

    shared = np.zeros(len(a), dtype=np.int32)
    sums = RatioSums(len(a))
    residuals, squares = np.zeros((2, len(a)))
    surprise, usual, log_p, log_least = np.zeros((4, len(a)))
    by_node, chances = np.zeros((n, activity.max() + 1)), []
    for period, here in zip(periods, strength > 0, strict=True):
        rows = np.flatnonzero(here[a] & here[b])
        i, j, edges = a[rows], b[rows], np.searchsorted(keys, period.weights.keys(n))
        weight = np.zeros(len(rows))
        weight[np.searchsorted(rows, edges)] = period.weights.values
        shared[rows] += 1

        expected = expect(period.weights, period.group, period.opportunity).of(i, j)
        overall = expected
        if period.overall is not period.opportunity:
            overall = expect(period.weights, period.group, period.overall).of(i, j)
        residuals[rows] += (excess := residual(weight, overall, unit))
        squares[rows] += excess**2

        ranking, by_role = _rank(period, unit, activity)
        sums.add(rows, weight, expected, by_role.of(i, j))
        surprise[edges] += ranking.surprise
        log_p[edges] += np.log(ranking.p)
        band = np.zeros(len(a), dtype=np.int8)
        band[rows] = ranking.band(i, j)
        usual[rows] += ranking.mean_surprise[band[rows]]
        by_node += ranking.usual
        chances.append(_Chances(ranking.edge_share, band[with_edge]))
        can_rank = has_rivals(period.group, here, i, j) & (expected > 0)
        log_least[rows] -= can_rank * np.log(ranking.size)[band[rows]]
        period.forget_matrices()

    prior = _prior((strength > 0).sum(axis=1).mean())
    inflation = _inflation(a, b, surprise, usual, by_node, activity, prior)
    p = np.ones(len(a))
    p[with_edge] = _p_values((surprise / inflation)[with_edge], chances)
    # Seeing exactly these ranks has this chance, so no tail that holds them can be smaller.
    p = np.where(shared == 1, np.exp(log_p / inflation), np.maximum(p, np.exp(log_p)))
    ratio_low, ratio_high = sums.intervals(confidence)
    columns = {
        "a": a,
        "b": b,
        "periods": shared,
        "observed": sums.observed,
        "expected": sums.expected,
        "affinity": residuals / (shared + 1),
        "squares": squares,
        "p": p,
        "p_smallest": np.exp(log_least),
        "ratio_low": ratio_low,
        "ratio_high": ratio_high,
    }
    return {name: values[shared > 0] for name, values in columns.items()}


def _rank(period: Period, unit: float, activity: np.ndarray) -> tuple[Ranking, Expectation]:
    """Rank by the scores under the weights and under plain counts, in equal parts.

    Heavy weights on rare levels order pairs well over a whole study, but make one period noisy.
    The expectation that allows for roles is returned too.
    """
    weights, opportunity = period.weights, period.opportunity
    counts = weights._replace(values=period.counts)
    by_role = split_by_role(counts, period.group, opportunity)
    weighed = WeightedPeriod(weights, expect(weights, by_role, opportunity), unit)
    plain = WeightedPeriod(counts, expect(counts, by_role, opportunity), 1)
    scores = (weighed.scores() + plain.scores()) / 2
    troop = None if opportunity is None else period.troop
    return Ranking(weighed, scores, period.group, activity, troop), weighed.expectation


def _activity_classes(strength: np.ndarray) -> np.ndarray:
    """Quarters of the nodes, by the mean of their ``[T, n]`` degrees relative to the others'."""
    relative = strength / strength.mean(axis=1, where=strength > 0, keepdims=True)
    lasting = relative.sum(axis=0) / np.maximum((strength > 0).sum(axis=0), 1)
    return quantile_classes(lasting, lasting > 0, _CLASSES)


def _prior(num_present: float) -> float:
    return min(_PRIOR + max(num_present - _PRIOR_FROM, 0), _MOST_PRIOR)


def _inflation(
    a: np.ndarray,
    b: np.ndarray,
    surprise: np.ndarray,
    usual: np.ndarray,
    usual_by_node: np.ndarray,
    activity: np.ndarray,
    prior: float,
) -> np.ndarray:
    """How far either member's *other* pairs, with partners like this one, exceed chance.

    An animal that is followed more than others ranks high with many partners, period after period.
    That is lasting, but it is no preference, so a pair has to stand out above it. This is genomic
    control (Devlin and Roeder, 1999), with a factor for each node and not one for the study.
    """
    found = np.zeros(usual_by_node.shape)
    sides = [(a, activity[b]), (b, activity[a])]
    for cells in sides:
        flat = np.ravel_multi_index(cells, found.shape)
        found += np.bincount(flat, surprise, found.size).reshape(found.shape)
    ratios = [(found[c] - surprise + prior) / (usual_by_node[c] - usual + prior) for c in sides]
    return np.maximum(np.maximum(*ratios), 1)


def _p_values(totals: np.ndarray, chances: Sequence[_Chances]) -> np.ndarray:
    """Of the pairs that ever had an edge."""
    p, with_surprise = np.ones(len(totals)), np.flatnonzero(totals)
    step = max(_CHUNK_ENTRIES // len(chances), 256)
    for start in range(0, len(with_surprise), step):
        rows = with_surprise[start : start + step]
        shares = [one.edge_share[one.band[rows]] for one in chances]
        p[rows] = upper_tail(totals[rows], np.array(shares))
    return p
