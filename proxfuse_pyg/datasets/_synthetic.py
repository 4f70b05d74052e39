"""The synthetic model of the paper's appendix."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._arrays import distinct
from .._checks import ArgumentError, check_count, check_range
from ..signal import LazySequence, MultiplexSignal, Pairs
from ._loader import DatasetLoader

_MARGIN = 0.1
"""The paper's epsilon, which keeps a raw count above 0 wherever there are repeats."""


class SyntheticDatasetLoader(DatasetLoader):
    """One fixed weighted network, dealt out to the levels anew in each snapshot.

    Fusing any snapshot with the true weights gives the same network, so the loss is 0 there.

    Args:
        increments: The true ``w_2 ... w_H``.
        repeat_weight: The true weight of a repeat.
        num_nodes: The number of nodes.
        num_snapshots: The number of snapshots.
        edge_prob: The chance of an edge at a level of the first snapshot: one, or one per level.
        repeat_prob: The chance that an edge has repeats.
        seed: The random seed.
        lazy: Whether to generate each snapshot only when it is used.

    Attributes:
        increments: As given.
        level_weights: The true ``W_1 ... W_H``.
        repeat_weight: As given.
        true_weights: ``(increments, repeat_weight)``, for :func:`compare`.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.SyntheticDatasetLoader([0.0, 1.0], 0.3).get_dataset()
        MultiplexSignal(periods=15, nodes=100, levels=3)
    """

    true_weights: tuple[np.ndarray, float]

    def __init__(
        self,
        increments: Sequence[float],
        repeat_weight: float,
        num_nodes: int = 100,
        num_snapshots: int = 15,
        edge_prob: float | Sequence[float] = 0.1,
        repeat_prob: float = 0.1,
        seed: int = 0,
        *,
        lazy: bool = False,
    ) -> None:
        self.increments = np.array(increments, dtype=float, ndmin=1)
        self.level_weights = np.cumsum([1.0, *self.increments])
        self.repeat_weight = repeat_weight
        self.true_weights = self.increments, repeat_weight
        if np.shape(edge_prob) not in ((), self.level_weights.shape):
            raise ArgumentError(f"edge_prob needs one number, or one per level; got {edge_prob!r}")
        self._edge_prob = np.broadcast_to(edge_prob, self.level_weights.shape)
        for increment in self.increments.tolist():
            check_range("An increment", increment)
        for chance in self._edge_prob.tolist():
            check_range("edge_prob", chance, 0, 1)
        if not self._edge_prob.any():
            raise ArgumentError("edge_prob must be above 0 at some level")
        check_range("repeat_weight", repeat_weight, 0, 1)
        check_range("repeat_prob", repeat_prob, 0, 1)
        num_nodes = check_count("num_nodes", num_nodes, 2)
        num_snapshots = check_count("num_snapshots", num_snapshots)
        seed = check_count("seed", seed, 0)
        self._num_nodes, self._num_snapshots = num_nodes, num_snapshots
        self._repeat_prob, self._seed, self._lazy = repeat_prob, seed, lazy

    def _signal(self) -> MultiplexSignal:
        """Each edge is given in one direction, and the signal mirrors it."""
        indices = [np.stack(self._first[:2])] * self._num_snapshots
        values = LazySequence(self._values, range(self._num_snapshots))
        return MultiplexSignal(
            indices, values if self._lazy else list(values), num_nodes=self._num_nodes
        )

    @cached_property
    def _first(self) -> Pairs:
        rng, n = np.random.default_rng([self._seed, 0]), self._num_nodes
        total = n * (n - 1) // 2
        layers = [rng.choice(total, rng.binomial(total, p), replace=False) for p in self._edge_prob]
        ranks = distinct(np.concatenate(layers))
        values = np.zeros((len(ranks), len(layers), 2), dtype=np.float32)
        for level, layer in enumerate(layers):
            rows = np.searchsorted(ranks, np.sort(layer))
            values[rows, level, 0] = rng.integers(1, len(layers) + 1, len(rows))
            values[rows, level, 1] = self._repeats(rng, len(rows))
        # Pairs are ranked row by row through the upper triangle.
        row_start = np.cumsum([0, *range(n - 1, 0, -1)])
        a = np.searchsorted(row_start, ranks, side="right") - 1
        return Pairs(a, ranks - row_start[a] + a + 1, values)

    def _repeats(self, rng: np.random.Generator, size: int) -> np.ndarray:
        counts = rng.integers(1, len(self.level_weights) + 1, size)
        return counts * (rng.random(size) < self._repeat_prob)

    def _values(self, position: int) -> np.ndarray:
        first = self._first.values
        if position == 0:
            return first
        rng, size = np.random.default_rng([self._seed, position]), len(first)
        fused = (first[:, :, 0] + self.repeat_weight * first[:, :, 1]) @ self.level_weights
        level = rng.choice(len(self.level_weights), size, p=self._edge_prob / self._edge_prob.sum())
        share, repeats = fused / self.level_weights[level], self._repeats(rng, size)
        if self.repeat_weight > 0:
            repeats = np.minimum(repeats, share / self.repeat_weight - _MARGIN).clip(min=0)
        values = np.zeros_like(first)
        values[np.arange(size), level, 0] = share - self.repeat_weight * repeats
        values[np.arange(size), level, 1] = repeats
        return values
