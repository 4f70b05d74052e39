"""One snapshot's edges: their checks, and the step between edge lists and unordered pairs."""

import warnings
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import run_starts
from .._checks import ArgumentError, InputWarning

Edges = tuple[np.ndarray, np.ndarray]
"""An ``edge_index`` of shape ``[2, E]``, and the edges' values."""
Symmetrize = Literal["sum", "mean", "max"]


class Pairs(NamedTuple):
    """Each edge once, with ``a < b``, sorted."""

    a: np.ndarray
    b: np.ndarray
    values: np.ndarray

    def edges(self) -> Edges:
        """Both directions of each pair, sorted by row and then by column."""
        # A node's lower neighbours come first, so a stable sort by row sorts the columns too.
        index = np.stack([np.concatenate([self.b, self.a]), np.concatenate([self.a, self.b])])
        order = np.argsort(index[0], kind="stable")
        values = self.values.take(order % max(len(self.a), 1), axis=0)
        return index.take(order, axis=1).astype(np.int64, copy=False), values

    def keys(self, num_nodes: int) -> np.ndarray:
        """One number for each pair, in rising order."""
        return self.a * num_nodes + self.b

    def present(self, num_nodes: int) -> np.ndarray:
        """The mask of nodes that have an edge."""
        present = np.zeros(num_nodes, dtype=bool)
        present[self.a] = present[self.b] = True
        return present

    def among(self, nodes: np.ndarray) -> "Pairs":
        """The pairs inside a mask of nodes, which are numbered from 0 again."""
        if nodes.all():
            return self
        keep, number = nodes[self.a] & nodes[self.b], np.cumsum(nodes) - 1
        return Pairs(number[self.a[keep]], number[self.b[keep]], self.values[keep])

    def positive(self) -> "Pairs":
        """The pairs whose one value is above 0."""
        rows = np.flatnonzero(self.values > 0)
        return Pairs(*(column.take(rows) for column in self))

    def strength(self, num_nodes: int) -> np.ndarray:
        """Each node's total over its edges and their channels."""
        total = self.values
        if total.ndim > 1:
            total = channels(total).sum(axis=1, dtype=np.float64)
        return np.bincount(self.a, total, num_nodes) + np.bincount(self.b, total, num_nodes)


def summed_pairs(parts: Sequence[Pairs], num_nodes: int) -> Pairs:
    """Each pair's total over several lists, which have one value for each."""
    if len(parts) == 1:
        return parts[0]
    values = np.concatenate([pairs.values for pairs in parts])
    keys = np.concatenate([pairs.keys(num_nodes) for pairs in parts])
    keys, pair = np.unique(keys, return_inverse=True)
    return Pairs(*np.divmod(keys, num_nodes), np.bincount(pair, values, len(keys)))


def channels(values: np.ndarray) -> np.ndarray:
    """Edge values of any shape as ``[E, C]``."""
    return values.reshape(len(values), int(np.prod(values.shape[1:])))


def by_level(values: np.ndarray) -> np.ndarray:
    """Edge values as ``[E, H]``, with raw counts and repeats added up."""
    return values[:, :, 0] + values[:, :, 1] if values.ndim == 3 else channels(values)


def as_array(value: ArrayLike | None) -> np.ndarray | None:
    if value is None:
        return None
    return np.asarray(value.detach().cpu() if hasattr(value, "detach") else value)


def to_pairs(index: np.ndarray, values: np.ndarray) -> Pairs:
    """The edges that run from a lower to a higher node."""
    rows = np.flatnonzero(index[0] < index[1])
    a, b = index[0].take(rows), index[1].take(rows)
    if not _is_sorted(a << 32 | b):
        if _is_sorted(b):
            # The mirror image of sorted edges needs only a stable sort by a. Packing each position
            # beside its key does that many times faster than argsort.
            order = np.sort(a << 32 | np.arange(len(a))) & (2**32 - 1)
        else:
            order = np.argsort(a << 32 | b, kind="stable")
        rows, a, b = rows.take(order), a.take(order), b.take(order)
    return Pairs(a, b, values.take(rows, axis=0))


def _is_sorted(keys: np.ndarray) -> bool:
    return bool((keys[1:] >= keys[:-1]).all())


def sorted_edges(edges: Edges) -> Edges:
    """By row and then by column, which some of PyGT's layers take for granted."""
    index, values = edges
    keys = index[0] << 32 | index[1]
    if _is_sorted(keys):
        return edges
    order = np.argsort(keys)
    return index.take(order, axis=1), values.take(order, axis=0)


