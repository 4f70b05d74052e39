"""One method and one seed of the comparison on classes."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import torch

from ..comparing import (
    FUSIONS,
    CellEncoder,
    Method,
    NodeInputs,
    Period,
    Row,
    consistency_term,
    count_parameters,
    cpu_notes,
    device_of,
    load_libraries,
    read_periods,
    seeded,
    try_cell,
)
from ..fitting import fit
from ..nn import Cell, FixedFusion, Fusion, Preprocessor, ProxFuse
from ..objectives import find_transitions
from ..signal import MultiplexSignal
from ._classes import Classes
from ._classifier import CHANNELS, Classifier, classify, own_channels, preprocessed, train
from ._spreading import spread_labels

_FIRST_SPREAD = 0.1
"""The standard deviation of the nodes' vectors before training."""


class Spreading(NamedTuple):
    note: str = "Not trained. It sees the counts of all periods summed."


def _frozen(num_levels: int, diffusion: Literal[False] | None = None) -> Preprocessor:
    return Preprocessor(num_levels, diffusion=diffusion).requires_grad_(False)


_FROZEN = "The fusion is fitted without labels. It and the memory are frozen."
LabelMethod: TypeAlias = Method | Spreading
METHODS: dict[str, LabelMethod] = {
    **FUSIONS,
    "memory": Method(partial(_frozen, diffusion=False), fitted_by="reliability", note=_FROZEN),
    "preprocessor": Method(_frozen, fitted_by="reliability", note=_FROZEN),
    "spreading": Spreading(),
}


class _Built(NamedTuple):
    """An untrained model on its device, with its periods."""

    model: Classifier
    periods: list[Period]
    layer: torch.nn.Module
    notes: list[str]


@dataclass
class LabelContest:
    signal: MultiplexSignal
    classes: Classes
    labelled: int
    epochs: int
    device: torch.device | None

    def try_cell(self, cell: Cell) -> None:
        with seeded(0):
            periods = list(read_periods(self.signal, self.device or torch.empty(0).device))
            try_cell(cell, self._inputs(periods), CHANNELS, periods, self.signal.num_levels)

    def try_out(self, name: str, method: LabelMethod, cell: Cell, seed: int) -> bool:
        if isinstance(method, Spreading):
            return False
        if method.fitted_by is not None or method.adds_consistency:
            find_transitions(self.signal)  # It says why a signal has none.
        with seeded(seed), torch.no_grad():
            method.check_fresh(name, self.signal.num_levels)
            built = self._built(name, method, cell, fitted=None)
            built.model.eval()(built.periods[:2])
        return isinstance(built.model.encoder, CellEncoder)

    def run(self, name: str, method: LabelMethod, cell: Cell, seed: int) -> Row:
        is_example = self.classes.examples(self.labelled, seed)
        told = np.where(is_example, self.classes.codes, -1)

        if not isinstance(method, Spreading):
            load_libraries()
        start = time.perf_counter()
        if isinstance(method, Spreading):
            guesses, parameters = spread_labels(self.signal, told), 0
            notes = [method.note, *cpu_notes(self.device)]
        else:
            with seeded(seed):
                guesses, parameters, notes = self._learned(name, method, cell, told, seed)
        seconds = time.perf_counter() - start

        accuracy = self.classes.accuracy(guesses, is_example)
        return Row({"accuracy": accuracy, "parameters": parameters, "seconds": seconds}, notes)

    def _learned(
        self, name: str, method: Method, cell: Cell, told: np.ndarray, seed: int
    ) -> tuple[np.ndarray, int, list[str]]:
        """A network's guesses, its number of parameters and its notes."""
        fitted = None
        if method.fitted_by is not None:
            fitted = fit(self.signal, objective=method.fitted_by, split=None, seed=seed).layer
        model, periods, layer, notes = self._built(name, method, cell, fitted)
        extra = None
        if method.adds_consistency and isinstance(layer, Fusion):
            extra = consistency_term(layer, self.signal)
        train(model, periods, told, self.epochs, extra)

        frozen = 0 if fitted is None else self.signal.num_levels  # It has learned its weights too.
        return classify(model, name, periods), count_parameters(model) + frozen, notes

    def _built(self, name: str, method: Method, cell: Cell, fitted: ProxFuse | None) -> _Built:
        layer, notes = method.make(name, self.signal.num_levels)
        device = self.device or device_of(layer)
        periods = list(read_periods(self.signal, device))
        if fitted is not None and isinstance(layer, Preprocessor):
            layer.fusion = fitted.requires_grad_(False)
        elif fitted is not None:
            layer = fitted.requires_grad_(False)
        layer = layer.to(device)
        if isinstance(layer, Preprocessor) and not count_parameters(layer):
            periods, layer = preprocessed(layer, periods), FixedFusion([1.0])

        channels = None if isinstance(layer, Fusion) else own_channels(layer, name, periods[0])
        if channels is None:
            encoder: torch.nn.Module = CellEncoder(layer, cell, self._inputs(periods), CHANNELS)
        else:
            encoder = layer
        model = Classifier(encoder, channels or CHANNELS, len(self.classes.names))
        return _Built(model.to(device), periods, layer, notes)

    def _inputs(self, periods: Sequence[Period]) -> NodeInputs:
        vectors = _FIRST_SPREAD * torch.randn(self.signal.num_nodes, CHANNELS)
        return NodeInputs(torch.nn.Parameter(vectors), periods)
