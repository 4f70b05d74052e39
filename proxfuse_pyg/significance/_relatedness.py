"""Which pairs count as related in each period, and how likely that is by chance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import locate
from .._checks import check_count
from ..community import Communities
from ..signal import MultiplexSignal
from ..signal._edges import Pairs, as_array
from ..signal._multiplex import as_fused


class Relatedness:
    """Your own definition of being related, to be tested by :func:`find_bonds`.

    The chance in a period is the share of the pairs present that are related, which is exact when
    identities are shuffled. For communities it is the paper's formula.

    Args:
        related: A symmetric boolean array ``[T, n, n]``, or a signal whose edges are the related
            pairs. The diagonal is not used.
        present: A boolean array ``[T, n]``. By default everybody is always present.
        node_names: By default the signal's, or the node numbers.

    Attributes:
        present: As given.
        chance: ``[T]`` the chance that two who are present are related.
        node_names: As given.

    Example:
        >>> import numpy as np, proxfuse_pyg as pf
        >>> related = np.zeros((4, 5, 5), dtype=bool)
        >>> related[:, 0, 1] = related[:, 1, 0] = True
        >>> pf.find_bonds(pf.Relatedness(related)).cliques("count")
        [[0, 1]]
    """

    _fused: MultiplexSignal | None = None

    def __init__(self, related: Any, present: Any = None, *, node_names: Any = None) -> None:
        if not hasattr(related, "snapshot_count"):
            dense = np.asarray(as_array(related))
            if dense.ndim != 3 or not np.array_equal(dense, dense.swapaxes(1, 2)):
                raise ValueError(f"related must be a symmetric [T, n, n] array; got {dense.shape}")
            related = MultiplexSignal.from_dense(np.triu(dense, 1))
        signal = as_fused(related)
        shape = len(signal), signal.num_nodes
        self.present = np.ones(shape, dtype=bool) if present is None else np.array(present, bool)
        self.node_names = list(signal.node_names if node_names is None else node_names)
        if self.present.shape != shape or len(self.node_names) != shape[1]:
            raise ValueError(
                f"For {shape[0]} periods and {shape[1]} nodes, present has shape "
                f"{self.present.shape} and there are {len(self.node_names)} names"
            )
        self._keys = []
        for t, here in enumerate(self.present):
            pairs = signal._pairs(t)
            if (absent := pairs.present(shape[1]) & ~here).any():
                name = self.node_names[absent.argmax()]
                raise ValueError(f"Node {name!r} is related to another in period {t}, but absent")
            self._keys.append(pairs.keys(shape[1]))
        self._set_chance([len(keys) for keys in self._keys])

    def _set_chance(self, related: Sequence[int]) -> None:
        sizes = self.present.sum(axis=1)
        self.chance = np.divide(related, np.maximum(sizes * (sizes - 1) // 2, 1))

    def _related(self, period: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """For pairs that are present. The answer for others is not used."""
        keys = np.minimum(a, b) * len(self.node_names) + np.maximum(a, b)
        return locate(self._keys[period], keys)[0]


class _SameCommunity(Relatedness):
    def __init__(self, labels: np.ndarray, node_names: Sequence[Any]) -> None:
        self._labels, self.present, self.node_names = labels, labels >= 0, list(node_names)
        sizes = (np.unique(row[row >= 0], return_counts=True)[1] for row in labels)
        self._set_chance([(size * (size - 1) // 2).sum() for size in sizes])

    def _related(self, period: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return self._labels[period].take(a) == self._labels[period].take(b)


def top_partners(fused: Any, k: int = 3) -> Relatedness:
    """Two are related in a period if each is among the other's ``k`` strongest partners.

    Partners who tie across the ``k``-th place are all left out, so that names never break a tie.
    Well-watched individuals are each other's top partners for that reason alone, so test this
    with ``correction="permutation"`` where sampling is uneven.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]], [[9, 1, 9]])
        >>> pf.find_bonds(pf.top_partners(fused, k=1)).pairs["count"].tolist()
        [1, 0, 0, 0, 0, 1]
    """
    check_count("k", k)
    fused = as_fused(fused)
    mutual, present = [], []
    for t in range(len(fused)):
        pairs = fused._pairs(t)
        mutual.append(np.stack(pairs[:2])[:, _among_top(pairs, fused.num_nodes, k)])
        present.append(pairs.present(fused.num_nodes))
    signal = MultiplexSignal(mutual, [None] * len(mutual), node_names=fused.node_names)
    relatedness = Relatedness(signal, present)
    relatedness._fused = fused
    return relatedness


def _among_top(pairs: Pairs, num_nodes: int, k: int) -> np.ndarray:
    (node, _), weight = pairs.edges()
    degree = np.bincount(node, minlength=num_nodes)
    runner_up = np.zeros(num_nodes)
    position = (np.cumsum(degree) - degree + k)[degree > k]
    runner_up[degree > k] = weight[np.lexsort((-weight, node))][position]
    return pairs.values > np.maximum(runner_up[pairs.a], runner_up[pairs.b]) * (1 + 1e-6)


def as_relatedness(source: Any) -> Relatedness:
    if isinstance(source, Relatedness):
        return source
    if isinstance(source, Communities):
        relatedness = _SameCommunity(source.labels, source.node_names)
        relatedness._fused = source._fused
        return relatedness
    if hasattr(source, "snapshot_count"):
        raise TypeError("Bonds are found in communities, not in a signal: call detect_communities")
    labels = np.asarray(as_array(source))
    if labels.ndim != 2 or labels.dtype.kind not in "iuf" or not np.isfinite(labels).all():
        raise ValueError(
            "labels must be whole numbers [T, n], with -1 for absent; "
            f"got {labels.dtype} of shape {labels.shape}"
        )
    if (bad := (labels < -1) | (labels % 1 != 0)).any():
        raise ValueError(f"labels must be whole numbers from -1 up; got {labels[bad][0]}")
    return _SameCommunity(labels.astype(np.int64), range(labels.shape[1]))
