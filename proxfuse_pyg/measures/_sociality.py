"""Each individual's sociality, allowing for how much it was watched."""

import warnings

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import eigsh

from .._checks import InputWarning
from .._types import Label
from ..community import igraph_of, populations
from ..signal import Effort, MultiplexSignal, Pairs, SignalLike, as_signal, by_level
from ..ties import Ties, find_ties
from ._indices import effort_for, watched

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
    has no rate. The centralities are on that index, or without effort on the weights.

    Args:
        signal: A signal, fused or not.
        level: As for :func:`association_index`.
        ties: What :func:`find_ties` returned. By default it is called.
        betweenness: Whether to find it. It takes a shortest-path search from every node.

    Returns:
        A row for each individual that was seen or watched in a period: ``period``, ``node``,
        ``effort``, ``strength``, ``rate``, ``eigenvector`` (at most 1), ``betweenness`` (with 1 /
        weight as the distance) and ``ties`` (its significant ties whose other member has a row).

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"seen": ["ka, lu", "ka", "mo"]})
        >>> pf.sociality(pf.read_groups(rows, members="seen")).rate.tolist()
        [0.5, 1.0, 0.0]
    """
    signal = as_signal(signal)
    if (effort := effort_for(signal, level)) is None:
        warnings.warn(_NO_EFFORT, InputWarning, stacklevel=2)
    names, n = pd.Index(signal.node_names, tupleize_cols=False), signal.num_nodes
    tied = (find_ties(signal) if ties is None else ties).significant()
    a, b = (names.get_indexer(tied[end]) for end in "ab")
    graph, tables = signal.graph_of_nodes(), []
    for position, period in enumerate(signal.periods):
        columns, network = _against_effort(signal, effort, position)
        has_row = (columns["strength"] > 0) | (columns["effort"] > 0)
        columns |= _centralities(network, graph, betweenness)
        both = has_row[a] & has_row[b]
        columns["ties"] = np.bincount(np.concatenate([a[both], b[both]]), minlength=n)
        rows = {"period": [period] * has_row.sum(), "node": names[has_row]}
        tables.append(pd.DataFrame(rows | {name: x[has_row] for name, x in columns.items()}))
    return pd.concat([table for table in tables if len(table)], ignore_index=True)


def _against_effort(
    signal: MultiplexSignal, effort: Effort | None, position: int
) -> tuple[dict[str, np.ndarray], Pairs]:
    """Effort, strength and rate, and the network on which the centralities are found."""
    n, pairs = signal.num_nodes, signal.pairs_at(position)
    network = pairs._replace(values=by_level(pairs.values).sum(axis=1, dtype=float))
    strength, amounts, rate = network.strength(n), np.full(n, np.nan), np.full(n, np.nan)
    if effort is not None:
        counted = signal.counted()
        amounts, _, together, chances = watched(counted, effort, position)
        network = together._replace(values=together.values / chances)
        if effort.rule == "focal":
            # It is not known which of a pair was the focal, so both count towards its effort.
            rate = np.where(amounts > 0, network.strength(n), np.nan)
        else:
            is_all = len(effort.measured) == counted.num_levels
            np.divide(
                strength if is_all else together.strength(n), amounts, rate, where=amounts > 0
            )
    return {"effort": amounts, "strength": strength, "rate": rate}, network


def _centralities(network: Pairs, graph: np.ndarray, betweenness: bool) -> dict[str, np.ndarray]:
    eigenvector, between = np.zeros(len(graph)), np.full(len(graph), 0.0 if betweenness else np.nan)
    for nodes, pairs in populations(network, graph):
        index, weights = pairs.edges()
        # igraph starts at random, so its last digits would differ from run to run.
        matrix = csr_matrix((weights, tuple(index)), (len(nodes),) * 2)
        vector = np.abs(eigsh(matrix, 1, which="LA", v0=np.ones(len(nodes)))[1].ravel())
        eigenvector[nodes] = (vector / vector.max()).round(10)
        if betweenness:
            lengths = (1 / pairs.values).tolist()
            between[nodes] = igraph_of(pairs, nodes.tolist()).betweenness(weights=lengths)
    return {"eigenvector": eigenvector, "betweenness": between}
