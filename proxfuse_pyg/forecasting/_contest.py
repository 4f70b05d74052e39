"""One method and one seed of the link comparison, with every score."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch

from ..community import detect_communities
from ..comparing import (
    Row,
    check_numbers,
    count_parameters,
    cpu_notes,
    load_libraries,
    own_mode,
    to_numpy,
)
from ..nn import BinaryFusion, Cell, ConsistencyLoss, Fusion, LinearFusion
from ..objectives import find_transitions
from ..signal import MultiplexSignal
from ..significance import NamedPair, find_bonds
from ._default import fitted_fusion, train_default
from ._history import PairHistory
from ._link_task import LinkStep, LinkTask
from ._methods import LinkMethod, Scored
from ._networks import Networks, Outcome
from ._questions import as_keys, tuning_question
from ._recall import EdgeBank, LastPeriod, tune_decay
from ._training import Kept
from ._tuned import Scorer, tune_katz, tune_mean, tuning_questions


@dataclass
class LinkContest:
    signal: MultiplexSignal
    task: LinkTask
    epochs: int
    device: torch.device | None
    runs: int
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None
    true_bonds: list[NamedPair] | None

    @cached_property
    def _known(self) -> MultiplexSignal:
        """The periods before the test's."""
        last = find_transitions(self.signal)[len(self.task.train) + len(self.task.validation) - 1]
        return self.signal[: last.after + 1]

    @cached_property
    def _networks(self) -> Networks:
        return Networks(self.signal, self._known, self.task, self.epochs, self.device)

    def try_cell(self, cell: Cell) -> None:
        self._networks.try_cell(cell)

    def try_out(self, name: str, method: LinkMethod, cell: Cell, seed: int) -> bool:
        return not isinstance(method, Scored) and self._networks.try_out(name, method, cell, seed)

    @own_mode()
    def run(self, name: str, method: LinkMethod, cell: Cell, seed: int) -> Row:
        if not isinstance(method, Scored):
            load_libraries()
        start = time.perf_counter()
        if isinstance(method, Scored):
            outcome = self._ranked(method, seed)
        else:
            outcome = self._networks.outcome(name, method, cell, seed)
        seconds = time.perf_counter() - start
        check_numbers(f"The method {name!r}", *outcome.scores)

        scores = self.task.score(outcome.scores)
        values = {
            "weight_error": self._weight_error(outcome.fusion),
            "consistency": self._consistency(outcome.fusion),
            "average_precision": scores.pop("average_precision"),
            **self._bond_scores(outcome.fusion, seed),
            "parameters": outcome.parameters,
            "seconds": seconds,
            **scores,
            "fusion_parameters": outcome.fusion_parameters,
            "validation_precision": outcome.kept.precision,
            "best_epoch": outcome.kept.epoch,
        }
        return Row(values, outcome.notes)

    def _ranked(self, method: Scored, seed: int) -> Outcome:
        """The outcome of a method that ranks pairs from their histories."""
        fusion: Fusion
        if method.kind == "edgebank":
            fusion = BinaryFusion(self.signal.num_levels)
        elif method.kind in ("last", "decay"):
            fusion = self._networks.fitted("reliability", seed)
        else:
            fusion = fitted_fusion(self._known)
        level = self.signal.level_names.index(self.task.link_level)
        history = PairHistory(self.signal, fusion, level)
        scorer, own_parameters = self._scorer(method, history, seed)

        def scores(steps: Sequence[LinkStep]) -> list[np.ndarray]:
            found = []
            for step in steps:
                a, b = step.pairs.numpy()
                found.append(
                    scorer.scores(history, step.position, as_keys(a, b, history.num_nodes))
                )
            return found

        validation = self.task.score(scores(self.task.validation), "validation")
        notes = [method.note, *cpu_notes(self.device)]
        in_fusion = count_parameters(fusion)
        epoch = self.epochs if method.kind == "forecast" else np.nan
        kept = Kept(epoch, validation["transition_precision"])
        parameters = in_fusion + own_parameters
        return Outcome(scores(self.task.test), fusion, parameters, in_fusion, kept, notes)

    def _scorer(self, method: Scored, history: PairHistory, seed: int) -> tuple[Scorer, int]:
        """The scorer, and how many numbers were learned or chosen for it."""
        known = find_transitions(self._known)
        if method.kind in ("last", "edgebank"):
            return LastPeriod() if method.kind == "last" else EdgeBank(), 0
        if method.kind == "decay":
            rng = np.random.default_rng(seed)
            return tune_decay(history, [tuning_question(history, t, rng) for t in known]), 1
        if method.kind == "forecast":
            training = known[: len(self.task.train)]
            forecaster = train_default(history, known, training, self.epochs, seed)
            return forecaster, forecaster.num_parameters
        questions = tuning_questions(history, known, seed)
        if method.kind == "katz":
            return tune_katz(history, questions), 2
        return tune_mean(history, questions), 1

    @torch.no_grad()
    def _consistency(self, fusion: Fusion | None) -> float:
        test = self.signal[self.task.test[0].position :]
        return np.nan if fusion is None else ConsistencyLoss(reg=0)(fusion, test).item()

    def _weight_error(self, fusion: Fusion | None) -> float:
        if self.true_weights is None or not isinstance(fusion, LinearFusion):
            return np.nan
        increments, repeat_weight = self.true_weights
        levels = to_numpy(fusion.level_weights)
        error = np.abs(levels / levels[0] - np.cumsum([1, *increments])).max()
        return max(float(error), abs(fusion.repeat_weight.item() - repeat_weight))

    def _bond_scores(self, fusion: Fusion | None, seed: int) -> dict[str, float]:
        scores = np.nan, np.nan
        if self.true_bonds is not None and fusion is not None:
            communities = detect_communities(fusion.fuse(self.signal), runs=self.runs, seed=seed)
            scores = find_bonds(communities).precision_recall(self.true_bonds)
        return dict(zip(("bond_precision", "bond_recall"), scores, strict=True))
