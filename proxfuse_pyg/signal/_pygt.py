"""PyGT's signal classes, which differ in which of their parts change over time."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._checks import ArgumentError
from ._alignment import entries_belong_to, has_own_index
from ._edges import Edges, Symmetrize, as_array, checked_edges
from ._lazy import by_position, mapped

if TYPE_CHECKING:
    from torch_geometric.data import Data


class PyGTSignal(Protocol):
    """Any of PyGT's signal classes, which have no common base."""

    @property
    def snapshot_count(self) -> int: ...

    @property
    def additional_feature_keys(self) -> list[str]: ...

    def __getitem__(self, position: int, /) -> Data: ...


SignalT = TypeVar("SignalT", bound=PyGTSignal)
Relation = str | tuple[str, str, str]


def from_homogeneous(signal: PyGTSignal) -> dict[str, object]:
    """The arguments of the equivalent ``MultiplexSignal``."""
    _check_homogeneous(signal)
    arguments = {key: getattr(signal, key) for key in signal.additional_feature_keys}
    if hasattr(signal, "batches"):
        static = hasattr(signal, "edge_index")
        arguments["batch"] = [signal.batches] * signal.snapshot_count if static else signal.batches
    return arguments | {
        "edge_indices": _series(signal, "edge_indices", "edge_index"),
        "edge_weights": _series(signal, "edge_weights", "edge_weight"),
        "features": _series(signal, "features", "feature"),
        "targets": _series(signal, "targets", "target"),
    }


