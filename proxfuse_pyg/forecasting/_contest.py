"""One method and one seed of a comparison: training, and every score."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch

from ..community import detect_communities
from ..fitting import fit
from ..nn import (
    Cell,
    ConsistencyLoss,
    Fusion,
    LinearFusion,
    LinkForecaster,
)
from ..objectives import Transition
from ..signal import MultiplexSignal
from ..significance import NamedPair, find_bonds
from ._default import fitted_fusion, train_default
from ._history import PairHistory
from ._link_model import Forecasting, LinkModel
from ._link_task import Step, make_steps
from ._methods import Method, RankerName
from ._recall import Ranking, recall_model
from ._scores import base_rate, pooled_precision, scores_by_transition
from ._training import own_mode, predictions, seeded, train, train_forecaster
from ._tuned import tune_katz, tune_mean, tuning_questions

Trained = tuple[torch.nn.Module, Fusion | None, int]
"""The model, its fusion if it has one, and how many weights of levels and of time it learned."""


@dataclass
class Contest:
    signal: MultiplexSignal
    parts: list[Sequence[Transition]]
    level: int
    cell: Cell
    epochs: int
    runs: int
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None
    true_bonds: list[NamedPair] | None

    @own_mode()
    def score(self, name: str, method: Method, seed: int) -> dict[str, str | float]:
        training, validation, test = self.parts
        known, transitions = len(training) + len(validation), [*training, *validation, *test]
        steps = make_steps(self.signal, transitions, self.level, seed, len(training), len(test))
        start = time.perf_counter()
        model, fusion, parameters = self._trained(method, steps[:known], seed)
        seconds = time.perf_counter() - start
        questions = [step.question for step in steps[known:]]
        scores = predictions(model, fusion, steps, known)
        return {
            "method": name,
            "weight_error": self._weight_error(fusion),
            "consistency": self._consistency(fusion),
            "average_precision": pooled_precision(questions, scores),
            **self._bond_scores(fusion, seed),
            "parameters": parameters,
            "seconds": seconds,
            **scores_by_transition(questions, scores),
            "base_rate": base_rate(questions),
        }

    @property
    def _known(self) -> MultiplexSignal:
        """The periods before the test's."""
        return self.signal[: self.parts[1][-1].after + 1]

    def _trained(self, method: Method, known: Sequence[Step], seed: int) -> Trained:
        if method.ranker is not None:
            return self._ranker(method.ranker, seed)
        training, validation, _ = self.parts
        with seeded(seed):
            model: torch.nn.Module = LinkModel(self.signal.num_nodes, self.cell)
            make = (
                partial(LinkForecaster, cell=self.cell)
                if method.make is LinkForecaster
                else method.make
            )
            layer = make(self.signal.num_levels)
        if not isinstance(layer, torch.nn.Module):
            raise TypeError(f"A method must make a Fusion or a forecaster's module; got {layer!r}")
        fitted = None
        if method.fitted_by is not None:
            split = len(training), len(validation), 0
            fitted = fit(self._known, objective=method.fitted_by, split=split, seed=seed).layer
        known_steps = partial(make_steps, self.signal, [*training, *validation], self.level, seed)

        if not isinstance(layer, Fusion):
            if fitted is not None:
                layer.fusion = fitted.for_fine_tuning()
            sampled = known_steps(training=len(known))
            train_forecaster(layer, known, sampled, len(training), self.epochs)
            if isinstance(layer, LinkForecaster):
                return Forecasting(layer), layer.fusion, _size(layer.fusion) + _size(layer.memory)
            return Forecasting(layer), None, _size(layer)
        fusion = layer if fitted is None else fitted.requires_grad_(False)
        if method.recall is not None:
            model = recall_model(method.recall, fusion, known_steps())
            return model, fusion, _size(layer) + (method.recall == "decay")
        extra = self._joint_loss(fusion) if method.adds_consistency else None
        train(model, fusion, known, len(training), self.epochs, extra)
        return model, fusion, _size(layer)

    def _ranker(self, name: RankerName, seed: int) -> Trained:
        fusion = fitted_fusion(self._known)
        history = PairHistory(self.signal, fusion, self.level)
        parameters = _size(fusion) + 1  # The decay is one more, and so is Katz's damping.
        if name == "forecast":
            forecaster = train_default(self._known, history, self.epochs, seed)
            return Ranking(forecaster, history), fusion, parameters
        questions = tuning_questions(history, [*self.parts[0], *self.parts[1]], seed)
        if name == "katz":
            return Ranking(tune_katz(history, questions), history), fusion, parameters + 1
        return Ranking(tune_mean(history, questions), history), fusion, parameters

    @torch.no_grad()
    def _consistency(self, fusion: Fusion | None) -> float:
        test = self.signal[self.parts[2][0].before :]
        return np.nan if fusion is None else ConsistencyLoss(reg=0)(fusion, test).item()

    def _joint_loss(self, fusion: Fusion) -> Callable[[], torch.Tensor]:
        """Scaled to start at 1, so that it weighs about as much as the task's loss."""
        loss, past = ConsistencyLoss(), self.signal[: self.parts[0][-1].after + 1]
        scale = max(loss(fusion, past).item(), 1e-12)
        return lambda: loss(fusion, past) / scale

    def _weight_error(self, fusion: Fusion | None) -> float:
        if self.true_weights is None or not isinstance(fusion, LinearFusion):
            return np.nan
        increments, repeat_weight = self.true_weights
        levels = fusion.level_weights.detach().numpy()
        error = np.abs(levels / levels[0] - np.cumsum([1, *increments])).max()
        return max(float(error), abs(fusion.repeat_weight.item() - repeat_weight))

    def _bond_scores(self, fusion: Fusion | None, seed: int) -> dict[str, float]:
        scores = np.nan, np.nan
        if self.true_bonds is not None and fusion is not None:
            communities = detect_communities(fusion.fuse(self.signal), runs=self.runs, seed=seed)
            scores = find_bonds(communities).precision_recall(self.true_bonds)
        return dict(zip(("bond_precision", "bond_recall"), scores, strict=True))


def _size(layer: torch.nn.Module) -> int:
    return sum(parameter.numel() for parameter in layer.parameters() if parameter.requires_grad)
