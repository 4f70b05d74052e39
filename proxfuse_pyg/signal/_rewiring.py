"""Giving any kind of signal other edges, with its direction and its per-edge arrays kept right."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from .._keywords import build
from . import _data, _pygt
from ._alignment import entries_belong_to, has_own_index, spread
from ._edges import Edges, as_array, to_pairs
from ._multiplex import MultiplexSignal, SignalLike, as_fused
from ._nodes import Arrays

if TYPE_CHECKING:
    from torch_geometric.data import Data


def snapshots_of(signal: SignalLike) -> tuple[SignalLike, Sequence[Data]]:
    """The fused signal, as ours if that loses nothing, and its snapshots."""
    if not isinstance(signal, MultiplexSignal):
        parts = _parts(signal)
        if not all(map(_is_undirected, parts["edge_indices"], parts["edge_weights"])):
            return signal, _as_data(parts, _sizes(signal, parts))
    fused = as_fused(signal)
    return fused, cast("Sequence[Data]", fused)


def with_other_edges(signal: SignalLike, edges: list[Edges], level_name: str) -> SignalLike:
    """Our signal or a list of ``Data`` gives the same kind, and a PyGT signal a dynamic one."""
    parts = _parts(signal)
    old, sizes = parts.pop("edge_indices"), _sizes(signal, parts)
    parts["edge_indices"], parts["edge_weights"] = [e[0] for e in edges], [e[1] for e in edges]
    for name in parts.keys() - {"edge_indices", "edge_weights", "features"}:
        if (
            not has_own_index(name, parts)
            and entries_belong_to(name, parts[name], old, max(sizes, default=0)) == "edges"
        ):
            parts[name] = [
                array if array is None or index is None else spread(array, index, new)
                for array, index, (new, _) in zip(parts[name], old, edges, strict=True)
            ]
    if isinstance(signal, MultiplexSignal):
        names = {"node_names": signal.node_names, "level_names": [level_name]}
        return build(MultiplexSignal, {**parts, **names}).with_timeline(signal.timeline())
    if _data.is_data_list(signal):
        return _as_data(parts, sizes)
    from .. import temporal

    if "batch" in parts:
        return temporal.DynamicGraphTemporalSignalBatch(batches=parts.pop("batch"), **parts)
    return temporal.DynamicGraphTemporalSignal(**parts)


def _parts(signal: SignalLike) -> dict[str, Arrays]:
    """Each series of arrays, under the name that our constructor has for it."""
    if isinstance(signal, MultiplexSignal):
        names = ["edge_indices", "edge_weights", "features", "targets"]
        return {name: getattr(signal, name) for name in names + signal.additional_feature_keys}
    if _data.is_data_list(signal):
        found = _data.from_data(cast("Sequence[Data]", signal))
        del found["num_nodes"]
    else:
        found = _pygt.from_homogeneous(cast(_pygt.PyGTSignal, signal))
    return {name: list(map(as_array, cast(Arrays, series))) for name, series in found.items()}


def _sizes(signal: SignalLike, parts: dict[str, Arrays]) -> list[int]:
    """Each snapshot's number of nodes."""
    count = len(parts["features"])
    if isinstance(signal, MultiplexSignal):
        return [signal.num_nodes] * count
    snapshots = [cast("Sequence[Data]", signal)[t] for t in range(count)]
    # Without features or a stated size, a snapshot's last nodes may just have no edge.
    stated = [
        data.num_nodes if data.x is not None or "num_nodes" in data else 0 for data in snapshots
    ]
    largest = max(int(data.edge_index.max()) + 1 for data in snapshots if data.num_edges)
    return [size or largest for size in stated]


def _as_data(parts: dict[str, Arrays], sizes: list[int]) -> list[Data]:
    return [
        _data.to_data({name: parts[name][t] for name in parts}, size)
        for t, size in enumerate(sizes)
    ]


def _is_undirected(index: np.ndarray | None, values: np.ndarray | None) -> bool:
    if index is None or not index.size:
        return True
    index = index.astype(np.int64)
    values = np.ones(index.shape[1]) if values is None else values
    up, down = to_pairs(index, values), to_pairs(index[::-1], values)
    is_mirrored = np.array_equal(up[:2], down[:2]) and np.allclose(up.values, down.values, atol=0)
    return is_mirrored and not (index[0] == index[1]).any()
