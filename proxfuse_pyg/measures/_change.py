"""How much the network changes from each period to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..signal import MultiplexSignal, SignalLike, as_fused

if TYPE_CHECKING:
    from ..objectives import Terms, Transition

CHANGE_COLUMNS = ["before", "after", "nodes", "dissimilarity", "score", "outlier"]
_OUTLYING = 3.5
_FEWEST = 5
_NEIGHBOURS = 3


def change_curve(fused: SignalLike) -> pd.DataFrame:
    """Each transition's dissimilarity: the paper's loss for that transition alone.

    ``score`` is its height above the usual level, which is the median of three transitions on
    either side, in robust standard deviations. A transition is an ``outlier`` if that exceeds 3.5,
    there are at least five transitions, and it rises above the usual level by a share of at least
    ``6 / sqrt(nodes)`` and at least a quarter. This marks what to look at; it is not a test.

    Args:
        fused: A signal with one weight for each edge. A batch gives the mean over its graphs.

    Returns:
        A table of ``before``, ``after``, ``nodes``, ``dissimilarity``, ``score`` and ``outlier``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> steady, changed = [[0, 1, 2], [1, 2, 3]], [[0, 0, 0], [1, 2, 3]]
        >>> fused = pf.MultiplexSignal([steady] * 5 + [changed], [[1, 1, 1]] * 6)
        >>> pf.change_curve(fused).outlier.tolist()
        [False, False, False, False, True]
    """
    # It brings torch, which the other measures do without.
    from ..objectives import Terms, by_time, find_transitions

    fused = as_fused(fused)
    transitions = find_transitions(fused)
    terms, steps = Terms().resolved(transitions), by_time(transitions)
    values = np.array([_dissimilarity(fused, step, terms) for step in steps])
    nodes = np.array([sum(transition.size for transition in step) for step in steps])
    usual = np.array([_usual(values, position) for position in range(len(values))])
    excess = values - usual
    # The median absolute deviation, on a normal's scale. scipy.stats is slow to import.
    spread = np.median(np.abs(excess - np.median(excess))) / ndtri(0.75)
    score = excess / max(spread, 1e-9)
    # A short series can be smooth by luck, which makes any wobble score high. So the rise must
    # also be large, and the more so in a small network, whose dissimilarity is noisier.
    is_great = excess > usual * np.maximum(6 / np.sqrt(nodes), 0.25)
    return pd.DataFrame(
        {
            "before": [fused.periods[max(t.before for t in step)] for step in steps],
            "after": [fused.periods[step[0].after] for step in steps],
            "nodes": nodes,
            "dissimilarity": values,
            "score": score,
            "outlier": (score > _OUTLYING) & is_great & (len(values) >= _FEWEST),
        }
    )


def _dissimilarity(fused: MultiplexSignal, transitions: list[Transition], terms: Terms) -> float:
    from ..objectives import Objective

    return Objective.build(fused, transitions, "consistency", terms, 0).loss_at(np.zeros(1))


def _usual(values: np.ndarray, position: int) -> float:
    """A local baseline, because an event such as a split also shifts the level that follows it."""
    around = [*values[:position][-_NEIGHBOURS:], *values[position + 1 :][:_NEIGHBOURS]]
    return float(np.median(around or values))
