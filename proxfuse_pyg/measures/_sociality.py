"""Each individual's sociality, allowing for how much it was watched."""

import warnings

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh

from .._arrays import group_rows
from .._checks import InputWarning
from .._types import Label
from ..community import igraph_of
from ..opportunity import SamplingEffort, levels_from
from ..signal import MultiplexSignal, Pairs, SignalLike, as_signal, by_level
from ..ties import Ties, find_ties
from ._effort_fit import EffortFit

_NO_EFFORT = (
    "The effort is not known, so there is no rate, and the centralities are on weights that also "
    "show who was watched most. Give it with signal.with_effort(amounts, kind)."
)


def sociality(
    signal: SignalLike, *, level: Label = None, ties: Ties | None = None, betweenness: bool = True
) -> pd.DataFrame:
    """How sociable and how central each individual is in each period.

    ``strength`` is the sum of an individual's observations, or of its weights if the signal is
    fused. It grows with ``effort``, and ``rate`` does not: that is its strength for each sighting,
    or under focal sampling its partners in a scan. The latter is the sum of its simple ratio
    indices, so it uses only the levels that involve the focal. An individual that was not watched
    has no rate. The centralities are on that index, or without effort on the weights. Each is found
    within the set of individuals that chains of partners join in the period, so that every troop
    has a most central member.

    Args:
        signal: A signal, fused or not.
        level: As for :func:`association_index`.
        ties: What :func:`find_ties` returned. By default it is called.
        betweenness: Whether to find it. It takes a shortest-path search from every node.

    Returns:
        A row for each individual that was seen or watched in a period: ``period``, ``node``,
        ``effort``, ``strength``, ``rate``, ``eigenvector`` (at most 1), ``betweenness`` (with 1 /
        weight as the distance) and ``ties`` (its significant ties whose other member has a row).
        With direction, ``given`` and ``received`` are its counts at the levels that have one, or
        with ``level`` at those of them that it chooses.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"seen": ["ka, lu", "ka", "mo"]})
        >>> pf.sociality(pf.read_groups(rows, members="seen")).rate.tolist()
        [0.5, 1.0, 0.0]
    """
    signal = as_signal(signal)
    if levels_from(signal.counted(), level)[0] is None:
        warnings.warn(_NO_EFFORT, InputWarning, stacklevel=2)
    return sociality_with(signal, level, ties, betweenness)


def sociality_with(
    signal: MultiplexSignal, level: Label, ties: Ties | None, betweenness: bool
) -> pd.DataFrame:
    """:func:`sociality` without its warning."""
    (effort, levels), direction = levels_from(signal.counted(), level), signal.direction()
    sampling = SamplingEffort(signal.counted(), effort)
    names, n = pd.Index(signal.node_names, tupleize_cols=False), signal.num_nodes
    tied = (find_ties(signal) if ties is None else ties).significant()
    a, b = (names.get_indexer(tied[end]) for end in "ab")
    is_rate = effort is not None and EffortFit.of(sampling, levels).is_rate
    tables = []
    for position, period in enumerate(signal.periods):
        pairs = signal.pairs_at(position)
        weights = pairs._replace(values=by_level(pairs.values).sum(axis=1, dtype=float))
        if effort is None and level is not None:
            weights = sampling.observed(position, levels)
        columns, network = _against_effort(sampling, position, levels, weights, is_rate)
        has_row = (columns["strength"] > 0) | (columns["effort"] > 0)
        columns |= _centralities(network, n, betweenness)
        both = has_row[a] & has_row[b]
        columns["ties"] = np.bincount(np.concatenate([a[both], b[both]]), minlength=n)
        if direction is not None:
            giver, receiver, counts = direction.acts(
                position, direction.levels if level is None else levels
            )
            columns |= {
                "given": np.bincount(giver, counts, n),
                "received": np.bincount(receiver, counts, n),
            }
        rows = {"period": [period] * has_row.sum(), "node": names[has_row]}
        tables.append(pd.DataFrame(rows | {name: x[has_row] for name, x in columns.items()}))
    return pd.concat([table for table in tables if len(table)], ignore_index=True)


def _against_effort(
    sampling: SamplingEffort, position: int, levels: list[int], weights: Pairs, is_rate: bool
) -> tuple[dict[str, np.ndarray], Pairs]:
    """Effort, strength and rate, and the network on which the centralities are found."""
    n = sampling.signal.num_nodes
    strength, rate = weights.strength(n), np.full(n, np.nan)
    if sampling.effort is None:
        return {"effort": np.full(n, np.nan), "strength": strength, "rate": rate}, weights

    amounts = sampling.amounts[position]
    together = sampling.watched(position, levels)
    if is_rate:
        chances = sampling.chances(position, together._replace(values=0 * together.values))
    else:
        chances = np.maximum(sampling.chances(position, together), together.values)
    indices = together._replace(values=together.values / chances)
    if sampling.rule == "focal":
        # It is not known which of a pair was the focal, so both count towards its effort.
        rate = np.where(amounts > 0, indices.strength(n), np.nan)
    elif len(levels) == sampling.signal.num_levels:
        np.divide(strength, amounts, rate, where=amounts > 0)
    else:
        np.divide(together.strength(n), amounts, rate, where=amounts > 0)
    return {"effort": amounts, "strength": strength, "rate": rate}, indices


def _centralities(network: Pairs, num_nodes: int, betweenness: bool) -> dict[str, np.ndarray]:
    index, weights = network.edges()
    matrix = csr_matrix((weights, tuple(index)), (num_nodes, num_nodes))
    eigenvector, between = np.zeros(num_nodes), np.full(num_nodes, np.nan)
    # The whole network's leading eigenvector is 0 outside one component, so each gets its own.
    for nodes in group_rows(connected_components(matrix, directed=False)[1]):
        if len(nodes) > 1:
            eigenvector[nodes] = _leading_eigenvector(matrix[nodes][:, nodes])
    if betweenness:
        graph = igraph_of(network, range(num_nodes))
        between[:] = graph.betweenness(weights=_lengths(network))
    return {"eigenvector": eigenvector, "betweenness": between}


def _leading_eigenvector(matrix: csr_matrix) -> np.ndarray:
    """igraph's starts at random, so its last digits would differ from run to run."""
    vector = np.abs(eigsh(matrix, 1, which="LA", v0=np.ones(matrix.shape[0]))[1].ravel())
    return (vector / vector.max()).round(10)


def _lengths(network: Pairs) -> list[float] | None:
    """Scaled to start at 1, since igraph cannot tell very short paths apart."""
    if not len(network.values):
        return None
    return (network.values.max() / network.values).tolist()
