"""The paper's statistics of each node in each period."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra, floyd_warshall

from ..community import populations
from ..signal import Pairs, SignalLike, as_fused

STATISTICS = ("weighted_degree", "clustering", "closeness")
_ROWS, _FEW_NODES = 512, 256
"""With so few nodes, whole matrices are faster than sparse ones."""


def network_statistics(fused: SignalLike, *, closeness: bool = True) -> pd.DataFrame:
    """Weighted degree, local clustering and closeness of each node present in each period.

    They equal networkx's on the graph of the nodes present: ``clustering(weight="weight")``, and
    ``closeness_centrality`` with 1 / weight as the distance. Each graph of a batch is a graph of
    its own.

    Args:
        fused: A signal with one weight for each edge.
        closeness: Whether to find it. It takes a shortest-path search from every node.

    Returns:
        A table of ``period``, ``node``, ``weighted_degree``, ``clustering`` and ``closeness``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[2, 2]])
        >>> pf.network_statistics(fused).closeness.round(2).tolist()
        [1.33, 2.0, 1.33]
    """
    fused = as_fused(fused)
    graph, tables = fused.graph_of_nodes(), []
    for position, period in enumerate(fused.periods):
        for nodes, pairs in populations(fused.pairs_at(position), graph):
            names = {"period": [period] * len(nodes), "node": [fused.node_names[i] for i in nodes]}
            tables.append(pd.DataFrame(names | _of_network(pairs, len(nodes), closeness)))
    if not tables:
        return pd.DataFrame(columns=["period", "node", *STATISTICS])
    return pd.concat(tables, ignore_index=True)


def _of_network(pairs: Pairs, size: int, closeness: bool) -> dict[str, np.ndarray]:
    index, weights = pairs.edges()
    graph = csr_matrix((weights.astype(float), tuple(index)), shape=(size, size))
    return {
        "weighted_degree": pairs.strength(size),
        "clustering": _clustering(graph),
        "closeness": _closeness(graph) if closeness else np.full(size, np.nan),
    }


def _clustering(graph: csr_matrix) -> np.ndarray:
    """The geometric mean of each triangle's weights, over the triangles that could be."""
    root = (graph / graph.max()).power(1 / 3)
    size = graph.shape[0]
    right = root.toarray() if size <= _FEW_NODES else root
    blocks = (root[start : start + _ROWS] for start in range(0, size, _ROWS))
    triangles = np.vstack([np.asarray(rows.multiply(rows @ right).sum(axis=1)) for rows in blocks])
    degree = np.diff(graph.indptr).astype(float)
    return triangles.ravel() / np.maximum(degree * (degree - 1), 1)


def _closeness(graph: csr_matrix) -> np.ndarray:
    """Scaled by the share of nodes reached, so that a small component does not seem central."""
    size, lengths, parts = graph.shape[0], graph.power(-1), []
    for distances in _distances(lengths):
        reached = np.isfinite(distances)
        parts.append((reached.sum(axis=1) - 1) ** 2 / distances.sum(axis=1, where=reached))
    return np.concatenate(parts) / (size - 1)


def _distances(lengths: csr_matrix) -> Iterator[np.ndarray]:
    """The shortest paths, some rows at a time. In a small graph, Floyd's method is the faster."""
    if (size := lengths.shape[0]) <= _FEW_NODES:
        yield floyd_warshall(lengths)
        return
    for start in range(0, size, _ROWS):
        yield dijkstra(lengths, indices=np.arange(start, min(start + _ROWS, size)))
