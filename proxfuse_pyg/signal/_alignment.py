"""Keeping targets and extras that have an entry for each edge beside their edges."""

import warnings
from collections.abc import Collection, Sequence
from functools import partial
from typing import Literal

import numpy as np

from .._arrays import locate
from .._checks import ArgumentError, InputWarning
from ._lazy import by_position, is_lazy
from ._nodes import Arrays


def has_own_index(name: str, names: Collection[str]) -> bool:
    """Whether it lists pairs, or runs along such a list, as ``edge_label`` does its index."""
    return name.endswith("_index") or f"{name}_index" in names


def entries_belong_to(
    name: str, arrays: Arrays, indices: Arrays, num_nodes: int
) -> Literal["edges", "either", "other"]:
    """Judge by length. Where edges and nodes are equally many, only a name can tell."""
    sizes = set()
    for position, array in enumerate(arrays):
        if array is not None:
            index = indices[position]
            size = 0 if index is None else index.size // 2
            if array.shape[:1] != (size,):
                return "other"
            sizes.add(size)
        # One snapshot has to speak for a lazy signal, whose point is that not all are loaded.
        if (is_lazy(arrays) or is_lazy(indices)) and (array is None or any(sizes)):
            break
    if name == "batch" or not any(sizes):
        return "other"
    return "either" if sizes == {num_nodes} and "edge" not in name else "edges"


def realigned(
    name: str, arrays: Arrays, old: Arrays, new: Sequence[np.ndarray], num_nodes: int
) -> Arrays:
    """The arrays for the ``new`` edge indices, if they have an entry for each ``old`` edge."""
    owner = entries_belong_to(name, arrays, old, num_nodes)
    if owner == "edges":
        return by_position(partial(_moved, name, arrays, old, new), arrays, old, new)
    if owner == "either" and not all(map(np.array_equal, old, new)):  # type: ignore[arg-type]
        warnings.warn(
            f"{name} has as many entries as there are edges and as there are nodes, and was taken "
            "to belong to the nodes. If it belongs to the edges, which have been reordered, pass "
            "it as an extra with 'edge' in its name.",
            InputWarning,
            stacklevel=4,
        )
    return arrays


def _moved(
    name: str, arrays: Arrays, old: Arrays, new: Sequence[np.ndarray], position: int
) -> np.ndarray | None:
    array, before, after = arrays[position], old[position], new[position]
    if array is None or before is None or not before.size or np.array_equal(before, after):
        return array
    if len(array) != before.shape[1]:
        raise ArgumentError(f"Snapshot {position}: {name} needs an entry for each edge, as before")
    before = before.astype(np.int64)
    keys, first = np.unique(before[0] << 32 | before[1], return_index=True)
    if len(keys) < len(array):
        message = f"Snapshot {position}: an edge that is listed twice keeps its first {name}."
        warnings.warn(message, InputWarning, stacklevel=2)
    # An edge that was made by mirroring takes the entry of the edge that it mirrors.
    own, mirror = after[0] << 32 | after[1], after[1] << 32 | after[0]
    return array[first[np.searchsorted(keys, np.where(np.isin(own, keys), own, mirror))]]


def spread(array: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """An array along the ``old`` edges, along the ``new`` ones. An edge that it lacks is empty."""
    keys, first = np.unique(old[0].astype(np.int64) << 32 | old[1], return_index=True)
    found, position = locate(keys, new[0].astype(np.int64) << 32 | new[1])
    dtype = np.dtype(float) if array.dtype.kind in "iu" else array.dtype
    moved = np.zeros((new.shape[1], *array.shape[1:]), dtype)
    if dtype.kind == "f":
        moved[:] = np.nan
    moved[found] = array[first[position]]
    return moved
