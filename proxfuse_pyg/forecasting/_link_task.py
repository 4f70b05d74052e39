"""The task on which models are compared: which pairs will be linked in the next period?"""

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Literal, get_args

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from .._checks import ArgumentError, InputWarning, check_choice, check_count
from .._types import Label
from ..comparing import check_one_graph, presence, to_numpy
from ..fitting import split_in_time
from ..nn import EqualFusion
from ..objectives import Transition, find_transitions
from ..signal import MultiplexSignal, SignalLike, as_signal
from ._history import PairHistory, closest_levels
from ._questions import Question, final_question, training_question, tuning_question
from ._scores import pooled_precision, scores_by_transition

Part = Literal["train", "validation", "test"]
_Ask = Callable[[PairHistory, Transition, np.random.Generator], Question]


class LinkStep:
    """One transition of a :class:`LinkTask`: the past, some pairs, and the truth about them."""

    def __init__(self, signal: MultiplexSignal, question: Question) -> None:
        self._signal, self._question = signal, question

    @property
    def position(self) -> int:
        """The position of the last period that a model may know."""
        return self._question.position

    @property
    def history(self) -> MultiplexSignal:
        """The signal up to that period. It has no targets, since they may tell of the next."""
        history = self._signal[: self.position + 1]
        history.targets = [None] * len(history)
        return history

    @property
    def pairs(self) -> Tensor:
        """``[2, P]`` node numbers, the smaller first, sorted."""
        return torch.from_numpy(np.stack(np.divmod(self._question.keys, self._signal.num_nodes)))

    @property
    def linked(self) -> Tensor:
        """``[P]`` booleans: whether each pair is linked in the next period."""
        return torch.from_numpy(self._question.linked.copy())

    def __repr__(self) -> str:
        pairs, links = len(self._question.keys), self._question.linked.sum()
        return f"LinkStep(position={self.position}, pairs={pairs}, links={links})"


class LinkTask:
    """The pairs and scores of :func:`compare`, for a model that has a training loop of its own.

    Each step asks which pairs will be linked in the next period, among the nodes that are present
    before and after. A step has ``history``, the signal up to its first period; ``pairs``,
    ``[2, P]``; ``linked``, ``[P]``; and ``position``, that of its first period. The pairs depend on
    no seed.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        level: The name of the farthest level that counts as a link. By default the farthest that
            links at most half of the pairs in the training steps.
        split: Proportions of training, validation and test transitions, in time order. Only the
            last may be 0.

    Attributes:
        train: The steps to learn from. Each has at most 2,000 links and 2,000 other pairs.
        validation: The steps to stop and choose by. Up to 447 nodes they have all pairs.
        test: The steps to report. Up to 2,000 nodes they have all pairs. Beyond these sizes a step
            has a sample, which :meth:`score` weighs to stand for all.
        link_level: The name of that level.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 2], [1, 3]]] * 6, [[[1, 5], [1, 0]]] * 6)
        >>> task = pf.LinkTask(signal, level="level 2")
        >>> def mine(history, pairs):
        ...     return history.to_dense()[0][-1, 1][tuple(pairs)]
        >>> task.score([mine(step.history, step.pairs) for step in task.test])["average_precision"]
        1.0
    """

    def __init__(
        self, signal: SignalLike, *, level: Label = None, split: Sequence[float] = (8, 3, 3)
    ) -> None:
        self._signal = signal = as_signal(signal)
        check_one_graph(signal, "LinkTask")
        transitions = find_transitions(signal)
        training, validation, test = split_in_time(transitions, split)
        if not validation:
            raise too_few_transitions(split, len(transitions))
        position = chosen_level(signal, level, training)
        self.link_level: Label = signal.level_names[position]

        history = PairHistory(signal, EqualFusion(signal.num_levels), position)
        self.train = self._steps("training", history, training, training_question)
        self.validation = self._steps("validation", history, validation, tuning_question)
        self.test = self._steps("test", history, test, final_question)

    def _steps(
        self, name: str, history: PairHistory, transitions: Sequence[Transition], ask: _Ask
    ) -> list[LinkStep]:
        questions = [ask(history, t, np.random.default_rng([0, t.before])) for t in transitions]
        if questions and not any(question.linked.any() for question in questions):
            warnings.warn(
                f"No {name} step has a link at {self.link_level!r} or closer. Choose a farther "
                "level, or another split.",
                InputWarning,
                stacklevel=3,
            )
        return [LinkStep(self._signal, question) for question in questions]

    def score(self, scores: Iterable[ArrayLike | Tensor], part: Part = "test") -> dict[str, float]:
        """Judge a model's scores as :func:`compare` does.

        Args:
            scores: An array ``[P]`` for each step, in the order of its pairs. Higher is likelier.
            part: The steps that were scored. Those of ``"train"`` have too many links to report.

        Returns:
            ``average_precision``, ``transition_precision``, ``new_link_precision``,
            ``historical_precision`` and ``reciprocal_rank``, which only the test steps have. One
            is NaN if the steps lack the kind of pair that it needs.
        """
        check_choice("part", part, get_args(Part))
        questions = [step._question for step in getattr(self, part)]  # noqa: SLF001
        arrays = _checked_scores(list(scores), questions, part)
        pooled = pooled_precision(questions, arrays)
        return {"average_precision": pooled, **scores_by_transition(questions, arrays)}

    @cached_property
    def base_rate(self) -> float:
        """The average precision of a guess on the test steps."""
        return self.score(np.zeros(len(step.linked)) for step in self.test)["average_precision"]

    def __repr__(self) -> str:
        sizes = ", ".join(f"{part}={len(getattr(self, part))}" for part in get_args(Part))
        return f"LinkTask(link_level={self.link_level!r}, {sizes})"


