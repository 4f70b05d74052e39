"""The task on which fusions are compared: which pairs will be linked in the next period?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from .._arrays import locate
from .._checks import ArgumentError
from ..objectives import Transition
from ..signal import MultiplexSignal, by_level, period_gaps

if TYPE_CHECKING:
    from torch_geometric.data import Data

_TRAINING_PAIRS, _SCORING_PAIRS = 4_000, 100_000


@dataclass
class Step:
    """One transition: the graph before it, some of its pairs, and whether they are linked after."""

    edge_index: Tensor
    edge_attr: Tensor
    pairs: Tensor
    rows: Tensor
    """Each pair's edge in the graph, or one past the last edge if it has none."""
    linked: Tensor
    is_link: Tensor
    """Which of the graph's own edges are close enough to be links."""
    num_nodes: int
    elapsed: float
    """The time since the graph of the step before, in periods."""
    position: int
    """The graph's period."""
    present: Tensor

    @property
    def keys(self) -> np.ndarray:
        return (self.pairs[0] * self.num_nodes + self.pairs[1]).numpy()

    def was_linked(self) -> Tensor:
        """Whether each pair is a link in the graph itself."""
        return pad(self.is_link, (0, 1)).index_select(0, self.rows)

    def snapshot(self) -> Data:
        from torch_geometric.data import Data

        edges = {"edge_index": self.edge_index, "edge_attr": self.edge_attr}
        return Data(**edges, present=self.present, num_nodes=self.num_nodes)


def check_one_graph(signal: MultiplexSignal, function: str) -> None:
    if signal.graph_of_nodes().any():
        raise ArgumentError(
            f"{function} follows one population through time, and batch gives this signal several "
            "graphs. Use each graph's own signal."
        )


def presence(signal: MultiplexSignal, position: int) -> np.ndarray:
    """``[n]``: the nodes that have an edge, or that the extra ``present`` lists."""
    present = signal.pairs_at(position).present(signal.num_nodes)
    masks = getattr(signal, "present", None)
    if masks is not None and (stated := masks[position]) is not None:
        present[: len(stated)] |= stated.astype(bool)
    return present


def _shared_nodes(signal: MultiplexSignal, transition: Transition) -> np.ndarray:
    return presence(signal, transition.before) & presence(signal, transition.after)


def link_level(signal: MultiplexSignal, training: Sequence[Transition]) -> int:
    """The farthest level that links at most half the pairs in the training periods.

    A pair is linked if it is seen at that level or a closer one. Where nearly all pairs meet at the
    farthest level, predicting that would be no test.
    """
    shared = [_shared_nodes(signal, transition) for transition in training]
    after = (
        signal.pairs_at(t.after).among(nodes) for t, nodes in zip(training, shared, strict=True)
    )
    closest = np.concatenate([closest_levels(pairs.values) for pairs in after])
    total = sum(nodes.sum() * (nodes.sum() - 1) / 2 for nodes in shared)
    levels = range(signal.num_levels)
    return next((h for h in levels if (closest >= h).sum() <= total / 2), levels[-1])


def make_steps(
    signal: MultiplexSignal,
    transitions: Sequence[Transition],
    level: int,
    sampled: int,
    seed: int,
) -> list[Step]:
    """The first ``sampled`` steps sample links and non-links, and the rest have all pairs."""
    steps, n = [], signal.num_nodes
    times = period_gaps(signal.periods).cumsum()
    gaps = np.diff(times[[transition.before for transition in transitions]], prepend=0).tolist()
    for number, transition in enumerate(transitions):
        rng = np.random.default_rng([seed, number])
        before, after = signal.pairs_at(transition.before), signal.pairs_at(transition.after)
        shared = _shared_nodes(signal, transition)
        is_asked = shared[after.a] & shared[after.b]
        links = after.keys(n)[is_asked & (closest_levels(after.values) >= level)]
        keys = _some_pairs(rng, np.flatnonzero(shared), n)
        if number < sampled:
            kinds = links, np.setdiff1d(keys, links)
            keys = np.concatenate([rng.permutation(k)[: _TRAINING_PAIRS // 2] for k in kinds])
        index, values = before.edges()
        found, position = locate(index[0] * n + index[1], keys)
        rows = np.full(len(keys), len(values))
        rows[found] = position
        linked = locate(links, keys)[0].astype(np.float32)
        arrays = index, values.astype(np.float32), np.stack(np.divmod(keys, n)), rows, linked
        edge_index, edge_attr, pairs, edge_rows, truth = map(torch.from_numpy, arrays)
        is_link = torch.from_numpy(closest_levels(values) >= level)
        period = (
            gaps[number],
            transition.before,
            torch.from_numpy(presence(signal, transition.before)),
        )
        steps.append(Step(edge_index, edge_attr, pairs, edge_rows, truth, is_link, n, *period))
    return steps


def closest_levels(values: np.ndarray) -> np.ndarray:
    """Each edge's closest level."""
    seen = by_level(values) > 0
    return seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)


def _some_pairs(rng: np.random.Generator, nodes: np.ndarray, num_nodes: int) -> np.ndarray:
    """All pairs of the nodes, or a uniform sample if there are many."""
    if len(nodes) ** 2 <= 2 * _SCORING_PAIRS:
        a, b = nodes[np.stack(np.triu_indices(len(nodes), 1))]
    else:
        a, b = np.sort(rng.choice(nodes, (2, _SCORING_PAIRS)), axis=0)
    return (a * num_nodes + b)[a != b]
