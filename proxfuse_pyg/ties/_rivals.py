"""Which pairs have others to be compared with."""

import numpy as np

from .._arrays import combined
from ..signal import MultiplexSignal, about_parts
from ..troops import THE_GROUPS

_FEWEST_NODES = 4
"""Three nodes' totals fix all three of their pairs, which leaves nothing to compare."""


def has_rivals(group: np.ndarray, present: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Whether other pairs among those present share each pair's two groups.

    The only pair of its kind is expected exactly what it got, so it can show no preference.
    """
    members = np.bincount(group[present], minlength=group.max() + 1)[group]
    is_alone = np.where(group[a] == group[b], members[a] <= 2, members[a] * members[b] <= 1)
    return present[a] & present[b] & ~is_alone & (present.sum() >= _FEWEST_NODES)


def doubts_about(signal: MultiplexSignal, group: np.ndarray, population: np.ndarray) -> list[str]:
    """Notes on parts that were kept apart unasked, and on pairs that can never be compared."""
    stated = combined(signal.graph_of_nodes(), group)
    found = about_parts(signal.node_names, population, stated)
    sizes = np.bincount(group)
    singles = int((sizes == 1).sum())
    alone = singles * (singles - 1) // 2 + int((sizes == 2).sum())
    if len(sizes) > 1 and alone:
        found.append(
            THE_GROUPS + f" are so small that {alone:,} pairs are the only ones of their "
            "two groups. Those have affinity 0 and cannot be ties. Broader groups would compare "
            "them."
        )
    return found
