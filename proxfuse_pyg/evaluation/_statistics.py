"""The paper's statistics of each node in each period."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..community._graphs import present_part
from ..signal._multiplex import as_fused

STATISTICS = ("weighted_degree", "clustering", "closeness")
_ROWS = 512


def network_statistics(fused: Any, *, closeness: bool = True) -> pd.DataFrame:
    """Weighted degree, local clustering and closeness of each node present in each period.

    They equal networkx's on the graph of the nodes present: ``clustering(weight="weight")``, and
    ``closeness_centrality`` with 1 / weight as the distance.

    Args:
        fused: A signal with one weight for each edge.
        closeness: Whether to find it. It takes a shortest-path search from every node.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[2, 2]])
        >>> pf.network_statistics(fused).closeness.round(2).tolist()
        [1.33, 2.0, 1.33]
    """
    fused = as_fused(fused)
    tables = []
    for position, period in enumerate(fused.periods):
        nodes, pairs = present_part(fused, position)
        if not len(nodes):
            continue
        index, weights = pairs.edges()
        graph = csr_matrix((weights.astype(float), tuple(index)), shape=(len(nodes),) * 2)
        table = {
            "period": period,
            "node": [fused.node_names[i] for i in nodes],
            "weighted_degree": pairs.strength(len(nodes)),
            "clustering": _clustering(graph),
            "closeness": _closeness(graph) if closeness else np.nan,
        }
        tables.append(pd.DataFrame(table))
    if not tables:
        return pd.DataFrame(columns=["period", "node", *STATISTICS])
    return pd.concat(tables, ignore_index=True)


def _clustering(graph: Any) -> np.ndarray:
    root = (graph / graph.max()).power(1 / 3)
    blocks = (root[start : start + _ROWS] for start in range(0, graph.shape[0], _ROWS))
    triangles = np.vstack([np.asarray((rows @ root).multiply(rows).sum(axis=1)) for rows in blocks])
    degree = np.diff(graph.indptr).astype(float)
    return triangles.ravel() / np.maximum(degree * (degree - 1), 1)


def _closeness(graph: Any) -> np.ndarray:
    size, lengths, parts = graph.shape[0], graph.power(-1), []
    for start in range(0, size, _ROWS):
        distances = dijkstra(lengths, indices=np.arange(start, min(start + _ROWS, size)))
        reached = np.isfinite(distances)
        parts.append((reached.sum(axis=1) - 1) ** 2 / distances.sum(axis=1, where=reached))
    return np.concatenate(parts) / (size - 1)