def _checked_scores(
    scores: list[ArrayLike | Tensor], questions: Sequence[Question], part: Part
) -> list[np.ndarray]:
    if not questions:
        raise ArgumentError(f"This task has no {part} steps, since split gave them no share")
    if len(scores) != len(questions):
        raise ArgumentError(
            f"Give one array for each of the {len(questions)} {part} steps; got {len(scores)}"
        )
    arrays = [to_numpy(s) if isinstance(s, Tensor) else np.asarray(s, float) for s in scores]
    for number, (array, question) in enumerate(zip(arrays, questions, strict=True)):
        if array.shape != question.keys.shape:
            raise ArgumentError(
                f"The scores of {part} step {number} must have the shape [{len(question.keys)}], "
                f"one for each pair; got {list(array.shape)}"
            )
        if np.isnan(array).any():
            raise ArgumentError(f"In {part} step {number}, a score is not a number")
    return arrays


def too_few_transitions(split: Sequence[float], number: int) -> ArgumentError:
    return ArgumentError(
        f"A comparison needs training, validation and test transitions, but split={split} "
        f"leaves one part of {number} transitions empty. Use a shorter period."
    )


def enough_transitions(signal: MultiplexSignal) -> list[Transition]:
    """Training needs one transition to learn from, and one to choose by."""
    transitions = find_transitions(signal)
    check_count("The number of transitions between periods", len(transitions), 2)
    return transitions


def chosen_level(signal: MultiplexSignal, name: Label, training: Sequence[Transition]) -> int:
    """The position of the level that was named, or else the default."""
    if name is None:
        return link_level(signal, training)
    if name in signal.level_names:
        return signal.level_names.index(name)
    spelled = list(map(str, signal.level_names))  # The command line has only text.
    if name not in spelled:
        raise ArgumentError(f"level must be one of {signal.level_names}; got {name!r}")
    return spelled.index(name)


def link_level(signal: MultiplexSignal, training: Sequence[Transition]) -> int:
    """The farthest level that links at most half the pairs in the training periods.

    A pair is linked if it is seen at that level or a closer one. Where nearly all pairs meet at the
    farthest level, predicting that would be no test.
    """
    shared = [presence(signal, t.before) & presence(signal, t.after) for t in training]
    after = (
        signal.pairs_at(t.after).among(nodes) for t, nodes in zip(training, shared, strict=True)
    )
    closest = np.concatenate([closest_levels(pairs.values) for pairs in after])
    total = sum(nodes.sum() * (nodes.sum() - 1) / 2 for nodes in shared)
    levels = range(signal.num_levels)
    return next((h for h in levels if (closest >= h).sum() <= total / 2), levels[-1])