def without_zeros(index: np.ndarray, values: np.ndarray) -> Edges:
    keep = channels(values).any(axis=1)
    return (index, values) if keep.all() else (index[:, keep], values[keep])


def checked_edges(
    index: ArrayLike | None,
    values: ArrayLike | None,
    position: int,
    symmetrize: Symmetrize | None = None,
) -> Edges:
    """Check one snapshot, and make it undirected and sorted."""
    try:
        index, values = without_zeros(*_typed(as_array(index), as_array(values)))
        loops = index[0] == index[1]
        if loops.any():
            message = f"Snapshot {position}: {loops.sum()} self-loops were left out."
            warnings.warn(message, InputWarning, stacklevel=2)
            index, values = index[:, ~loops], values[~loops]
        up, down = to_pairs(index, values), to_pairs(index[::-1], values)
        if symmetrize is not None:
            return _combined(_summed(up), _summed(down), symmetrize).edges()
        if all(map(np.array_equal, up, down)) and len(run_starts(up.a, up.b)) == len(up.a):
            return sorted_edges((index, values))
        return _mirrored(_summed(up), _summed(down)).edges()
    except ValueError as error:
        raise ArgumentError(f"Snapshot {position}: {error}") from None


def _typed(index: np.ndarray | None, values: np.ndarray | None) -> Edges:
    if index is None or index.size == 0:
        index = np.empty((2, 0), dtype=np.int64)
    if index.ndim != 2 or len(index) != 2:
        raise ArgumentError(f"edge_index must have shape [2, E]; got {list(index.shape)}")
    if index.dtype.kind not in "iu":
        raise ArgumentError(f"edge_index must hold integers; got {index.dtype}")
    if index.size and not 0 <= index.min() <= index.max() < 2**31:
        node = index.min() if index.min() < 0 else index.max()
        raise ArgumentError(f"node {node} is out of range")
    size = index.shape[1]
    if values is None:
        values = np.ones(size, dtype=np.float32)
    if values.shape[:1] != (size,) or values.shape[2:] not in ((), (2,)) or 0 in values.shape[1:]:
        raise ArgumentError(
            f"edge weights must have shape [E, H, 2], [E, H] or [E] with E = {size}; "
            f"got {list(values.shape)}"
        )
    if values.dtype.kind not in "biuf":
        raise ArgumentError(f"edge weights must be numbers; got {values.dtype}")
    if size and not 0 <= values.min() <= values.max() < np.inf:
        bad = values[~np.isfinite(values) | (values < 0)][0]
        raise ArgumentError(f"edge weights must be finite and not negative; got {bad}")
    dtype = np.float32 if values.dtype == np.float32 else np.float64
    return index.astype(np.int64), values.astype(dtype, order="C")


def _summed(pairs: Pairs) -> Pairs:
    starts = run_starts(pairs.a, pairs.b)
    return Pairs(pairs.a[starts], pairs.b[starts], np.add.reduceat(pairs.values, starts))


def _joined(up: Pairs, down: Pairs) -> Pairs:
    """Both directions in one sorted list, so that the two of a pair are neighbours."""
    a, b, values = (np.concatenate(part) for part in zip(up, down, strict=True))
    order = np.lexsort((b, a))
    return Pairs(a[order], b[order], values[order])


def _combined(up: Pairs, down: Pairs, how: Symmetrize) -> Pairs:
    a, b, values = _joined(up, down)
    starts = run_starts(a, b)
    values = (np.maximum if how == "max" else np.add).reduceat(values, starts)
    return Pairs(a[starts], b[starts], values / 2 if how == "mean" else values)


def _mirrored(up: Pairs, down: Pairs) -> Pairs:
    a, b, values = _joined(up, down)
    starts = run_starts(a, b)
    ends = np.append(starts[1:], len(a)) - 1
    differ = ~channels(np.isclose(values[starts], values[ends], atol=0)).all(axis=1)
    if differ.any():
        first = starts[differ][0]
        raise ArgumentError(
            f"edge ({a[first]}, {b[first]}) has different weights in its two directions. "
            "Proximity is undirected: pass symmetrize='sum', 'mean' or 'max' to MultiplexSignal or "
            "to its from_pygt, from_data or from_dense"
        )
    return Pairs(a[starts], b[starts], values[starts])
