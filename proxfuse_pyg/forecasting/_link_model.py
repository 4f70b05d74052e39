"""The networks that are trained to predict links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import torch
from torch import Tensor
from torch.nn import Linear, ReLU, Sequential
from torch.nn.functional import pad

from ..nn import Cell, Fusion, Hidden, make_cell, step_cell
from ._link_task import Step

if TYPE_CHECKING:
    from torch_geometric.data import Data

_CHANNELS = 16
_PAIRS_AT_ONCE = 2**18


class LinkModel(torch.nn.Module):
    """Scores a pair from its two hidden states and its present fused weight.

    Node features are fixed random vectors, so all that the model knows comes through the graph.
    """

    def __init__(self, num_nodes: int, cell: Cell) -> None:
        super().__init__()
        self.x = torch.randn(num_nodes, _CHANNELS)
        self.cell = make_cell(cell, _CHANNELS, _CHANNELS)
        self.decoder = Sequential(
            Linear(2 * _CHANNELS + 1, _CHANNELS), ReLU(), Linear(_CHANNELS, 1)
        )

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        hidden: Hidden = ()
        for number, step in enumerate(steps):
            weights = fusion(step.edge_attr).float()
            weights = weights / weights.mean().clamp(min=1e-12)  # No fusion gains from its scale.
            hidden = step_cell(self.cell, self.x, step.edge_index, weights, hidden)
            if number >= first:
                own = pad(weights, (0, 1)).index_select(0, step.rows).log1p()
                parts = zip(
                    step.pairs.split(_PAIRS_AT_ONCE, 1), own.split(_PAIRS_AT_ONCE), strict=True
                )
                yield torch.cat([self._decode(hidden[0], *part) for part in parts])

    def _decode(self, hidden: Tensor, pairs: Tensor, own: Tensor) -> Tensor:
        a, b = (hidden.index_select(0, end) for end in pairs)
        return self.decoder(torch.cat([a * b, a + b, own[:, None]], dim=1)).squeeze(1)


class Forecasting(torch.nn.Module):
    """Runs a module that is called as a ``LinkForecaster`` is over the steps."""

    def __init__(self, forecaster: torch.nn.Module) -> None:
        super().__init__()
        self.forecaster = forecaster

    def forward(
        self, fusion: Fusion | None, steps: Sequence[Step], first: int = 0
    ) -> Iterator[Tensor]:
        state = None
        for number, step in enumerate(steps):
            pairs = step.pairs if number >= first else step.pairs[:, :0]
            logits, state = take_in(self.forecaster, step.snapshot(), pairs, state, step.elapsed)
            if number >= first:
                yield logits


def take_in(
    forecaster: torch.nn.Module, snapshot: Data, pairs: Tensor, state: object, elapsed: float
) -> tuple[Tensor, object]:
    """Call a forecaster on one period, with a bounded number of pairs at a time."""
    found = [forecaster(snapshot, part, state, elapsed) for part in pairs.split(_PAIRS_AT_ONCE, 1)]
    return torch.cat([logits for logits, _ in found]), found[-1][1]
