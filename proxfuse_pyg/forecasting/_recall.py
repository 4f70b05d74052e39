"""Methods that remember past links, and have no graph network."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from ..nn import EdgeMemory, Fusion, values_at
from ._history import PairHistory
from ._link_task import Step
from ._training import average_precision
from ._tuned import Scorer

RecallName = Literal["last", "edgebank", "decay"]
_DECAYS = (0.3, 0.5, 0.7, 0.85, 0.95, 1.0)


class LastPeriod(torch.nn.Module):
    """Scores a pair by its present fused weight."""

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        for step in steps[first:]:
            yield pad(fusion(step.edge_attr), (0, 1)).index_select(0, step.rows)


class EdgeBank(torch.nn.Module):
    """Predicts every link that it has ever seen, as Poursafaei and others' EdgeBank does."""

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        seen = torch.empty(0, dtype=torch.int64)
        for number, step in enumerate(steps):
            a, b = step.edge_index[:, step.is_link]
            seen = torch.cat([seen, a << 32 | b]).unique()
            if number >= first:
                yield values_at(seen, torch.ones(len(seen)), *step.pairs)


class DecayedMean(torch.nn.Module):
    """Scores a pair by its weight in an ``EdgeMemory`` whose decay is fixed."""

    def __init__(self, decay: float) -> None:
        super().__init__()
        self.memory = EdgeMemory(decay).requires_grad_(False)

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        state = None
        for number, step in enumerate(steps):
            remembered, state = self.memory(fusion(step.snapshot()), state, step.elapsed)
            if number >= first:
                yield values_at(state.keys, remembered.edge_attr, *step.pairs)


class Ranking(torch.nn.Module):
    """Runs a scorer of pairs' histories over the steps."""

    def __init__(self, scorer: Scorer, history: PairHistory) -> None:
        super().__init__()
        self.scorer, self.history = scorer, history

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        for step in steps[first:]:
            asked = step.question
            yield torch.from_numpy(self.scorer.scores(self.history, asked.position, asked.keys))


def recall_model(name: RecallName, fusion: Fusion, known: Sequence[Step]) -> torch.nn.Module:
    """``known`` holds the training and validation steps, as they are asked for choosing."""
    if name != "decay":
        return LastPeriod() if name == "last" else EdgeBank()
    models = [DecayedMean(decay) for decay in _DECAYS]
    scores = [average_precision(model, fusion, known, 0) for model in models]
    return models[int(np.argmax(np.nan_to_num(scores)))]
