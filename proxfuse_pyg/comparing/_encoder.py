"""The network that every fusion stands in front of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import torch
from torch import Tensor

from .._checks import ArgumentError
from ..nn import Cell, EqualFusion, Fusion, Hidden, make_cell, step_cell, unfit_cell
from ._inputs import NodeInputs
from ._periods import Period

if TYPE_CHECKING:
    from torch_geometric.data import Data


class Encoded(NamedTuple):
    """What an encoder makes of one period."""

    vectors: Tensor
    """``[n, channels]``"""
    edge_index: Tensor
    """``[2, E]``, sorted."""
    edge_values: Tensor
    """``[E, edge_channels]``: what a decoder may know of a pair's own edge."""


class CellEncoder(torch.nn.Module):
    """A layer that weighs the edges, and a recurrent cell on those weights.

    Args:
        layer: A fusion, or a module that is called as ``EdgeMemory`` is.
        cell: What to build the cell from.
        inputs: The nodes' inputs.
        channels: The size of the cell's state.
    """

    edge_channels = 1

    def __init__(
        self, layer: torch.nn.Module, cell: Cell, inputs: NodeInputs, channels: int
    ) -> None:
        super().__init__()
        self.layer, self.inputs = layer, inputs
        self.cell = make_cell(cell, inputs.channels, channels)

    def forward(
        self, snapshot: Data, state: tuple[object, Hidden] | None, elapsed: float
    ) -> tuple[Encoded, tuple[object, Hidden]]:
        remembered, hidden = (None, ()) if state is None else state
        x = self.inputs(snapshot)
        if isinstance(self.layer, Fusion):
            graph = self.layer(snapshot)
        else:
            graph, remembered = self.layer(snapshot, remembered, elapsed)

        # With a mean of 1, no layer gains or loses by its scale.
        weights = graph.edge_attr.float()
        weights = weights / weights.mean().clamp(min=1e-12)
        hidden = step_cell(self.cell, x, graph.edge_index, weights, hidden)
        return Encoded(hidden[0], graph.edge_index, weights.log1p()[:, None]), (remembered, hidden)


def try_cell(
    cell: Cell, inputs: NodeInputs, channels: int, periods: Sequence[Period], num_levels: int
) -> None:
    """Run a user's cell as training would, and show how to wrap it if it breaks the interface."""
    device = periods[0].snapshot.edge_index.device
    encoder = CellEncoder(EqualFusion(num_levels), cell, inputs, channels).to(device)
    wanted = [periods[0].snapshot.num_nodes, channels]
    try:
        for _ in range(2):  # A cell that keeps data in itself fails in the second pass.
            state = None
            for period in periods[:2]:
                encoded, state = encoder(period.snapshot, state, period.elapsed)
                if (found := described(encoded.vectors)) != str(wanted):
                    raise unfit_cell(cell, f"returned {found} where {wanted} was expected")
            if encoded.vectors.requires_grad:
                encoded.vectors.sum().backward()
    except ArgumentError:
        raise
    except (AssertionError, IndexError, RuntimeError, TypeError, ValueError) as error:
        raise unfit_cell(cell, f"failed with {error!r:.200}") from error


def described(value: object) -> str:
    """A tensor's shape, or else the type of what stands in its place."""
    return str(list(value.shape)) if isinstance(value, Tensor) else type(value).__name__
