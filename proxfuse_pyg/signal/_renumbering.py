"""A signal's arrays for a larger set of nodes, in which its own have other numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._alignment import entries_belong_to, has_own_index
from ._nodes import snapshot_size

if TYPE_CHECKING:
    from ._multiplex import MultiplexSignal

Lists = dict[str, list[np.ndarray | None]]


def renumbered(signal: MultiplexSignal, number: np.ndarray, num_nodes: int, axis: int) -> Lists:
    """Each series of arrays, under the constructor's name for it.

    Args:
        signal: The signal.
        number: ``[n]``: each node's new number.
        num_nodes: The new number of nodes, which every array along the nodes gets.
        axis: The axis of the features that has the nodes.
    """
    indices, extras = signal.edge_indices, signal.additional_feature_keys
    sizes = [
        snapshot_size(index, x, axis, None, signal.num_nodes)
        for index, x in zip(indices, signal.features, strict=True)
    ]
    found: Lists = {
        "edge_indices": [number[index] for index in indices],
        "edge_weights": list(signal.edge_weights),
    }
    for name in ("features", "targets", *extras):
        arrays = list(getattr(signal, name))
        owner = entries_belong_to(name, arrays, indices, signal.num_nodes)
        if name.endswith("_index"):
            found[name] = [None if pairs is None else number[pairs] for pairs in arrays]
        elif name != "features" and (owner == "edges" or has_own_index(name, extras)):
            found[name] = arrays  # The constructor keeps these beside their edges.
        else:
            found[name] = [
                _placed(name, array, number[:size], num_nodes, axis)
                for array, size in zip(arrays, sizes, strict=True)
            ]
    return found


def _placed(
    name: str, array: np.ndarray | None, places: np.ndarray, num_nodes: int, feature_axis: int
) -> np.ndarray | None:
    """With each node's entries in its new place. An array without a node axis stays as it is."""
    if array is None:
        return None
    axes = [axis for axis in (feature_axis, 0) if array.shape[axis : axis + 1] == places.shape]
    if not axes:
        return array
    by_node = np.moveaxis(array, axes[0], 0)
    placed = np.zeros((num_nodes, *by_node.shape[1:]), array.dtype)
    if name not in ("features", "present", "batch"):
        # A target of 0 would be taken for the truth about a node that was not there.
        if array.dtype.kind == "f":
            placed[:] = np.nan
        elif array.dtype.kind in "iu":
            placed = placed.astype(np.int64) - 1
    placed[places] = by_node
    return np.moveaxis(placed, 0, axes[0])
