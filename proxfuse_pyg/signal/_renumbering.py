"""A signal's arrays for a larger set of nodes, in which its own have other numbers."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from .._checks import InputWarning
from ._alignment import entries_belong_to
from ._nodes import snapshot_size

if TYPE_CHECKING:
    from ._multiplex import MultiplexSignal

Lists = dict[str, list[np.ndarray | None]]


def along_edges(*signals: MultiplexSignal) -> set[str]:
    """The targets and extras that have an entry for each edge, or for each of some listed pairs.

    The signals are judged together, since one may happen to have as many edges as nodes.
    """
    owners: dict[str, set[str]] = {}
    for signal in signals:
        for name in ("targets", *signal.additional_feature_keys):
            arrays = getattr(signal, name)
            if any(array is not None and array.size for array in arrays):
                owner = entries_belong_to(name, arrays, signal.edge_indices, signal.num_nodes)
                owners.setdefault(name, set()).add(owner)
    of_edges = {name for name, found in owners.items() if found - {"either"} == {"edges"}}
    return of_edges | {name for name in owners if f"{name}_index" in owners}


def renumbered(
    signal: MultiplexSignal, number: np.ndarray, num_nodes: int, axis: int, kept: Collection[str]
) -> Lists:
    """Each series of arrays, under the constructor's name for it.

    Args:
        signal: The signal.
        number: ``[n]``: each node's new number.
        num_nodes: The new number of nodes, which every array along the nodes gets.
        axis: The axis of the features that has the nodes.
        kept: The series that run along edges. The constructor keeps those beside them.
    """
    indices = signal.edge_indices
    sizes = [
        snapshot_size(index, x, axis, None, signal.num_nodes)
        for index, x in zip(indices, signal.features, strict=True)
    ]

    def moved(name: str, array: np.ndarray | None, size: int) -> np.ndarray | None:
        if array is None or name in kept:
            return array
        if name.endswith("_index") and array.shape[:-1] == (2,) and array.dtype.kind in "iu":
            return number[array]
        axes = [k for k, length in enumerate(array.shape) if length in (size, signal.num_nodes)]
        if len(axes) > 1:
            axes = [axis] if name == "features" else _likeliest(name, array, axes, axis)
        for along in axes:
            array = _placed(name, array, along, number, num_nodes)
        return array

    found: Lists = {
        "edge_indices": [number[index] for index in indices],
        "edge_weights": list(signal.edge_weights),
    }
    for name in ("features", "targets", *signal.additional_feature_keys):
        found[name] = [
            moved(name, *each) for each in zip(getattr(signal, name), sizes, strict=True)
        ]
    return found


def _likeliest(name: str, array: np.ndarray, axes: list[int], feature_axis: int) -> list[int]:
    """Among several axes that are as long as the nodes. A square matrix is one of pairs."""
    chosen = axes if array.ndim == 2 else [feature_axis if feature_axis in axes else axes[0]]
    warnings.warn(
        f"{name} has several axes that are as long as the nodes are many. Its nodes were taken to "
        f"lie along {chosen}.",
        InputWarning,
        stacklevel=5,
    )
    return chosen


def _placed(
    name: str, array: np.ndarray, axis: int, number: np.ndarray, num_nodes: int
) -> np.ndarray:
    """With each node's entries in its new place along this axis."""
    by_node = np.moveaxis(array, axis, 0)
    placed = np.zeros((num_nodes, *by_node.shape[1:]), array.dtype)
    if name not in ("features", "present", "batch"):
        # A target of 0 would be taken for the truth about a node that was not there.
        if array.dtype.kind == "f":
            placed[:] = np.nan
        elif array.dtype.kind in "iu":
            placed = placed.astype(np.int64) - 1
    placed[number[: len(by_node)]] = by_node
    return np.moveaxis(placed, 0, axis)
