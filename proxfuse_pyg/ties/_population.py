"""Affinity and its p-value for the pairs of one population.

Summing the logs of a pair's ranks is the rank product test (Breitling and others, 2004). The
constants here, in ``_ranking`` and in ``_roles`` were chosen on simulated studies with seeds from
1000 up, and ``benchmarks/tie_errors.py parts`` shows what happens without each.
"""

from collections.abc import Sequence

import numpy as np

from .._arrays import distinct
from ..opportunity import Expectation, residual
from ..signal import Pairs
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


def measure_pairs(
    periods: Sequence[tuple[Pairs, np.ndarray]],
    group: np.ndarray,
    unit: float,
    all_pairs: bool,
    confidence: float,
) -> dict[str, np.ndarray]:
    """The columns of the table of ties, with nodes by number and p-values before correction.

    ``squares`` sums the squared residuals, and ``p_smallest`` is the least p-value possible.

    Args:
        periods: Each period's fused pairs, none of them empty, and their plain counts.
        group: ``[n]`` each node's group.
        unit: The weight of a typical observation.
        all_pairs: Whether to list the pairs that never had an edge too.
        confidence: The level of the ratios' intervals.
    """
    n = len(group)
    networks = [WeightedPeriod(pairs, Expectation(pairs, group), unit) for pairs, _ in periods]
    present = np.array([network.expectation.strength > 0 for network in networks])
    if all_pairs:
        a, b = np.triu_indices(n, 1)
    else:
        a, b = np.divmod(distinct(np.concatenate([pairs.keys(n) for pairs, _ in periods])), n)
    activity = _activity_classes(networks)

    keys, rankings = a * n + b, []
    shared = np.zeros(len(a), dtype=np.int32)
    sums = RatioSums(len(a))
    residuals, squares = np.zeros((2, len(a)))
    surprise, usual, log_p, log_least = np.zeros((4, len(a)))
    for network, (pairs, counts), here in zip(networks, periods, present, strict=True):
        ranking, by_role = _rank(network, counts, activity)
        rankings.append(ranking)
        edges, both = np.searchsorted(keys, pairs.keys(n)), here[a] & here[b]
        weight, expectation = np.zeros(len(a)), network.expectation.of(a, b)
        weight[edges] = pairs.values
        shared += both
        sums.add(edges, pairs, expectation, by_role.of(a, b))
        residuals += (excess := residual(weight, expectation, unit))
        squares += excess**2
        surprise[edges] += ranking.surprise
        log_p[edges] += np.log(ranking.p)
        band = ranking.band(a, b)
        usual += ranking.mean_surprise[band]
        log_least -= has_rivals(group, here, a, b) * np.log(ranking.size)[band]

    by_node = sum((ranking.usual for ranking in rankings), np.zeros((n, 1)))
    prior = _prior(present.sum(axis=1).mean())
    inflation = _inflation(a, b, surprise, usual, by_node, activity, prior)
    p = _p_values(a, b, surprise / inflation, rankings)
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


def _rank(
    network: WeightedPeriod, counts: np.ndarray, activity: np.ndarray
) -> tuple[Ranking, Expectation]:
    """Rank by the scores under the weights and under plain counts, in equal parts.

    Heavy weights on rare levels order pairs well over a whole study, but make one period noisy.
    The expectation that allows for roles is returned too.
    """
    group, plain = network.expectation.group, network.pairs._replace(values=counts)
    by_role = split_by_role(plain, group)
    weighed = WeightedPeriod(network.pairs, Expectation(network.pairs, by_role), network.unit)
    scores = (weighed.scores() + WeightedPeriod(plain, Expectation(plain, by_role), 1).scores()) / 2
    return Ranking(weighed, scores, group, activity), weighed.expectation


def _activity_classes(networks: Sequence[WeightedPeriod]) -> np.ndarray:
    """Quarters of the nodes, by their mean weighted degree relative to the others present."""
    strength = np.array([network.expectation.strength for network in networks])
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


def _p_values(
    a: np.ndarray, b: np.ndarray, totals: np.ndarray, rankings: Sequence[Ranking]
) -> np.ndarray:
    p, with_edge = np.ones(len(a)), np.flatnonzero(totals)
    step = max(_CHUNK_ENTRIES // len(rankings), 256)
    for start in range(0, len(with_edge), step):
        rows = with_edge[start : start + step]
        shares = [ranking.edge_share[ranking.band(a[rows], b[rows])] for ranking in rankings]
        p[rows] = upper_tail(totals[rows], np.array(shares))
    return p
