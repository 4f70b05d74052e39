"""Which pairs count as related in each period, and how likely that is by chance."""

from collections.abc import Iterable
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import locate, pairs_within
from .._checks import ArgumentError, check_count
from .._types import Label
from ..community import Communities
from ..signal import MultiplexSignal, Pairs, SignalLike, as_array, as_fused, is_data_list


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
        graph: ``[n]`` each node's graph in a batch, and otherwise 0.
        chance_by_graph: ``[T, graphs]`` the same chance within each graph.
        fused: The fused signal that it was derived from, if any.

    Example:
        >>> import numpy as np, proxfuse_pyg as pf
        >>> related = np.zeros((4, 5, 5), dtype=bool)
        >>> related[:, 0, 1] = related[:, 1, 0] = True
        >>> pf.find_bonds(pf.Relatedness(related)).cliques("count")
        [[0, 1]]
    """

    fused: MultiplexSignal | None = None

    def __init__(
        self,
        related: SignalLike | ArrayLike,
        present: ArrayLike | None = None,
        *,
        node_names: Iterable[Label] | None = None,
    ) -> None:
        if not hasattr(related, "snapshot_count") and not is_data_list(related):
            dense = np.asarray(as_array(cast(ArrayLike, related)))
            if dense.ndim != 3 or not np.array_equal(dense, dense.swapaxes(1, 2)):
                raise ArgumentError(
                    f"related must be a symmetric [T, n, n] array; got {dense.shape}"
                )
            related = MultiplexSignal.from_dense(np.triu(dense, 1))
        signal = as_fused(cast(SignalLike, related))
        shape = len(signal), signal.num_nodes
        self.present = np.ones(shape, dtype=bool) if present is None else np.array(present, bool)
        self.node_names = list(signal.node_names if node_names is None else node_names)
        if self.present.shape != shape or len(self.node_names) != shape[1]:
            raise ArgumentError(
                f"For {shape[0]} periods and {shape[1]} nodes, present has shape "
                f"{self.present.shape} and there are {len(self.node_names)} names"
            )
        self.graph, self._keys, ends = signal.graph_of_nodes(), [], []
        for t, here in enumerate(self.present):
            pairs = signal.pairs_at(t)
            if (absent := pairs.present(shape[1]) & ~here).any():
                name = self.node_names[absent.argmax()]
                raise ArgumentError(
                    f"Node {name!r} is related to another in period {t}, but absent"
                )
            self._keys.append(pairs.keys(shape[1]))
            ends.append(self._by_graph(pairs.a))
        self._set_chance(ends)

    def are_related(self, period: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Whether each of some pairs is related in a period.

        Args:
            period: Its position.
            a: An array of the pairs' first nodes, by number. They must be present in that period.
            b: The same for their second nodes.
        """
        keys = np.minimum(a, b) * np.int64(len(self.node_names)) + np.maximum(a, b)
        return locate(self._keys[period], keys)[0]

    def related_pairs(self, period: int) -> tuple[np.ndarray, np.ndarray]:
        """The two ends, by number, of all pairs that are related in a period.

        Args:
            period: Its position.
        """
        return np.divmod(self._keys[period], len(self.node_names))

    def _by_graph(self, nodes: np.ndarray, amounts: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(self.graph[nodes], amounts, self.graph.max(initial=0) + 1)

    def _set_chance(self, num_related: list[np.ndarray]) -> None:
        shape = len(self.present), self.graph.max(initial=0) + 1
        related = np.reshape(num_related, shape)
        sizes = np.reshape([self._by_graph(np.flatnonzero(here)) for here in self.present], shape)
        pairs = sizes * (sizes - 1) // 2
        self.chance_by_graph = related / np.maximum(pairs, 1)
        self.chance = related.sum(axis=1) / np.maximum(pairs.sum(axis=1), 1)


class _SameCommunity(Relatedness):
    def __init__(self, labels: np.ndarray, fused: MultiplexSignal | None) -> None:
        self._labels, self.present, self.fused = labels, labels >= 0, fused
        if fused is None:
            self.node_names = list(range(labels.shape[1]))
            self.graph = np.zeros(labels.shape[1], dtype=np.int64)
        else:
            self.node_names, self.graph = list(fused.node_names), fused.graph_of_nodes()
        num_related = []
        for row in labels:
            names, member, sizes = np.unique(row, return_index=True, return_counts=True)
            num_related.append(self._by_graph(member, (names >= 0) * sizes * (sizes - 1) // 2))
        self._set_chance(num_related)

    def are_related(self, period: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return self._labels[period].take(a) == self._labels[period].take(b)

    def related_pairs(self, period: int) -> tuple[np.ndarray, np.ndarray]:
        labels = self._labels[period]
        nodes = np.argsort(labels)[(labels < 0).sum() :]
        first, second = pairs_within(labels[nodes])
        return nodes[first], nodes[second]


def top_partners(fused: SignalLike, k: int = 3) -> Relatedness:
    """Two are related in a period if each is among the other's ``k`` strongest partners.

    Partners who tie across the ``k``-th place are all left out, so that names never break a tie.
    Well-watched individuals are each other's top partners for that reason alone, so test this
    with ``correction="permutation"`` where sampling is uneven.

    Args:
        fused: A signal with one weight for each edge.
        k: The number of partners.

    Returns:
        The relatedness, to be passed to :func:`find_bonds`.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]], [[9, 1, 9]])
        >>> pf.find_bonds(pf.top_partners(fused, k=1)).pairs["count"].tolist()
        [1, 0, 0, 0, 0, 1]
    """
    k = check_count("k", k)
    fused = as_fused(fused)
    mutual, present = [], []
    for t in range(len(fused)):
        pairs = fused.pairs_at(t)
        mutual.append(np.stack(pairs[:2])[:, _among_top(pairs, fused.num_nodes, k)])
        present.append(pairs.present(fused.num_nodes))
    batch = [fused.graph_of_nodes()] * len(fused)
    signal = MultiplexSignal(mutual, [None] * len(mutual), node_names=fused.node_names, batch=batch)
    relatedness = Relatedness(signal, present)
    relatedness.fused = fused
    return relatedness


def _among_top(pairs: Pairs, num_nodes: int, k: int) -> np.ndarray:
    (node, _), weight = pairs.edges()
    degree = np.bincount(node, minlength=num_nodes)
    runner_up = np.zeros(num_nodes)
    position = (np.cumsum(degree) - degree + k)[degree > k]
    runner_up[degree > k] = weight[np.lexsort((-weight, node))][position]
    # The margin keeps rounding in the fused weights from breaking a tie.
    return pairs.values > np.maximum(runner_up[pairs.a], runner_up[pairs.b]) * (1 + 1e-6)


def as_relatedness(source: Communities | Relatedness | ArrayLike) -> Relatedness:
    if isinstance(source, Relatedness):
        return source
    if isinstance(source, Communities):
        return _SameCommunity(source.labels, source.fused)
    if hasattr(source, "snapshot_count"):
        raise TypeError("Bonds are found in communities, not in a signal: call detect_communities")
    labels = np.asarray(as_array(source))
    if labels.ndim != 2 or labels.dtype.kind not in "iuf" or not np.isfinite(labels).all():
        raise ArgumentError(
            "labels must be whole numbers [T, n], with -1 for absent; "
            f"got {labels.dtype} of shape {labels.shape}"
        )
    if (bad := (labels < -1) | (labels % 1 != 0)).any():
        raise ArgumentError(f"labels must be whole numbers from -1 up; got {labels[bad][0]}")
    return _SameCommunity(labels.astype(np.int64), None)
