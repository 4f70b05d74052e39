"""Baselines that only remember past links."""

from collections.abc import Sequence

import numpy as np

from ._history import PairHistory
from ._questions import Question
from ._scores import pooled_precision
from ._tuned import TunedMean

_DECAYS = (0.3, 0.5, 0.7, 0.85, 0.95, 1.0)


class LastPeriod:
    """Scores a pair by its present fused weight."""

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        return history.at(history.sums(t, "weights", decay=0), keys)


class EdgeBank:
    """Predicts every link that it has ever seen, as Poursafaei and others' EdgeBank does."""

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        return history.at(np.sign(history.sums(t, "links", decay=1)), keys)


def tune_decay(history: PairHistory, questions: Sequence[Question]) -> TunedMean:
    """The mean that ``EdgeMemory`` keeps, with the best of six decays."""

    def precision(mean: TunedMean) -> float:
        scores = [mean.scores(history, asked.position, asked.keys) for asked in questions]
        return np.nan_to_num(pooled_precision(questions, scores))

    return max((TunedMean("relative", decay) for decay in _DECAYS), key=precision)
