"""The task on which fusions are compared: which pairs will be linked in the next period?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import Tensor

from .._arrays import locate
from .._checks import ArgumentError, check_count
from .._types import Label
from ..nn import EqualFusion
from ..objectives import Transition, find_transitions
from ..signal import MultiplexSignal, period_gaps
from ._history import PairHistory, closest_levels, presence
from ._questions import Question, final_question, question_of, tuning_question

if TYPE_CHECKING:
    from torch_geometric.data import Data

_TRAINING_PAIRS = 2_000
"""The most links that a network is trained on in one transition, and the most non-links."""


@dataclass
class Step:
    """One transition as tensors: the graph before it, and a question about the period after."""

    question: Question
    edge_index: Tensor
    edge_attr: Tensor
    is_link: Tensor
    """Which of the graph's own edges are close enough to be links."""
    present: Tensor
    elapsed: float
    """The time since the graph of the step before, in periods."""
    pairs: Tensor
    rows: Tensor
    """Each pair's edge in the graph, or one past the last edge if it has none."""

    @property
    def linked(self) -> Tensor:
        return torch.from_numpy(self.question.linked).float()

    def snapshot(self) -> Data:
        from torch_geometric.data import Data

        edges = {"edge_index": self.edge_index, "edge_attr": self.edge_attr}
        return Data(**edges, present=self.present, num_nodes=self.question.num_nodes)


def check_one_graph(signal: MultiplexSignal, function: str) -> None:
    if signal.graph_of_nodes().any():
        raise ArgumentError(
            f"{function} follows one population through time, and batch gives this signal several "
            "graphs. Use each graph's own signal."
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
    if name not in signal.level_names:
        raise ArgumentError(f"level must be one of {signal.level_names}; got {name!r}")
    return signal.level_names.index(name)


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


def make_steps(
    signal: MultiplexSignal,
    transitions: Sequence[Transition],
    level: int,
    seed: int,
    training: int = 0,
    tested: int = 0,
) -> list[Step]:
    """The first ``training`` steps are to learn from, and the last ``tested`` to be scored on.

    Those between are for choosing a model.
    """
    history = PairHistory(signal, EqualFusion(signal.num_levels), level)
    times = period_gaps(signal.periods).cumsum()
    gaps = np.diff(times[[transition.before for transition in transitions]], prepend=0).tolist()
    steps = []
    for number, transition in enumerate(transitions):
        if number < training:
            ask = _training_question
        elif number < len(transitions) - tested:
            ask = tuning_question
        else:
            ask = final_question
        question = ask(history, transition, np.random.default_rng([seed, number]))
        steps.append(_step(signal, question, level, gaps[number]))
    return steps


def _training_question(
    history: PairHistory, transition: Transition, rng: np.random.Generator
) -> Question:
    """Links and non-links, each drawn evenly from all of its kind."""
    larger = tuning_question(history, transition, rng)
    chosen = []
    for is_kind in (larger.linked, ~larger.linked):
        keys, weights = larger.keys[is_kind], larger.weights[is_kind]
        if len(keys) > _TRAINING_PAIRS:
            keys = rng.choice(keys, _TRAINING_PAIRS, replace=False, p=weights / weights.sum())
        chosen.append(keys)
    return question_of(history, transition, np.concatenate(chosen))


def _step(signal: MultiplexSignal, question: Question, level: int, elapsed: float) -> Step:
    n = signal.num_nodes
    index, values = signal.pairs_at(question.position).edges()
    has_edge, edge = locate(index[0] * n + index[1], question.keys)
    rows = np.full(len(question.keys), len(values))
    rows[has_edge] = edge
    return Step(
        question,
        edge_index=torch.from_numpy(index),
        edge_attr=torch.from_numpy(values.astype(np.float32)),
        is_link=torch.from_numpy(closest_levels(values) >= level),
        present=torch.from_numpy(presence(signal, question.position)),
        elapsed=elapsed,
        pairs=torch.from_numpy(np.stack(np.divmod(question.keys, n))),
        rows=torch.from_numpy(rows),
    )
