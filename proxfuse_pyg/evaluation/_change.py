"""How much the network changes from each period to the next."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation

from ..fitting._objective import Objective
from ..nn._consistency import Terms
from ..nn._transitions import find_transitions
from ..signal._multiplex import as_fused

_OUTLYING = 3.5
_FEWEST = 5
_NEIGHBOURS = 3


def change_curve(fused: Any) -> pd.DataFrame:
    """Each transition's dissimilarity: the paper's loss for that transition alone.

    ``score`` is its height above the median of three transitions on either side, in robust standard
    deviations. A transition is an ``outlier`` if that exceeds 3.5 and there are at least five
    transitions. This marks what to look at; it is not a test.

    Returns:
        A table of ``before``, ``after``, ``nodes``, ``dissimilarity``, ``score`` and ``outlier``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> steady, changed = [[0, 1, 2], [1, 2, 3]], [[0, 0, 0], [1, 2, 3]]
        >>> fused = pf.MultiplexSignal([steady] * 5 + [changed], [[1, 1, 1]] * 6)
        >>> pf.change_curve(fused).outlier.tolist()
        [False, False, False, False, True]
    """
    fused = as_fused(fused)
    transitions = find_transitions(fused)
    terms = Terms().settled(transitions)
    each = (Objective.build(fused, [t], "consistency", terms, 0) for t in transitions)
    values = np.array([objective.loss_at(np.zeros(1)) for objective in each])
    excess = values - [_usual(values, position) for position in range(len(values))]
    score = excess / max(median_abs_deviation(excess, scale="normal"), 1e-9)
    return pd.DataFrame(
        {
            "before": [fused.periods[t.before] for t in transitions],
            "after": [fused.periods[t.after] for t in transitions],
            "nodes": [t.size for t in transitions],
            "dissimilarity": values,
            "score": score,
            "outlier": (score > _OUTLYING) & (len(values) >= _FEWEST),
        }
    )


def _usual(values: np.ndarray, position: int) -> float:
    """A local baseline, because an event such as a split also shifts the level that follows it."""
    around = [*values[:position][-_NEIGHBOURS:], *values[position + 1 :][:_NEIGHBOURS]]
    return float(np.median(around or values))
