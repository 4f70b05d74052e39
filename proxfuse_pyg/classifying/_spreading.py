"""Label spreading, the baseline that needs no network."""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, diags

from ..signal import MultiplexSignal, by_level

_ALPHA = 0.9
_STEPS = 300
"""What is left after this many steps is ``_ALPHA ** _STEPS``, or 2e-14."""


def spread_labels(signal: MultiplexSignal, told: np.ndarray) -> np.ndarray:
    """Zhou and others' method, on the log of the counts summed over all periods.

    Args:
        signal: The periods.
        told: ``[n]``: the class of each example, from 0, and -1 for the other nodes.

    Returns:
        ``[n]`` classes.
    """
    graph = _summed_counts(signal).log1p()
    degree = np.asarray(graph.sum(axis=1)).ravel()
    scale = diags(np.where(degree > 0, degree, 1) ** -0.5)
    step = _ALPHA * scale @ graph @ scale

    sources = 1.0 * (told[:, None] == np.arange(told.max() + 1))
    scores = sources
    for _ in range(_STEPS):
        scores = sources + step @ scores
    return scores.argmax(axis=1)


def _summed_counts(signal: MultiplexSignal) -> csr_matrix:
    shape = signal.num_nodes, signal.num_nodes
    upper = csr_matrix(shape)
    for position in range(len(signal)):
        pairs = signal.pairs_at(position)
        upper += coo_matrix((by_level(pairs.values).sum(axis=1), (pairs.a, pairs.b)), shape)
    return upper + upper.T
