"""Making and training one method of the link comparison."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ..comparing import (
    CellEncoder,
    Method,
    NodeInputs,
    Period,
    consistency_term,
    count_parameters,
    device_of,
    read_periods,
    seeded,
    try_cell,
)
from ..fitting import fit
from ..nn import Cell, Fusion, LinkForecaster, ProxFuse
from ..objectives import ObjectiveName
from ..signal import MultiplexSignal
from ._link_model import LinkModel
from ._link_task import LinkTask
from ._methods import SEARCH, Searched, Setting
from ._training import Kept, evaluate, pairs_of, train, try_model

_CHANNELS = 16
_LEARNED_SPREAD = 0.1
"""Node vectors that are learned start small, so that their first noise is soon gone."""


class Outcome(NamedTuple):
    """What a method gives to be scored."""

    scores: list[np.ndarray]
    """For each test step."""
    fusion: Fusion | None
    parameters: int
    fusion_parameters: int
    kept: Kept
    notes: list[str]


class _Built(NamedTuple):
    """An untrained model on its device, with its periods."""

    model: torch.nn.Module
    periods: list[Period]
    fusion: Fusion | None
    uses_cell: bool
    notes: list[str]


@dataclass
class Networks:
    """Trains the torch models, all in the same way."""

    signal: MultiplexSignal
    known: MultiplexSignal
    """The periods before the test's."""
    task: LinkTask
    epochs: int
    device: torch.device | None

    def try_cell(self, cell: Cell) -> None:
        with seeded(0):
            periods = list(read_periods(self.known, self.device or torch.empty(0).device))
            inputs = self._inputs(periods, Setting(), seed=0)
            try_cell(cell, inputs, _CHANNELS, periods, self.signal.num_levels)

    def try_out(self, name: str, method: Method, cell: Cell, seed: int) -> bool:
        """Run it briefly, and say whether it uses the cell."""
        with seeded(seed):
            built = self._built(name, method, cell, Setting(), seed, fitted=None)
            try_model(built.model, name, built.periods, self.task)
        return built.uses_cell

    def outcome(self, name: str, method: Method, cell: Cell, seed: int) -> Outcome:
        fitted = None if method.fitted_by is None else self.fitted(method.fitted_by, seed)
        settings = SEARCH if isinstance(method, Searched) else [Setting()]
        tried = [self._trained(name, method, cell, each, seed, fitted) for each in settings]
        built, kept = max(tried, key=lambda each: each[1].precision)

        with seeded(seed):
            scores = evaluate(built.model, name, built.periods, pairs_of(self.task.test))
        in_fusion = 0 if built.fusion is None else count_parameters(built.fusion)
        # A fusion that was fitted and frozen has learned its weights too.
        frozen = self.signal.num_levels if fitted is not None and not in_fusion else 0
        parameters = count_parameters(built.model) + frozen
        return Outcome(scores, built.fusion, parameters, in_fusion + frozen, kept, built.notes)

    def fitted(self, objective: ObjectiveName, seed: int) -> ProxFuse:
        """Fitted on the training transitions, from the start that does best on validation."""
        split = len(self.task.train), len(self.task.validation), 0
        return fit(self.known, objective=objective, split=split, seed=seed).layer

    def _trained(
        self,
        name: str,
        method: Method,
        cell: Cell,
        setting: Setting,
        seed: int,
        fitted: ProxFuse | None,
    ) -> tuple[_Built, Kept]:
        with seeded(seed):
            built = self._built(name, method, cell, setting, seed, fitted)
            extra = None
            if method.adds_consistency and built.fusion is not None:
                extra = consistency_term(built.fusion, self.task.validation[0].history)
            kept = train(
                built.model, name, built.periods, self.task, self.epochs, setting.rate, extra
            )
        return built, kept

    def _built(
        self,
        name: str,
        method: Method,
        cell: Cell,
        setting: Setting,
        seed: int,
        fitted: ProxFuse | None,
    ) -> _Built:
        num_levels = self.signal.num_levels
        is_forecaster = method.source is LinkForecaster
        if is_forecaster:
            method = replace(method, source=partial(LinkForecaster, cell=cell))
        layer, notes = method.make(name, num_levels)
        device = self.device or device_of(layer)
        periods = list(read_periods(self.signal, device))

        if isinstance(layer, Fusion):
            inputs = self._inputs(periods, setting, seed)
            if isinstance(method, Searched) and method.encoder is not None:
                values = math.prod(self.signal.edge_value_shape)
                model = LinkModel(
                    method.encoder(inputs, _CHANNELS, num_levels, values), _CHANNELS, values
                )
                return _Built(model.to(device), periods, None, False, notes)
            fusion = layer if fitted is None else fitted.requires_grad_(False)
            model = LinkModel(CellEncoder(fusion, cell, inputs, _CHANNELS), _CHANNELS, 1)
            return _Built(model.to(device), periods, fusion, True, notes)

        if fitted is not None:
            layer.fusion = fitted.for_fine_tuning()
        own_fusion = layer.fusion if isinstance(layer, LinkForecaster) else None
        # Without a device, a model of the user's stays as it is, even if it lies on several.
        if self.device is not None:
            layer.to(device)
        return _Built(layer, periods, own_fusion, is_forecaster, notes)

    def _inputs(self, periods: Sequence[Period], setting: Setting, seed: int) -> NodeInputs:
        """Random vectors tell the nodes apart. Further nodes change none of them."""
        shape = self.signal.num_nodes, _CHANNELS
        vectors = torch.from_numpy(np.random.default_rng(seed).standard_normal(shape, np.float32))
        if setting.learns_nodes:
            vectors = torch.nn.Parameter(_LEARNED_SPREAD * vectors)
        training = [p for p in periods if p.position <= self.task.train[-1].position]
        return NodeInputs(vectors, training)
