"""How many nodes a signal and each of its snapshots have, and which graph of a batch holds each."""

import warnings
from collections.abc import Sequence

import numpy as np

from .._checks import ArgumentError, InputWarning
from ._edges import Edges
from ._lazy import is_lazy

Arrays = Sequence[np.ndarray | None]


def count_nodes(
    edges: Sequence[Edges], features: Arrays, batch: Arrays, given: int | None
) -> tuple[int, int]:
    """The number of nodes of the largest snapshot, and the axis of the features that has them."""
    first = features[0] if len(features) else None
    stacked = first is not None and first.ndim > 2
    if given is not None and not stacked:
        return given, 0
    shapes = [x.shape for x in features if x is not None and x.ndim]
    largest = [max(sizes) for sizes in zip(*shapes, strict=False)]
    if largest and not stacked:
        return largest[0], 0
    if given is not None:
        return given, largest.index(given) if given in largest[:-1] else 0
    least = max((int(index.max(initial=-1)) + 1 for index, _ in edges), default=0)
    least = max([least, *(graphs.size for graphs in batch if graphs is not None)])
    if not stacked:
        return least, 0
    axis = _node_axis(largest, least)
    return largest[axis], axis


def node_axis_of(features: Arrays, indices: Sequence[np.ndarray], num_nodes: int) -> int:
    """The axis that has the nodes, in features that are given to a signal which has its nodes."""
    axis = count_nodes([], features, [], num_nodes)[1]
    if not is_lazy(features):
        for position, (x, index) in enumerate(zip(features, indices, strict=True)):
            if x is not None and x.ndim and not index.max(initial=-1) < x.shape[axis] <= num_nodes:
                raise ArgumentError(
                    f"Snapshot {position}: features need a row for each of the {num_nodes} nodes; "
                    f"got the shape {list(x.shape)}"
                )
    return axis


def _node_axis(shape: list[int], least: int) -> int:
    """PyGT's models take ``[n, F, P]``, ``[B, n, F]``, ``[B, n, F, P]`` and ``[B, T, n, F]``."""
    fitting = [axis for axis, size in enumerate(shape[:-1]) if size >= least]
    if least in shape[:-1]:
        return shape.index(least)
    if len({shape[axis] for axis in fitting}) > 1:
        warnings.warn(
            f"Features of shape {shape} leave the number of nodes open, and it was taken to be "
            f"{shape[fitting[0]]}. Pass num_nodes to settle it.",
            InputWarning,
            stacklevel=4,
        )
    return fitting[0] if fitting else 0


def snapshot_size(
    index: np.ndarray, x: np.ndarray | None, axis: int, batch: np.ndarray | None, default: int
) -> int:
    """A snapshot's own number of nodes, by which a ``DataLoader`` shifts the next one's edges."""
    least = index.max(initial=-1) + 1
    for per_node, position in [(x, axis), (batch, 0)]:
        if per_node is not None and per_node.ndim > position and per_node.shape[position] >= least:
            return per_node.shape[position]
    return default


def find_graphs(edges: Sequence[Edges], batch: Arrays, num_nodes: int) -> np.ndarray:
    """Each node's graph, numbered from 0."""
    graph = np.full(num_nodes, -1)
    stated = [(t, graphs) for t, graphs in enumerate(batch) if graphs is not None]
    if all(len(np.unique(graphs)) < 2 and np.ndim(graphs) < 2 for _, graphs in stated):
        return np.zeros(num_nodes, dtype=np.int64)
    for position, graphs in stated:
        index = edges[position][0]
        fits = graphs.ndim == 1 and index.max(initial=-1) < len(graphs) <= num_nodes
        if not fits or graphs.dtype.kind not in "iuf" or (graphs < 0).any():
            raise ArgumentError(
                f"Snapshot {position}: batch must give each node's graph, from 0 up"
            )
        known = graph[: len(graphs)]
        if (moved := (known >= 0) & (known != graphs)).any():
            raise ArgumentError(
                f"Snapshot {position}: batch puts node {moved.argmax()} in another graph than "
                "before, so a node's number does not follow one individual. Give each graph a "
                "signal of its own."
            )
        if (graphs[index[0]] != graphs[index[1]]).any():
            raise ArgumentError(f"Snapshot {position}: an edge joins two graphs of the batch")
        known[:] = graphs
    return np.unique(graph, return_inverse=True)[1]
