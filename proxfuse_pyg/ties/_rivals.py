"""Which pairs have others to be compared with."""

import numpy as np

_FEWEST_NODES = 4
"""Three nodes' totals fix all three of their pairs, which leaves nothing to compare."""


def has_rivals(group: np.ndarray, present: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Whether other pairs among those present share each pair's two groups.

    The only pair of its kind is expected exactly what it got, so it can show no preference.
    """
    members = np.bincount(group[present], minlength=group.max() + 1)[group]
    is_alone = np.where(group[a] == group[b], members[a] <= 2, members[a] * members[b] <= 1)
    return present[a] & present[b] & ~is_alone & (present.sum() >= _FEWEST_NODES)
