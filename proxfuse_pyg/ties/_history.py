"""Pairs' observations and expectations, period by period and level by level."""

from typing import NamedTuple

import numpy as np

from .._arrays import locate
from ..signal import MultiplexSignal, Pairs, by_level
from ._expectation import Expectation


class History(NamedTuple):
    """For some pairs. The last axis holds the fused weight, and then each level's count."""

    present: np.ndarray
    """``[pairs, T]``: whether both members are present."""
    observed: np.ndarray
    """``[pairs, T, 1 + H]``"""
    expected: np.ndarray
    """``[pairs, T, 1 + H]``"""


def history_of(
    signal: MultiplexSignal, fused: MultiplexSignal, group: np.ndarray, a: np.ndarray, b: np.ndarray
) -> History:
    graph, n = signal.graph_of_nodes(), signal.num_nodes
    keys = np.minimum(a, b) * n + np.maximum(a, b)
    observed, expected = np.zeros((2, len(a), len(signal), 1 + signal.num_levels))
    present = np.zeros((len(a), len(signal)), dtype=bool)
    for t in range(len(signal)):
        weights, counts = fused.pairs_at(t), signal.pairs_at(t)
        here = weights.present(n)
        present[:, t] = here[a] & here[b] & (graph[a] == graph[b])
        levels = [counts._replace(values=values) for values in by_level(counts.values).T]
        for channel, pairs in enumerate([weights, *levels]):
            found, position = locate(pairs.keys(n), keys)
            observed[found, t, channel] = pairs.values[position]
            for number in np.unique(graph[a]):
                own = Pairs(*(part[graph[pairs.a] == number] for part in pairs))
                expected[:, t, channel] += Expectation(own, group).of(a, b)
    return History(present, observed, expected)
