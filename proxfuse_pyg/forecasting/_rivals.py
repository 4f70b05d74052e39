"""Learned baselines that see the levels themselves, and need no fusion.

Each is an encoder for ``LinkModel``. It gets the same node inputs as the fusions' network, and
its decoder sees a pair's own counts at every level.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import torch
from torch import Tensor
from torch.nn import GRUCell, Linear

from ..comparing import Encoded, NodeInputs

if TYPE_CHECKING:
    from torch_geometric.data import Data


class Rival(torch.nn.Module):
    """What the rivals are built from.

    Args:
        inputs: The nodes' inputs.
        channels: The size of a node's vector.
        num_levels: The number of levels.
        edge_channels: The number of values on an edge.
    """

    def __init__(
        self, inputs: NodeInputs, channels: int, num_levels: int, edge_channels: int
    ) -> None:
        super().__init__()
        self.inputs, self.num_levels, self.edge_channels = inputs, num_levels, edge_channels
        self.build(channels)

    def build(self, channels: int) -> None:
        raise NotImplementedError

    def log_counts(self, snapshot: Data) -> Tensor:
        """``[E, edge_channels]``. Plain counts would saturate a network's gates."""
        return snapshot.edge_attr.reshape(-1, self.edge_channels).log1p()


class PDN(Rival):
    """PyG's ``PDNConv``, which weighs each edge by a perceptron on its counts, and a GRU."""

    def build(self, channels: int) -> None:
        from torch_geometric.nn import PDNConv

        self.conv = PDNConv(self.inputs.channels, channels, self.edge_channels, channels)
        self.gru = GRUCell(channels, channels)

    def forward(
        self, snapshot: Data, state: Tensor | None, elapsed: float
    ) -> tuple[Encoded, Tensor]:
        counts = self.log_counts(snapshot)
        messages = self.conv(self.inputs(snapshot), snapshot.edge_index, counts)
        vectors = self.gru(messages, state)
        return Encoded(vectors, snapshot.edge_index, counts), vectors


class RGCN(Rival):
    """PyG's ``RGCNConv`` with a relation for each level, and a GRU."""

    def build(self, channels: int) -> None:
        from torch_geometric.nn import RGCNConv

        self.conv = RGCNConv(self.inputs.channels, channels, self.num_levels)
        self.gru = GRUCell(channels, channels)

    def forward(
        self, snapshot: Data, state: Tensor | None, elapsed: float
    ) -> tuple[Encoded, Tensor]:
        counts = self.log_counts(snapshot)
        # A pair has an edge in the relation of each level at which it was seen.
        is_seen = counts.view(len(counts), self.num_levels, -1).any(dim=2)
        edge, level = is_seen.nonzero().unbind(1)
        messages = self.conv(self.inputs(snapshot), snapshot.edge_index[:, edge], level)
        vectors = self.gru(messages, state)
        return Encoded(vectors, snapshot.edge_index, counts), vectors


class TGN(Rival):
    """PyG's ``TGNMemory``, and attention over each node's latest partners, as in Rossi and others.

    Each pair of a period is one event, whose message is its counts. A period's events have no
    order, so a node takes the mean of its messages.
    """

    def build(self, channels: int) -> None:
        from torch_geometric.nn import TGNMemory, TransformerConv
        from torch_geometric.nn.models.tgn import IdentityMessage, MeanAggregator

        sizes = self.edge_channels, channels, channels  # The message, the memory and the time.
        num_nodes = len(self.inputs.vectors)
        self.memory = TGNMemory(num_nodes, *sizes, IdentityMessage(*sizes), MeanAggregator())
        self.project = Linear(self.inputs.channels, channels)
        self.conv = TransformerConv(channels, channels // 2, heads=2, edge_dim=self.edge_channels)

    def forward(self, snapshot: Data, state: float | None, elapsed: float) -> tuple[Encoded, float]:
        """The memory holds the data, so the state is only the clock."""
        self.memory.detach()  # As in the paper, a gradient goes back by one batch of events.
        if state is None:
            self.memory.reset_state()
        clock = (state or 0.0) + elapsed

        counts, (a, b) = self.log_counts(snapshot), snapshot.edge_index
        once = a < b
        times = torch.full_like(a[once], round(clock))
        self.memory.update_state(a[once], b[once], times, counts[once])

        remembered, _ = self.memory(torch.arange(snapshot.num_nodes, device=a.device))
        x = remembered + self.project(self.inputs(snapshot))
        vectors = self.conv(x, snapshot.edge_index, counts)
        return Encoded(vectors, snapshot.edge_index, counts), clock
