"""Reading PyGT's signal classes, which differ in which of their parts change over time."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._edges import Edges, as_array, checked_edges


def from_homogeneous(signal: Any) -> dict[str, Any]:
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
        "targets": signal.targets,
    }


def map_edges(signal: Any, function: Callable[[Edges], Edges]) -> Any:
    """A copy of a PyGT signal, of the same class, with each snapshot's edges replaced."""
    _check_homogeneous(signal)

    def apply(index: Any, values: Any) -> tuple[Any, Any]:
        if index is None:
            return None, None
        if values is None:
            raise ValueError("The signal has edges but no edge weights to fuse")
        return function((np.asarray(index), np.asarray(values)))

    result = copy.copy(signal)
    if hasattr(signal, "edge_index"):
        result.edge_index, result.edge_weight = apply(signal.edge_index, signal.edge_weight)
    else:
        edges = list(map(apply, signal.edge_indices, signal.edge_weights))
        result.edge_indices, result.edge_weights = [e[0] for e in edges], [e[1] for e in edges]
    return result


def from_hetero(signal: Any, relations: Sequence[Any]) -> dict[str, Any]:
    """The arguments of the ``MultiplexSignal`` that has one level for each relation."""
    if not _is_hetero(signal):
        raise TypeError(f"Expected one of PyGT's hetero signals; got {type(signal).__name__}")
    indices = [found or {} for found in _series(signal, "edge_index_dicts", "edge_index_dict")]
    weights = [found or {} for found in _series(signal, "edge_weight_dicts", "edge_weight_dict")]
    known = sorted({key for found in indices for key in found})
    keys = [_edge_type(relation, known) for relation in relations]
    node_types = {node for key in keys for node in (key[0], key[2])}
    if len(node_types) != 1 or len(set(keys)) < len(keys):
        raise ValueError(f"The relations must differ and share one node type; got {keys}")
    (node_type,) = node_types
    repeats = any(np.shape(found.get(key, ()))[1:] == (2,) for found in weights for key in keys)
    edges = [
        _stacked([(index.get(key), values.get(key)) for key in keys], repeats, position)
        for position, (index, values) in enumerate(zip(indices, weights, strict=True))
    ]
    per_node = {key: getattr(signal, key) for key in signal.additional_feature_keys}
    per_node["features"] = _series(signal, "feature_dicts", "feature_dict")
    per_node["targets"] = signal.target_dicts
    if hasattr(signal, "batch_dicts") or hasattr(signal, "batch_dict"):
        per_node["batch"] = _series(signal, "batch_dicts", "batch_dict")
    return {
        "edge_indices": [index for index, _ in edges],
        "edge_weights": [values for _, values in edges],
        "level_names": [key[1] for key in keys],
        **{k: [(found or {}).get(node_type) for found in v] for k, v in per_node.items()},
    }


def for_pygt(value: Any) -> np.ndarray | None:
    """PyGT turns arrays that are neither signed integers nor floats into ``None``."""
    array = as_array(value)
    return array.astype(np.int64) if array is not None and array.dtype.kind in "bu" else array


def _is_hetero(signal: Any) -> bool:
    return hasattr(signal, "target_dicts")


def _check_homogeneous(signal: Any) -> None:
    if _is_hetero(signal):
        raise TypeError(
            "A hetero signal does not say how its relations are ordered. Convert it with "
            "MultiplexSignal.from_hetero(signal, relations), farthest relation first"
        )
    if not hasattr(signal, "snapshot_count"):
        raise TypeError(f"Expected a MultiplexSignal or a PyGT signal; got {type(signal).__name__}")


def _series(signal: Any, dynamic: str, static: str) -> Any:
    if hasattr(signal, dynamic):
        return getattr(signal, dynamic)
    return [getattr(signal, static)] * signal.snapshot_count


def _edge_type(relation: Any, known: list[tuple[str, ...]]) -> tuple[str, ...]:
    matches = [key for key in known if relation in (key, key[1])]
    if len(matches) != 1:
        raise ValueError(f"Relation {relation!r} must name exactly one of {known}")
    return matches[0]


def _stacked(levels: list[tuple[Any, Any]], repeats: bool, position: int) -> Edges:
    indices, blocks = [], []
    for level, edges in enumerate(levels):
        index, values = checked_edges(*edges, position)
        if values.shape[1:] not in ((), (1,), (2,)):
            raise ValueError(
                f"A relation's weights must have shape [E] or [E, 2]; got {list(values.shape)}"
            )
        values = values[:, None] if values.ndim == 1 else values
        block = np.zeros((len(values), len(levels), 2))
        block[:, level, : values.shape[1]] = values
        indices.append(index)
        blocks.append(block if repeats else block[:, :, 0])
    return np.concatenate(indices, axis=1), np.concatenate(blocks)
