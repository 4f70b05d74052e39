"""The task on which fusions are compared: which pairs will be linked in the next period?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .._arrays import locate
from ..objectives import Transition, sides
from ..signal import MultiplexSignal, Pairs, by_level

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


def link_level(signal: MultiplexSignal, training: Sequence[Transition]) -> int:
    """The farthest level that links at most half the pairs in the training periods.

    A pair is linked if it is seen at that level or a closer one. Where nearly all pairs meet at the
    farthest level, predicting that would be no test.
    """
    closest = np.concatenate([_closest(after) for _, after in sides(signal, training)])
    total = sum(t.size * (t.size - 1) / 2 for t in training)
    levels = range(signal.num_levels)
    return next((h for h in levels if (closest >= h).sum() <= total / 2), levels[-1])


def make_steps(
    signal: MultiplexSignal, transitions: Sequence[Transition], level: int, training: int, seed: int
) -> list[Step]:
    """The first ``training`` steps hold a sample with links and non-links in equal parts."""
    steps, n = [], signal.num_nodes
    for number, transition in enumerate(transitions):
        rng = np.random.default_rng([seed, number])
        before, after = signal.pairs_at(transition.before), signal.pairs_at(transition.after)
        shared = transition.nodes[after.a] & transition.nodes[after.b]
        links = after.keys(n)[shared & (_closest(after) >= level)]
        nodes = np.flatnonzero(transition.nodes)
        keys = _some_pairs(rng, nodes, n)
        if number < training:
            kinds = links, np.setdiff1d(keys, links)
            keys = np.concatenate([rng.permutation(k)[: _TRAINING_PAIRS // 2] for k in kinds])
        index, values = before.edges()
        found, position = locate(index[0] * n + index[1], keys)
        rows = np.full(len(keys), len(values))
        rows[found] = position
        linked = locate(links, keys)[0].astype(np.float32)
        arrays = index, values.astype(np.float32), np.stack(np.divmod(keys, n)), rows, linked
        steps.append(Step(*map(torch.from_numpy, arrays)))
    return steps


def _closest(pairs: Pairs) -> np.ndarray:
    seen = by_level(pairs.values) > 0
    return seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)


def _some_pairs(rng: np.random.Generator, nodes: np.ndarray, num_nodes: int) -> np.ndarray:
    """All pairs of the nodes, or a uniform sample if there are many."""
    if len(nodes) ** 2 <= 2 * _SCORING_PAIRS:
        a, b = nodes[np.stack(np.triu_indices(len(nodes), 1))]
    else:
        a, b = np.sort(rng.choice(nodes, (2, _SCORING_PAIRS)), axis=0)
    return (a * num_nodes + b)[a != b]
