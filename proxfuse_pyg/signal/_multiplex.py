"""The container for a time series of networks with ordered levels."""

from __future__ import annotations

import copy
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._atomic import PathLike
from .._checks import check_count
from . import _dense, _pygt, _storage
from ._edges import Edges, Pairs, as_array, checked_edges, to_pairs
from ._lazy import LazySequence, is_lazy, mapped


class MultiplexSignal:
    """A sparse time series of undirected networks whose edges have one count for each level.

    It is indexed, sliced and iterated like PyGT's ``DynamicGraphTemporalSignal``, and a snapshot
    is a PyG ``Data`` that lists both directions of each edge. Treat the arrays as read-only.

    An edge given in one direction is mirrored, duplicates are summed, and an edge whose values
    are all zero is no edge. Self-loops are left out, with a warning. Two directions with
    different values are an error. Edges that need none of this keep their order.

    Args:
        edge_indices: For each snapshot, integers ``[2, E]``. Any sequence other than a list,
            tuple or array is lazy: its snapshots are fetched and checked when they are used.
        edge_weights: For each snapshot, ``[E, H, 2]`` (raw counts and repeats), ``[E, H]``
            (no repeats) or ``[E]`` (fused). Levels run from farthest to closest.
        features: For each snapshot, node features ``x``.
        targets: For each snapshot, targets ``y``.
        num_nodes: By default taken from the names, the features or the largest index.
        node_names: By default the node numbers.
        level_names: By default ``"level 1"`` and so on.
        periods: A label for each snapshot, by default its position.
        **extras: Further arrays for each snapshot, which become attributes of the ``Data``.

    Attributes:
        summary: What a reader read and set aside, or ``None`` if no reader made the signal.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[[3, 0], [1, 2]]])
        >>> signal[0]
        Data(edge_index=[2, 4], edge_attr=[4, 2], num_nodes=3)
    """

    def __init__(
        self,
        edge_indices: Any,
        edge_weights: Any,
        features: Any = None,
        targets: Any = None,
        *,
        num_nodes: int | None = None,
        node_names: Any = None,
        level_names: Any = None,
        periods: Any = None,
        **extras: Any,
    ) -> None:
        count = len(edge_indices)
        series = {"edge_weights": edge_weights, "features": features, "targets": targets, **extras}
        for name, items in series.items():
            if items is not None and len(items) != count:
                raise ValueError(f"{name} has {len(items)} snapshots; edge_indices has {count}")
        self.features = mapped(as_array, [None] * count if features is None else features)
        self.targets = mapped(as_array, [None] * count if targets is None else targets)

        lazy = is_lazy(edge_indices) or is_lazy(edge_weights)
        edges: Sequence[Edges] = LazySequence(
            partial(_fetch, edge_indices, edge_weights), range(count)
        )
        edges = edges if lazy else list(edges)
        if num_nodes is None:
            num_nodes = (
                _count_nodes(edges, self.features) if node_names is None else len(node_names)
            )
        check_count("num_nodes", num_nodes, 0)
        self.num_nodes = int(num_nodes)
        self._shape = _value_shape(edges)
        self._edges = mapped(partial(_conform, self.num_nodes, self._shape), edges)

        levels = [f"level {h + 1}" for h in range(self.num_levels)]
        self.node_names = _labels("node_names", node_names, range(self.num_nodes))
        self.level_names = _labels("level_names", level_names, levels)
        self.periods = _labels("periods", periods, range(count))
        self.summary: dict[str, Any] | None = None
        self.additional_feature_keys = list(extras)
        for name, items in extras.items():
            if hasattr(self, name) or name in ("x", "y", "edge_index", "edge_attr"):
                raise ValueError(f"An extra cannot be called {name!r}: that name is taken")
            setattr(self, name, mapped(as_array, items))

    @property
    def edge_indices(self) -> Sequence[np.ndarray]:
        """Each snapshot's ``[2, E]`` edges, in both directions."""
        return mapped(operator.itemgetter(0), self._edges)

    @property
    def edge_weights(self) -> Sequence[np.ndarray]:
        """Each snapshot's ``[E, H, 2]``, ``[E, H]`` or ``[E]`` values."""
        return mapped(operator.itemgetter(1), self._edges)

    @property
    def snapshot_count(self) -> int:
        """The number of snapshots."""
        return len(self._edges)

    @property
    def num_levels(self) -> int:
        """The number of levels, which is 1 for a fused signal."""
        return self._shape[0] if self._shape else 1

    def __len__(self) -> int:
        return self.snapshot_count

    def __iter__(self) -> Iterator[Any]:
        return (self[position] for position in range(len(self)))

    def __repr__(self) -> str:
        sizes = f"periods={len(self)}, nodes={self.num_nodes}, levels={self.num_levels}"
        return f"MultiplexSignal({sizes})"

    def __getitem__(self, position: int | slice) -> Any:
        if isinstance(position, slice):
            part = copy.copy(self)
            for name in ("_edges", "periods", "features", "targets", *self.additional_feature_keys):
                setattr(part, name, getattr(self, name)[position])
            return part
        from torch_geometric.data import Data

        arrays = {name: _tensor(array) for name, array in self._arrays(position).items()}
        renamed = {
            "x": arrays.pop("features"),
            "edge_index": arrays.pop("edge_indices"),
            "edge_attr": arrays.pop("edge_weights"),
            "y": arrays.pop("targets"),
        }
        return Data(**renamed, **arrays, num_nodes=self.num_nodes)

    def between(self, first: Any, last: Any) -> MultiplexSignal:
        """The snapshots from the period labelled ``first`` to that labelled ``last``, inclusive."""
        start, stop = self._position(first), self._position(last)
        if start > stop:
            raise ValueError(f"Period {first!r} comes after period {last!r}")
        return self[start : stop + 1]

    @classmethod
    def from_dense(cls, raw: Any, repeats: Any = None, **names: Any) -> MultiplexSignal:
        """Build from arrays ``[T, H, n, n]``, or a fused signal from ``[T, n, n]``."""
        edges, num_nodes = _dense.from_dense(raw, repeats)
        indices, weights = [e[0] for e in edges], [e[1] for e in edges]
        return cls(indices, weights, **{"num_nodes": num_nodes, **names})

    def to_dense(self) -> Any:
        """``(raw, repeats)`` as arrays ``[T, H, n, n]``, or ``[T, n, n]`` for a fused signal."""
        return _dense.to_dense(self._edges, self._shape, self.num_nodes)

    @classmethod
    def from_pygt(cls, signal: Any, **names: Any) -> MultiplexSignal:
        """Convert a dynamic, static-graph, static-signal or batch signal of PyGT."""
        return cls(**_pygt.from_homogeneous(signal), **names)

    @classmethod
    def from_hetero(cls, signal: Any, relations: Sequence[Any], **names: Any) -> MultiplexSignal:
        """Convert a hetero signal of PyGT that has one relation for each level.

        ``relations`` holds edge types or their middle names, farthest first. A relation's weights
        are ``[E]``, or ``[E, 2]`` with repeats.
        """
        return cls(**(_pygt.from_hetero(signal, relations) | names))

    def to_pygt(self) -> Any:
        """Convert to a ``DynamicGraphTemporalSignal``. Boolean arrays become integers."""
        from ..temporal import DynamicGraphTemporalSignal

        names = [
            "edge_indices",
            "edge_weights",
            "features",
            "targets",
            *self.additional_feature_keys,
        ]
        return DynamicGraphTemporalSignal(
            **{name: mapped(_pygt.for_pygt, getattr(self, name)) for name in names}
        )

    def save(self, path: PathLike) -> None:
        """Write to one file, atomically and without pickle, a snapshot at a time."""
        header = {name: getattr(self, name) for name in (*_NAMES, "summary")}
        header["extras"] = self.additional_feature_keys
        _storage.write(path, header, map(self._arrays, range(len(self))))

    @classmethod
    def load(cls, path: PathLike, *, lazy: bool = False) -> MultiplexSignal:
        """Read what :meth:`save` wrote. With ``lazy=True`` snapshots stay on disk until used."""
        header, series = _storage.read(path, lazy)
        arguments: dict[str, Any] = series | {name: header[name] for name in _NAMES}
        signal = cls(**arguments)
        signal.summary = header["summary"]
        return signal

    def _arrays(self, position: int) -> dict[str, Any]:
        index, values = self._edges[position]
        names = ("features", "targets", *self.additional_feature_keys)
        rest = {name: getattr(self, name)[position] for name in names}
        return {"edge_indices": index, "edge_weights": values, **rest}

    def _pairs(self, position: int) -> Pairs:
        return to_pairs(*self._edges[position])

    def _position(self, period: Any) -> int:
        labels = [str(label) for label in self.periods]
        if str(period) not in labels:
            shown = labels if len(labels) <= 12 else [*labels[:6], "...", *labels[-6:]]
            raise ValueError(f"There is no period {period!r}. The periods are: {', '.join(shown)}")
        return labels.index(str(period))

    def _fused(self, function: Callable[[Edges], Edges]) -> MultiplexSignal:
        fused = copy.copy(self)
        fused._edges, fused._shape, fused.level_names = mapped(function, self._edges), (), ["fused"]
        return fused


