"""Reading and replacing the edges of a PyG snapshot."""

from __future__ import annotations

import copy
import warnings
from typing import TYPE_CHECKING

import torch
from torch import Tensor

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


def with_edges(data: Data, edge_index: Tensor, weights: Tensor) -> Data:
    """A shallow copy with other edges, which are sorted. A ``Batch`` can still be taken apart."""
    name = weight_name(data) or "edge_attr"
    along_edges = set(data.edge_attrs()) - {"edge_index", name} if data.num_edges > 1 else set()
    if others := sorted(key for key in along_edges if not has_own_index(key, data.keys())):
        warnings.warn(
            f"{', '.join(others)} has an entry for each observed edge, and so does not fit the "
            "remembered ones. Use it with the edge_index of the snapshot that went in.",
            stacklevel=2,
        )
    if "ptr" not in data:
        changed = copy.copy(data)
        changed.edge_index, changed[name] = edge_index, weights
        return changed

    from torch_geometric.data import Batch

    graphs, bounds = data.to_data_list(), torch.searchsorted(edge_index[0], data.ptr).tolist()
    for graph, first, start, stop in zip(graphs, data.ptr, bounds, bounds[1:], strict=False):
        graph.edge_index, graph[name] = edge_index[:, start:stop] - first, weights[start:stop]
    return Batch.from_data_list(graphs)
