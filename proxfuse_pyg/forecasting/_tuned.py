"""Two strong baselines that learn nothing, as a sceptic would tune them."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from ..objectives import Transition
from ._history import INPUTS, Input, PairHistory
from ._paths import LENGTHS, Paths, members
from ._questions import Question, tuning_question
from ._scores import transition_precision

DECAYS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0)
DAMPINGS = (0.1, 0.25, 0.5, 0.75)
_MOST_TRANSITIONS = 12
_CHUNK = 2**17

OfPairs = Callable[[np.ndarray], np.ndarray]
"""From the keys of some pairs to a value, or a row of values, for each."""


class Scorer(Protocol):
    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        """For the pairs ``a * n + b`` with ``a < b``, in the period after the position ``t``."""


class TunedMean(NamedTuple):
    """A pair's own decayed mean."""

    name: Input
    decay: float

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        return history.at(history.means(t, *self), keys)


class Katz(NamedTuple):
    """Katz's index on the decayed graph: ``D^1/2 (sum of (damping N)^k) D^1/2``, to five steps."""

    name: Input = "links"
    decay: float = 0.8
    damping: float = 0.5

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        terms = self.terms(history, t, members(keys, history.num_nodes))
        return in_chunks(lambda part: self.summed(terms(part)), keys)

    def terms(self, history: PairHistory, t: int, is_asked: np.ndarray) -> OfPairs:
        """``[pairs, 5]``: what the paths of each length add, before damping."""
        sums = history.sums(t, self.name, self.decay)
        paths = Paths(history.graph(sums), is_asked)

        def terms(keys: np.ndarray) -> np.ndarray:
            a, b = np.divmod(keys, history.num_nodes)
            size = np.sqrt(paths.degree[a] * paths.degree[b])
            return np.column_stack([history.at(sums, keys), size[:, None] * paths.between(a, b)])

        return terms

    def summed(self, terms: np.ndarray) -> np.ndarray:
        return (terms * self.damping ** np.array([1, *LENGTHS])).sum(axis=1)


def in_chunks(function: OfPairs, keys: np.ndarray) -> np.ndarray:
    """Call it on a bounded number of pairs at a time."""
    parts = np.split(keys, range(_CHUNK, len(keys), _CHUNK))
    return np.concatenate([function(part) for part in parts])


def tuning_questions(
    history: PairHistory, known: Sequence[Transition], seed: int
) -> list[Question]:
    """The later half of the known transitions, whose history is the most like that in use."""
    later = known[len(known) // 2 :][-_MOST_TRANSITIONS:]
    questions = [tuning_question(history, t, np.random.default_rng([seed, t.after])) for t in later]
    return [question for question in questions if question.linked.any()]


def tune_mean(history: PairHistory, questions: Sequence[Question]) -> TunedMean:
    """The best of seven decays and four inputs."""
    means = [TunedMean(*choice) for choice in _graphs()]
    precision = np.zeros(len(means))
    for question in questions:
        asked = history.among(question.keys)
        for number, mean in enumerate(means):
            scores = mean.scores(asked, question.position, question.keys)
            precision[number] += transition_precision(question, scores)
    return means[precision.argmax()]


def tune_katz(history: PairHistory, questions: Sequence[Question]) -> Katz:
    """The best of the same decays and inputs, each with four dampings."""
    precision = {Katz(*graph, damping): 0.0 for graph in _graphs() for damping in DAMPINGS}
    for question, graph in product(questions, _graphs()):
        is_asked = members(question.keys, history.num_nodes)
        terms = Katz(*graph).terms(history, question.position, is_asked)(question.keys)
        for damping in DAMPINGS:
            katz = Katz(*graph, damping)
            precision[katz] += transition_precision(question, katz.summed(terms))
    return max(precision, key=precision.__getitem__)


def _graphs() -> list[tuple[Input, float]]:
    """The longest memory comes first. It is the safer where the questions cannot tell."""
    return list(product(INPUTS, DECAYS[::-1]))