_NAMES = ("node_names", "level_names", "periods")


def as_signal(signal: Any) -> MultiplexSignal:
    return signal if isinstance(signal, MultiplexSignal) else MultiplexSignal.from_pygt(signal)


def as_fused(signal: Any) -> MultiplexSignal:
    signal = as_signal(signal)
    if signal._shape:
        raise ValueError(
            "This needs one weight for each edge, but the signal still has its levels. "
            "Fuse it first: fit(signal).layer.fuse(signal)"
        )
    return signal


def _fetch(edge_indices: Any, edge_weights: Any, position: int) -> Edges:
    return checked_edges(edge_indices[position], edge_weights[position], position)


def _count_nodes(edges: Sequence[Edges], features: Sequence[Any]) -> int:
    if len(features) and features[0] is not None:
        return len(features[0])
    return max((int(index.max(initial=-1)) + 1 for index, _ in edges), default=0)


def _value_shape(edges: Sequence[Edges]) -> tuple[int, ...]:
    """The shape of one edge's values. A snapshot without edges need not state it."""
    shape: tuple[int, ...] = ()
    for _, values in edges:
        if len(values):
            return values.shape[1:]
        shape = shape or values.shape[1:]
    return shape


def _conform(num_nodes: int, shape: tuple[int, ...], edges: Edges) -> Edges:
    index, values = edges
    if not len(values):
        return index, values.reshape(0, *shape)
    if index.max() >= num_nodes:
        raise ValueError(f"Node {index.max()} is out of range for a signal of {num_nodes} nodes")
    if values.shape[1:] != shape:
        raise ValueError(
            "Every snapshot needs the same levels; got edge weights of shape "
            f"{['E', *shape]} and {['E', *values.shape[1:]]}"
        )
    return edges


def _labels(name: str, given: Any, default: Sequence[Any]) -> list[Any]:
    if given is None:
        return list(default)
    labels = [label.item() if isinstance(label, np.generic) else label for label in given]
    if len(labels) != len(default):
        raise ValueError(f"{name} has {len(labels)} entries; the signal needs {len(default)}")
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name} lists {Counter(labels).most_common(1)[0][0]!r} more than once")
    return labels


def _tensor(array: np.ndarray | None) -> Any:
    """A copy with PyGT's dtypes. Text cannot be a tensor, and stays an array."""
    import torch

    if array is None or array.dtype.kind not in "biuf":
        return array
    dtype = {"f": np.float32, "b": np.bool_}.get(array.dtype.kind, np.int64)
    return torch.from_numpy(np.array(array, dtype=dtype, order="C"))
