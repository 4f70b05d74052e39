"""The decoder that all of our compared networks share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import torch
from torch import Tensor
from torch.nn import Linear, ReLU, Sequential

from ..comparing import Encoded
from ..nn import PAIRS_AT_ONCE, values_at

if TYPE_CHECKING:
    from torch_geometric.data import Data


class LinkModel(torch.nn.Module):
    """Scores a pair from its two nodes' vectors and its own present edge.

    It is called as a ``LinkForecaster`` is, so it is trained by the same code as any other model.

    Args:
        encoder: Turns a snapshot, a state and the elapsed time into ``Encoded`` and a new state.
        channels: The size of a node's vector.
        edge_channels: The number of values on an edge.
    """

    def __init__(self, encoder: torch.nn.Module, channels: int, edge_channels: int) -> None:
        super().__init__()
        self.encoder = encoder
        self.decoder = Sequential(
            Linear(2 * channels + edge_channels, channels), ReLU(), Linear(channels, 1)
        )

    def forward(
        self, snapshot: Data, pairs: Tensor, state: object, elapsed: float
    ) -> tuple[Tensor, object]:
        encoded, state = self.encoder(snapshot, state, elapsed)
        logits = [self._decode(encoded, *part) for part in pairs.split(PAIRS_AT_ONCE, dim=1)]
        return torch.cat(logits), state

    def _decode(self, encoded: Encoded, a: Tensor, b: Tensor) -> Tensor:
        one = encoded.vectors.index_select(0, a)
        other = encoded.vectors.index_select(0, b)
        keys = encoded.edge_index[0] << 32 | encoded.edge_index[1]
        own = values_at(keys, encoded.edge_values, a, b)
        return self.decoder(torch.cat([one * other, one + other, own], dim=1)).squeeze(1)
