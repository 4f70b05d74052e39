"""One period's fused network as a graph of igraph or networkx."""

from typing import Any

import numpy as np

from ..signal import MultiplexSignal
from ..signal._edges import Pairs


def present_part(fused: MultiplexSignal, position: int) -> tuple[np.ndarray, Pairs]:
    """The nodes that have an edge in a period, and its pairs, numbered among those nodes."""
    pairs = fused._pairs(position)
    present = pairs.present(fused.num_nodes)
    return np.flatnonzero(present), pairs.among(present)


def igraph_of(pairs: Pairs, names: list[Any]) -> Any:
    import igraph

    graph = igraph.Graph(len(names), zip(pairs.a.tolist(), pairs.b.tolist(), strict=True))
    graph.vs["name"], graph.es["weight"] = names, pairs.values.tolist()
    return graph


def networkx_of(pairs: Pairs, names: list[Any]) -> Any:
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(names)
    edges = zip(*(part.tolist() for part in pairs), strict=True)
    graph.add_weighted_edges_from((names[a], names[b], weight) for a, b, weight in edges)
    return graph
