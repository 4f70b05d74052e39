"""The decayed mean as a sceptic would tune it."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ._history import INPUTS, Input, PairHistory
from ._link_task import Step
from ._scores import precision_of

DECAYS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0)
_MOST_STEPS = 12


class TunedMean(NamedTuple):
    name: Input
    decay: float

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        return history.at(history.means(t, *self), keys)


def tune(history: PairHistory, known: Sequence[Step]) -> TunedMean:
    """The best of seven decays and four inputs, by transition, on the later half of the steps."""
    later = [step for step in known[len(known) // 2 :] if step.linked.any()][-_MOST_STEPS:]

    def precision(mean: TunedMean) -> float:
        return sum(
            precision_of(s.linked.numpy(), mean.scores(history, s.position, s.keys)) for s in later
        )

    # Where the steps cannot tell, as with one period of history, the longer memory is the safer.
    return max((TunedMean(*choice) for choice in product(INPUTS, DECAYS[::-1])), key=precision)
