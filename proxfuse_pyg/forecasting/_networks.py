"""Making and training one method of the link comparison."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import torch

from .._checks import name_of
from ..comparing import (
    CellEncoder,
    Method,
    NodeInputs,
    Period,
    among_known,
    consistency_term,
    count_parameters,
    device_of,
    presence,
    read_periods,
    seeded,
    try_cell,
)
from ..fitting import fit
from ..nn import CELL_NAMES, Cell, Fusion, LinkForecaster, Preprocessor, ProxFuse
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
    """An untrained model on its device."""

    model: torch.nn.Module
    fusion: Fusion | None
    uses_cell: bool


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
            method.check_fresh(name, self.signal.num_levels)
            built, periods, _ = self._prepared(name, method, cell, Setting(), seed, fitted=None)
            try_model(built.model, name, periods, self.task)
        return built.uses_cell

    def outcome(self, name: str, method: Method, cell: Cell, seed: int) -> Outcome:
        fitted = None if method.fitted_by is None else self.fitted(method.fitted_by, seed)
        settings = SEARCH if isinstance(method, Searched) else [Setting()]
        tried = [self._trained(name, method, cell, each, seed, fitted) for each in settings]
        built, kept, notes = max(tried, key=lambda each: each[1].precision)

        with seeded(seed):
            periods = read_periods(self.signal, self.device or device_of(built.model))
            scores = evaluate(built.model, name, periods, pairs_of(self.task.test))
        in_fusion = 0 if built.fusion is None else count_parameters(built.fusion)
        # A fusion that was fitted and frozen has learned its weights too.
        frozen = self.signal.num_levels if fitted is not None and not in_fusion else 0
        parameters = count_parameters(built.model) + frozen
        return Outcome(scores, built.fusion, parameters, in_fusion + frozen, kept, notes)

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
    ) -> tuple[_Built, Kept, list[str]]:
        with seeded(seed):
            built, periods, notes = self._prepared(name, method, cell, setting, seed, fitted)
            extra = None
            if method.adds_consistency and built.fusion is not None:
                extra = consistency_term(built.fusion, self.task.validation[0].history)
            kept = train(built.model, name, periods, self.task, self.epochs, setting.rate, extra)
        return built, kept, notes

    def _prepared(
        self,
        name: str,
        method: Method,
        cell: Cell,
        setting: Setting,
        seed: int,
        fitted: ProxFuse | None,
    ) -> tuple[_Built, list[Period], list[str]]:
        """A new model, the periods that it may learn and be chosen on, and its notes."""
        uses_cell = method.source is LinkForecaster
        if uses_cell:
            method = replace(method, source=partial(LinkForecaster, cell=cell))
        layer, notes = method.make(name, self.signal.num_levels)
        device = self.device or device_of(layer)
        periods = list(read_periods(self.known, device))

        if isinstance(layer, Fusion | Preprocessor):
            layer = layer if fitted is None else fitted.requires_grad_(False)
            built = self._network(method, layer, cell, self._inputs(periods, setting, seed))
            built.model.to(device)
        else:
            if fitted is not None:
                layer.fusion = fitted.for_fine_tuning()
            if self.device is not None:  # Else it stays as it is, even on several devices.
                layer.to(device)
            fusion = layer.fusion if isinstance(layer, LinkForecaster) else None
            built = _Built(layer, fusion, uses_cell)

        # A user's model or cell may have something for each node, and so needs their numbers.
        is_ours = name_of(cell) in CELL_NAMES if built.uses_cell else not method.is_own
        return built, among_known(periods, self._is_known) if is_ours else periods, notes

    def _network(
        self, method: Method, layer: Fusion | Preprocessor, cell: Cell, inputs: NodeInputs
    ) -> _Built:
        """A rival's encoder, or else the layer and the cell, and then the decoder."""
        if isinstance(method, Searched) and method.encoder is not None:
            values = math.prod(self.signal.edge_value_shape)
            rival = method.encoder(inputs, _CHANNELS, self.signal.num_levels, values)
            return _Built(LinkModel(rival, _CHANNELS, values), None, False)
        encoder = CellEncoder(layer, cell, inputs, _CHANNELS)
        fusion = layer if isinstance(layer, Fusion) else layer.fusion
        return _Built(LinkModel(encoder, _CHANNELS, encoder.edge_channels), fusion, True)

    @cached_property
    def _is_known(self) -> torch.Tensor:
        """``[n]``: the nodes that are present in some period before the test's."""
        masks = [presence(self.known, position) for position in range(len(self.known))]
        return torch.from_numpy(np.any(masks, axis=0))

    def _inputs(self, periods: Sequence[Period], setting: Setting, seed: int) -> NodeInputs:
        """Random vectors tell the nodes apart. The known draw first, so the rest change none."""
        shape = self.signal.num_nodes, _CHANNELS
        drawn = torch.from_numpy(np.random.default_rng(seed).standard_normal(shape, np.float32))
        vectors = torch.empty_like(drawn)
        vectors[(~self._is_known).argsort(stable=True)] = drawn
        if setting.learns_nodes:
            vectors = torch.nn.Parameter(_LEARNED_SPREAD * vectors)
        training = [p for p in periods if p.position <= self.task.train[-1].position]
        return NodeInputs(vectors, among_known(training, self._is_known))
