"""From and to PyG's ``Data``."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

import numpy as np

if TYPE_CHECKING:
    from torch import Tensor
    from torch_geometric.data import Data

_NAMES = {
    "features": "x",
    "edge_indices": "edge_index",
    "edge_weights": "edge_attr",
    "targets": "y",
}


def is_data_list(value: object) -> bool:
    """Whether it is a list, a tuple or a PyG dataset of snapshots."""
    is_sequence = hasattr(value, "__len__") and hasattr(value, "__getitem__")
    if not is_sequence or hasattr(value, "snapshot_count") or hasattr(value, "keys"):
        return False
    return hasattr(next(iter(cast(Iterable[object], value)), None), "edge_index")


def from_data(snapshots: Iterable[Data]) -> dict[str, object]:
    """The arguments of the equivalent ``MultiplexSignal``."""
    found = [snapshot.to_dict() for snapshot in snapshots]
    stated = [size for attributes in found if (size := attributes.pop("num_nodes", None))]
    for attributes in found:
        attributes.pop("ptr", None)  # It says no more than batch does.
        if "edge_attr" not in attributes and "edge_weight" in attributes:
            attributes["edge_attr"] = attributes.pop("edge_weight")
    keys = dict.fromkeys([*_NAMES.values(), *(key for attributes in found for key in attributes)])
    ours = {theirs: name for name, theirs in _NAMES.items()}
    series = {ours.get(key, key): [attributes.get(key) for attributes in found] for key in keys}
    return {**series, "num_nodes": max(stated) if len(stated) == len(found) > 0 else None}


def to_data(arrays: dict[str, np.ndarray | None], num_nodes: int) -> Data:
    """One snapshot, from its arrays under the names that a signal has for them."""
    from torch_geometric.data import Data

    tensors = {_NAMES.get(key, key): _tensor(arrays[key], key == "features") for key in arrays}
    return Data(**tensors, num_nodes=num_nodes)


def _tensor(array: np.ndarray | None, as_float: bool) -> Tensor | np.ndarray | None:
    """A copy with PyGT's dtypes. Text cannot be a tensor, and stays an array."""
    import torch

    if array is None or array.dtype.kind not in "biuf":
        return array
    kind = "f" if as_float else array.dtype.kind
    dtype = {"f": np.float32, "b": np.bool_}.get(kind, np.int64)
    return torch.from_numpy(np.array(array, dtype=dtype, order="C"))
