"""Reading and replacing the edges of a PyG snapshot."""

from __future__ import annotations

import copy
import warnings
from typing import TYPE_CHECKING

import torch
from torch import Tensor

from .._checks import ArgumentError
from ..signal import has_own_index

if TYPE_CHECKING:
    from torch_geometric.data import Data


def weight_name(data: object) -> str | None:
    """The attribute that holds the edges' values: ``edge_attr``, or else ``edge_weight``."""
    names = ("edge_attr", "edge_weight")
    return next((name for name in names if isinstance(getattr(data, name, None), Tensor)), None)


def bare(data: Data) -> Data:
    """Only what a memory reads: the edges, their weights, and which nodes are present and where."""
    from torch_geometric.data import Data

    own = {key: getattr(data, key, None) for key in ("edge_index", "present", "batch")}
    name = weight_name(data)
    return Data(**own, edge_attr=name and data[name], num_nodes=data.num_nodes)


def check_snapshot(snapshot: object) -> None:
    if not isinstance(getattr(snapshot, "edge_index", None), Tensor):
        raise TypeError(
            f"Expected a snapshot that has edge_index; got {type(snapshot).__name__}. Give a "
            "signal's snapshots one at a time. For a memory alone, you can use remember(signal)"
        )


def fused_weights(snapshot: Data, layer: str) -> Tensor:
    """``[E]``, for a layer that follows a fusion. Edges without values weigh the integer 1."""
    check_snapshot(snapshot)
    if snapshot.edge_index.numel() and (last := snapshot.edge_index.max()) >= snapshot.num_nodes:
        raise ArgumentError(f"An edge has node {last}, in a snapshot of {snapshot.num_nodes} nodes")
    if (name := weight_name(snapshot)) is None:
        return snapshot.edge_index.new_ones(snapshot.num_edges)
    weights, num_edges = snapshot[name], snapshot.edge_index.shape[1]
    if len(weights) != num_edges:
        raise ArgumentError(
            f"{name} has {len(weights)} rows, and edge_index {num_edges} edges. Where you drop or "
            f"add edges, do the same to {name}."
        )
    if weights.shape[1:] not in ((), (1,)):
        raise ArgumentError(
            f"{layer} needs one weight for each edge; got {name} of shape {list(weights.shape)}. "
            "Fuse the levels first, as Preprocessor does."
        )
    return weights.flatten()


def with_edges(data: Data, edge_index: Tensor, weights: Tensor) -> Data:
    """A shallow copy with other edges, which are sorted. All else stays as it is now."""
    name = weight_name(data) or "edge_attr"
    along_edges = (
        set(data.edge_attrs()) - {"edge_index", "ptr", name} if data.num_edges > 1 else set()
    )
    if others := sorted(key for key in along_edges if not has_own_index(key, data.keys())):
        warnings.warn(
            f"{', '.join(others)} has an entry for each observed edge, and so does not fit the "
            "new ones. Use it with the edge_index of the snapshot that went in.",
            stacklevel=2,
        )
    changed = copy.copy(data)
    changed.edge_index, changed[name] = edge_index, weights
    if "ptr" in data and hasattr(data, "_slice_dict"):
        _note_bounds(changed, name)
    return changed


def _note_bounds(batch: Data, name: str) -> None:
    """Tell a ``Batch`` where each graph's edges now are, so that it can still be taken apart."""
    bounds = torch.searchsorted(batch.edge_index[0], batch.ptr).cpu()  # PyG keeps these there.
    slices, shifts = batch._slice_dict, batch._inc_dict  # noqa: SLF001
    batch._slice_dict = slices | {"edge_index": bounds, name: bounds}  # noqa: SLF001
    batch._inc_dict = shifts | {name: torch.zeros_like(bounds[1:])}  # noqa: SLF001
