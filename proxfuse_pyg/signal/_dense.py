"""Conversion between edge lists and dense adjacency arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._checks import ArgumentError, check_memory
from ._edges import Edges, as_array


def from_dense(raw: ArrayLike, repeats: ArrayLike | None) -> tuple[list[Edges], int]:
    """Each snapshot's edges, and the number of nodes."""
    dense = np.asarray(as_array(raw))
    if dense.ndim not in (3, 4) or dense.shape[-1] != dense.shape[-2]:
        raise ArgumentError(
            f"raw must have shape [T, H, n, n] or [T, n, n]; got {list(dense.shape)}"
        )
    num_nodes = dense.shape[-1]
    if repeats is not None:
        repeats = np.asarray(as_array(repeats))
        if dense.ndim != 4 or repeats.shape != dense.shape:
            raise ArgumentError(
                "raw and repeats must have the same shape [T, H, n, n]; "
                f"got {list(dense.shape)} and {list(repeats.shape)}"
            )
        dense = np.stack([dense, repeats], axis=2)
    edges = []
    for snapshot in np.moveaxis(dense, (-2, -1), (1, 2)):
        a, b = np.nonzero(snapshot.any(axis=tuple(range(2, snapshot.ndim))))
        edges.append((np.stack([a, b]), snapshot[a, b]))
    return edges, num_nodes


def to_dense(
    edges: Sequence[Edges], shape: tuple[int, ...], num_nodes: int
) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    size = (len(edges), *shape, num_nodes, num_nodes)
    check_memory("A dense copy", 8 * np.prod(size, dtype=float), "Use the sparse edge_indices.")
    dense = np.zeros(size)
    for snapshot, (index, values) in zip(dense, edges, strict=True):
        snapshot[..., index[0], index[1]] = np.moveaxis(values, 0, -1)
    if not shape:
        return dense
    return (dense[:, :, 0], dense[:, :, 1]) if len(shape) == 2 else (dense, np.zeros(size))
