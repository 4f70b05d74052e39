"""What the default forecaster knows of a pair: its past, its members', and paths between them."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from ..significance import can_list_all_pairs
from ._history import PairHistory

_DECAYS = (0.3, 0.8, 1.0)
_LONGEST_PATH = 5
_DENSE_FROM = 0.03
"""The share of pairs with an edge from which a dense product is the faster."""

Features = Callable[[np.ndarray], np.ndarray]
"""From the keys of some pairs to ``[pairs, F]``."""


def features_at(history: PairHistory, t: int) -> Features:
    """Each is the same for both orders of a pair, and on a scale that does not drift with time."""
    n = history.num_nodes
    own = [history.sums(t, name, 0) for name in ("relative", "links")]
    own += [history.means(t, name, decay) for decay in _DECAYS for name in ("relative", "links")]
    of_pairs = np.column_stack([*(np.log1p(10 * values) for values in own), own[-1] > 0])
    graphs = [_graph(history, values) for values in own[2::2]]
    of_nodes = np.column_stack(
        [
            *(_relative_degrees(graph, history.present[t]) for graph in graphs),
            _relative_degrees(_graph(history, own[0]), history.present[t]),
            *(_share_present(history, t, decay) for decay in (0, *_DECAYS)),
        ]
    )
    paths = (
        [matrix for graph in graphs for matrix in _paths(graph)] if can_list_all_pairs(n) else []
    )

    def features(keys: np.ndarray) -> np.ndarray:
        a, b = np.divmod(keys, n)
        members = np.minimum(of_nodes[a], of_nodes[b]), np.maximum(of_nodes[a], of_nodes[b])
        between = [np.log1p(10 * n * matrix.take(keys)) for matrix in paths]
        return np.column_stack([history.at(of_pairs, keys), *members, *between]).astype(np.float32)

    return features


def _graph(history: PairHistory, values: np.ndarray) -> csr_matrix:
    rows, n = np.flatnonzero(values), history.num_nodes
    upper = coo_matrix((values[rows], np.divmod(history.keys[rows], n)), (n, n), np.float32)
    return (upper + upper.T).tocsr()


def _relative_degrees(graph: csr_matrix, present: np.ndarray) -> np.ndarray:
    degree = np.asarray(graph.sum(axis=1)).ravel()
    return np.log(degree / (degree[present].mean() if degree[present].any() else 1) + 0.02)


def _share_present(history: PairHistory, t: int, decay: float) -> np.ndarray:
    weights = history.weights(t, decay)
    return weights @ history.present[: t + 1] / weights.sum()


def _paths(graph: csr_matrix) -> list[np.ndarray]:
    """``[n, n]`` for each length from 2: the weight of the paths, on the normalised graph."""
    degree = np.asarray(graph.sum(axis=1)).ravel()
    scale = (1 / np.sqrt(np.maximum(degree, 1e-12))).astype(np.float32)
    step = graph.multiply(scale).multiply(scale[:, None]).tocsr()
    power, found = step.toarray(), []
    step = power if graph.nnz > _DENSE_FROM * len(degree) ** 2 else step
    for _ in range(_LONGEST_PATH - 1):
        found.append(power := step @ power)
    return found
