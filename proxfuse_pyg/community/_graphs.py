"""One period's fused network as a graph of igraph or networkx."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._types import Label
from ..signal import MultiplexSignal, Pairs

if TYPE_CHECKING:
    import igraph
    import networkx


def present_part(fused: MultiplexSignal, position: int) -> tuple[np.ndarray, Pairs]:
    """The nodes that have an edge in a period, and its pairs, numbered among those nodes."""
    pairs = fused.pairs_at(position)
    present = pairs.present(fused.num_nodes)
    return np.flatnonzero(present), pairs.among(present)


def populations(pairs: Pairs, graph: np.ndarray) -> Iterator[tuple[np.ndarray, Pairs]]:
    """Like ``present_part``, for each graph of a batch that has an edge in this period."""
    present = pairs.present(len(graph))
    for number in np.unique(graph[present]):
        members = present & (graph == number)
        yield np.flatnonzero(members), pairs.among(members)


def igraph_of(pairs: Pairs, names: Sequence[Label]) -> igraph.Graph:
    import igraph

    graph = igraph.Graph(len(names), zip(pairs.a.tolist(), pairs.b.tolist(), strict=True))
    graph.vs["name"], graph.es["weight"] = names, pairs.values.tolist()
    return graph


def networkx_of(pairs: Pairs, names: Sequence[Label]) -> networkx.Graph:
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(names)
    edges = zip(*(part.tolist() for part in pairs), strict=True)
    graph.add_weighted_edges_from((names[a], names[b], weight) for a, b, weight in edges)
    return graph
