"""What is known of each pair up to a period, as decayed means. Nothing here is learned."""

import copy
from typing import Literal, get_args

import numpy as np
from scipy.sparse import coo_matrix, csc_matrix, csr_matrix

from .._arrays import distinct, locate
from ..comparing import presence
from ..nn import Fusion
from ..signal import MultiplexSignal, by_level

Input = Literal["relative", "log_counts", "weights", "links"]
"""What an edge adds: the log of its weight over the period's median, as in ``EdgeMemory``; the log
of its plain count; its fused weight; or 1 if it is close enough to be a link."""
INPUTS: tuple[Input, ...] = get_args(Input)

_PRIOR = 0.5
"""As in ``EdgeMemory``: periods without an edge that every pair is taken to have had."""


class PairHistory:
    """A signal's edges as a table of pairs by periods. A value at ``t`` uses no later period.

    Attributes:
        keys: ``a * n + b`` of the pairs that ever have an edge, sorted.
        present: ``[T, n]``
    """

    def __init__(self, signal: MultiplexSignal, fusion: Fusion, level: int) -> None:
        self.num_nodes = n = signal.num_nodes
        self.present = np.array([presence(signal, t) for t in range(len(signal))])
        self._times = signal.timeline().elapsed().cumsum()
        counted = [signal.pairs_at(t) for t in range(len(signal))]
        fused = fusion.fuse(signal)
        weighed = [fused.pairs_at(t) for t in range(len(signal))]
        self.keys = distinct(np.concatenate([pairs.keys(n) for pairs in counted]))

        def table(keys: list[np.ndarray], values: list[np.ndarray]) -> csc_matrix:
            period = np.repeat(np.arange(len(keys)), list(map(len, keys)))
            cells = np.searchsorted(self.keys, np.concatenate(keys)), period
            return coo_matrix((np.concatenate(values), cells), (len(self.keys), len(keys))).tocsc()

        all_keys, fused_keys = ([pairs.keys(n) for pairs in each] for each in (counted, weighed))
        weights = [pairs.values.astype(float) for pairs in weighed]
        self._tables: dict[Input, csc_matrix] = {
            "relative": table(fused_keys, [np.log1p(w / _median(w)) for w in weights]),
            "log_counts": table(all_keys, [np.log1p(by_level(p.values).sum(1)) for p in counted]),
            "weights": table(fused_keys, weights),
            "links": table(all_keys, [1.0 * (closest_levels(p.values) >= level) for p in counted]),
        }

    def links(self, t: int) -> np.ndarray:
        """The sorted keys of the pairs that are linked in a period."""
        return self.keys[self._tables["links"][:, [t]].toarray().ravel() > 0]

    def earlier_edges(self, t: int) -> np.ndarray:
        """The sorted keys of the pairs that have had an edge at any level, up to this period."""
        return self.keys[self.sums(t, "log_counts", 1) > 0]

    def earlier_links(self, t: int) -> np.ndarray:
        """Those of them that have been linked."""
        return self.keys[self.sums(t, "links", 1) > 0]

    def seen(self, t: int) -> np.ndarray:
        """``[n]``: the nodes that have been present, up to this period."""
        return np.logical_or.reduce(self.present[: t + 1])

    def weights(self, t: int, decay: float) -> np.ndarray:
        """``[t + 1]`` how much each period so far still counts."""
        return decay ** (self._times[t] - self._times[: t + 1])

    def sums(self, t: int, name: Input, decay: float) -> np.ndarray:
        """The decayed sum for each of ``keys``."""
        return self._tables[name][:, : t + 1] @ self.weights(t, decay)

    def means(self, t: int, name: Input, decay: float) -> np.ndarray:
        """The same, over the decayed number of periods in which both were present."""
        sums = self.sums(t, name, decay)
        rows = np.flatnonzero(sums)
        a, b = np.divmod(self.keys[rows], self.num_nodes)
        together = np.full(len(rows), _PRIOR)
        for present, weight in zip(self.present, self.weights(t, decay), strict=False):
            together += weight * (present[a] & present[b])
        sums[rows] /= together
        return sums

    def at(self, values: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """From values along ``self.keys``, those of these pairs. Any other pair gets 0."""
        found, position = locate(self.keys, keys)
        taken = np.zeros((len(keys), *values.shape[1:]), values.dtype)
        taken[found] = values[position]
        return taken

    def graph(self, values: np.ndarray) -> csr_matrix:
        """Values along ``self.keys`` as a symmetric matrix."""
        rows, n = np.flatnonzero(values), self.num_nodes
        upper = coo_matrix((values[rows], np.divmod(self.keys[rows], n)), (n, n), np.float32)
        return (upper + upper.T).tocsr()

    def among(self, keys: np.ndarray) -> "PairHistory":
        """The history of these pairs alone, which is quicker to ask many times."""
        rows = distinct(locate(self.keys, keys)[1])
        part = copy.copy(self)
        tables = {name: table[rows] for name, table in self._tables.items()}
        vars(part).update(keys=self.keys[rows], _tables=tables)
        return part


def closest_levels(values: np.ndarray) -> np.ndarray:
    """Each edge's closest level."""
    seen = by_level(values) > 0
    return seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)


def _median(values: np.ndarray) -> float:
    return float(np.quantile(values, 0.5, method="lower")) if len(values) else 1.0
