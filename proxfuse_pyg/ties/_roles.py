"""Telling, from one period's network alone, who was followed and who was only seen with them.

Under focal sampling a pair is seen when either member is followed, so its rate is ``f_i g_j +
f_j g_i``. A product then expects too much among the followed and among the others, and too little
between them. That pattern is the most negative eigenvector of the residuals, as for any two-sided
structure (Newman, 2006, on the modularity matrix). Groups of friends are positive ones, so they are
left alone.
"""

import numpy as np
from scipy.sparse import coo_matrix

from ..opportunity import Opportunity, expect
from ..signal import Pairs

_ROLES, _NODES_OF_ROLE = 5, 4
"""Fifths follow a small group's uneven effort. Under four nodes, a role would explain its pairs."""
_MOST_ROLES, _NODES_OF_FURTHER_ROLE = 16, 12
"""Among hundreds, the test is sharp enough to see the misfit that fifths leave."""
_FEWEST_PARTNERS = 5
"""With fewer on average, a node's role would only echo the pair that is being judged."""
_STEPS = 30


def split_by_role(
    pairs: Pairs, group: np.ndarray, opportunity: Opportunity | None = None
) -> np.ndarray:
    """Finer groups, each of one group and one role. A small or sparse network has one role."""
    expectation, n = expect(pairs, group, opportunity), len(group)
    strength = expectation.strength
    present = strength > 0
    size = present.sum() // len(np.unique(group[present]))
    roles = min(size // _NODES_OF_ROLE, max(size // _NODES_OF_FURTHER_ROLE, _ROLES), _MOST_ROLES)
    if roles < 2 or 2 * len(pairs.a) < _FEWEST_PARTNERS * present.sum():
        return group
    upper = coo_matrix((pairs.values, (pairs.a, pairs.b)), shape=(n, n))
    lower, share = upper.T, strength / strength.sum()
    # The followed are mostly the much seen, so the power iteration starts from the degrees.
    position = np.log(strength, np.zeros(n), where=present)
    for _ in range(_STEPS):
        position -= share @ position
        position /= max(np.sqrt(share @ position**2), 1e-6)
        excess = upper @ position + lower @ position - expectation.times(position)
        position -= np.divide(excess, strength, np.zeros(n), where=present)
    role = quantile_classes(position, present, roles)
    return np.unique(group * roles + role, return_inverse=True)[1]


def quantile_classes(values: np.ndarray, counted: np.ndarray, number: int) -> np.ndarray:
    """From 0 to ``number - 1``, with equal shares of the counted nodes. Ties stay together."""
    values = values.round(6)
    ranks = np.searchsorted(np.sort(values[counted]), values)
    return np.minimum(ranks * number // counted.sum(), number - 1)