def map_edges(signal: SignalT, weigh: Callable[[np.ndarray], np.ndarray]) -> SignalT:
    """A copy of a PyGT signal, of the same class, with ``weigh(values)`` as its edge weights.

    Edges of weight 0 go, and with them their entries in targets and extras. They stay if some
    array could belong to the nodes as well as to the edges.
    """
    _check_homogeneous(signal)
    indices = mapped(as_array, _series(signal, "edge_indices", "edge_index"))
    values = mapped(as_array, _series(signal, "edge_weights", "edge_weight"))

    def fused(position: int) -> np.ndarray | None:
        index, counts = indices[position], values[position]
        if index is None:
            return None
        return weigh(np.ones(index.size // 2, dtype=np.float32) if counts is None else counts)

    weights = list(by_position(fused, indices, values))
    series = {
        name: mapped(as_array, getattr(signal, name))
        for name in ("targets", *signal.additional_feature_keys)
        if not has_own_index(name, signal.additional_feature_keys)
    }
    num_nodes = max((int(i.max(initial=-1)) + 1 for i in indices if i is not None), default=0)
    owners = {name: entries_belong_to(name, series[name], indices, num_nodes) for name in series}

    def kept(arrays: Sequence[np.ndarray | None], axis: int) -> list[np.ndarray | None]:
        def at(position: int) -> np.ndarray | None:
            array, weight = arrays[position], weights[position]
            if array is None or weight is None or weight.all() or "either" in owners.values():
                return array
            return array.compress(weight != 0, axis)

        return list(by_position(at, arrays, weights))

    result = copy.copy(signal)
    changes: dict[str, object] = {n: kept(series[n], 0) for n in series if owners[n] == "edges"}
    if hasattr(signal, "edge_index"):
        changes |= {"edge_index": kept(indices, 1)[0], "edge_weight": kept(weights, 0)[0]}
    else:
        changes |= {"edge_indices": kept(indices, 1), "edge_weights": kept(weights, 0)}
    vars(result).update(changes)
    return result


def from_hetero(
    signal: PyGTSignal, relations: Sequence[Relation], symmetrize: Symmetrize | None
) -> dict[str, object]:
    """The arguments of the ``MultiplexSignal`` that has one level for each relation."""
    if not _is_hetero(signal):
        raise TypeError(f"Expected one of PyGT's hetero signals; got {type(signal).__name__}")
    indices = [found or {} for found in _series(signal, "edge_index_dicts", "edge_index_dict")]
    weights = [found or {} for found in _series(signal, "edge_weight_dicts", "edge_weight_dict")]
    known = sorted({key for found in indices for key in found})
    keys = [_edge_type(relation, known) for relation in relations]
    node_types = {node for key in keys for node in (key[0], key[2])}
    if len(node_types) != 1 or len(set(keys)) < len(keys):
        raise ArgumentError(f"The relations must differ and share one node type; got {keys}")
    (node_type,) = node_types
    repeats = any(np.shape(found.get(key, ()))[1:] == (2,) for found in weights for key in keys)

    def stacked(t: int) -> Edges:
        return _stacked(
            [(indices[t].get(key), weights[t].get(key)) for key in keys], repeats, t, symmetrize
        )

    edges = by_position(stacked, indices, weights)
    per_node = {key: getattr(signal, key) for key in signal.additional_feature_keys}
    per_node["features"] = _series(signal, "feature_dicts", "feature_dict")
    per_node["targets"] = _series(signal, "target_dicts", "target_dict")
    if hasattr(signal, "batch_dicts") or hasattr(signal, "batch_dict"):
        per_node["batch"] = _series(signal, "batch_dicts", "batch_dict")
    return {
        "edge_indices": [index for index, _ in edges],
        "edge_weights": [values for _, values in edges],
        "level_names": [key[1] for key in keys],
        **{k: [(found or {}).get(node_type) for found in v] for k, v in per_node.items()},
    }


def for_pygt(array: np.ndarray | None) -> np.ndarray | None:
    """An array that PyGT turns into the right tensor.

    It makes ``None`` of all but signed integers and floats, and takes an integer on its own for
    the size of an uninitialised tensor.
    """
    if array is None or array.dtype.kind not in "biu":
        return array
    return np.atleast_1d(array.astype(np.int64, copy=False))


def _is_hetero(signal: object) -> bool:
    return hasattr(signal, "target_dicts")


def _check_homogeneous(signal: object) -> None:
    if _is_hetero(signal):
        raise TypeError(
            "A hetero signal does not say how its relations are ordered. Convert it with "
            "MultiplexSignal.from_hetero(signal, relations), farthest relation first"
        )
    if not hasattr(signal, "snapshot_count"):
        raise TypeError(
            "Expected a MultiplexSignal, a PyGT signal or a list of Data; got "
            f"{type(signal).__name__}. For a TemporalData, use read_events"
        )


def _series(signal: PyGTSignal, dynamic: str, static: str) -> Sequence[Any]:
    """One part for each snapshot. PyGT is untyped, and so are the parts."""
    if hasattr(signal, dynamic):
        return getattr(signal, dynamic)
    return [getattr(signal, static)] * signal.snapshot_count


def _edge_type(relation: Relation, known: list[tuple[str, ...]]) -> tuple[str, ...]:
    matches = [key for key in known if relation in (key, key[1])]
    if len(matches) != 1:
        raise ArgumentError(f"Relation {relation!r} must name exactly one of {known}")
    return matches[0]


def _stacked(
    levels: list[tuple[ArrayLike | None, ArrayLike | None]],
    repeats: bool,
    position: int,
    symmetrize: Symmetrize | None,
) -> Edges:
    indices, blocks = [], []
    for level, edges in enumerate(levels):
        index, values = checked_edges(*edges, position, symmetrize)
        if values.shape[1:] not in ((), (1,), (2,)):
            raise ArgumentError(
                f"A relation's weights must have shape [E] or [E, 2]; got {list(values.shape)}"
            )
        values = values[:, None] if values.ndim == 1 else values
        block = np.zeros((len(values), len(levels), 2))
        block[:, level, : values.shape[1]] = values
        indices.append(index)
        blocks.append(block if repeats else block[:, :, 0])
    return np.concatenate(indices, axis=1), np.concatenate(blocks)
