"""PyGT's cells that are built or called in a way of their own, behind TGCN's interface.

Each is made from its input and output sizes, and takes any number of nodes. It returns the nodes'
vectors and then the rest of its state, and is given all of that back in the next period. So the
module holds no data.
"""

import torch
from torch import Tensor
from torch.nn import Linear, Module
from torch.nn.functional import pad

Hidden = tuple[Tensor, ...]
"""A cell's state: nothing at first, and then the nodes' vectors with whatever else it keeps."""

_WINDOW = 3
"""The number of periods over whose features A3TGCN attends."""
_DROPOUT = 0.5
"""As in PyGT's own example of MPNNLSTM."""
_TYPE_BOUNDS = (0.5, 1.5)
"""LRGCN's three types of edge meet at these multiples of the mean weight."""


class _EvolveGCN(Module):
    """It evolves a square matrix, so a linear layer first brings the features to that size."""

    def __init__(self, in_channels: int, out_channels: int, cell: Module) -> None:
        super().__init__()
        self.project = Linear(in_channels, out_channels)
        self.cell = cell

    def forward(self, x: Tensor, edge_index: Tensor, weights: Tensor, *hidden: Tensor) -> Hidden:
        num_nodes, size = len(x), self.project.out_features
        # EvolveGCNH picks as many nodes as it has channels. A smaller graph gets blank ones.
        x = pad(self.project(x), (0, 0, 0, max(size - num_nodes, 0)))

        # PyGT keeps the matrix in the cell, where it would outlive the sequence.
        attributes = vars(self.cell)
        attributes["weight"] = hidden[1] if hidden else None
        vectors = self.cell(x, edge_index, weights)
        matrix, attributes["weight"] = attributes["weight"], None
        return vectors[:num_nodes], matrix


class EvolveGCNO(_EvolveGCN):
    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        super().__init__(in_channels, out_channels, temporal.EvolveGCNO(out_channels))


class EvolveGCNH(_EvolveGCN):
    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        # It picks the share channels / nodes of the nodes. With 1 node, that is an exact count.
        cell = temporal.EvolveGCNH(num_of_nodes=1, in_channels=out_channels)
        super().__init__(in_channels, out_channels, cell)


class A3TGCN(Module):
    """It attends over the latest periods' features. The earlier ones are kept in the state."""

    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        super().__init__()
        # PyGT puts the attention on a GPU if there is one, and the rest where torch would.
        self.cell = temporal.A3TGCN(in_channels, out_channels, _WINDOW)
        self.cell.to(torch.get_default_device())

    def reset_parameters(self) -> None:
        """Draw the attention, which PyGT does only when it builds the cell."""
        for attention in self.cell.parameters(recurse=False):
            torch.nn.init.uniform_(attention)

    def forward(self, x: Tensor, edge_index: Tensor, weights: Tensor, *hidden: Tensor) -> Hidden:
        window = [*hidden[1:], x] if hidden else [x] * _WINDOW
        vectors = self.cell(torch.stack(window, dim=2), edge_index, weights, *hidden[:1])
        return vectors, *window[1:]


class DyGrEncoder(Module):
    """One gated convolution, which cannot be narrower than its input, and one LSTM."""

    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        super().__init__()
        self.cell = temporal.DyGrEncoder(
            conv_out_channels=max(in_channels, out_channels),
            conv_num_layers=1,
            conv_aggr="mean",
            lstm_out_channels=out_channels,
            lstm_num_layers=1,
        )

    def forward(self, x: Tensor, edge_index: Tensor, weights: Tensor, *hidden: Tensor) -> Hidden:
        _, vectors, memory = self.cell(x, edge_index, weights, *hidden)
        return vectors.view(len(x), -1), memory.view(len(x), -1)  # PyGT squeezes them.


class MPNNLSTM(Module):
    """It takes no state and only one graph, so its window is one period."""

    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        super().__init__()
        self.cell = temporal.MPNNLSTM(
            in_channels, out_channels, num_nodes=1, window=1, dropout=_DROPOUT
        )
        self.project = Linear(2 * out_channels + in_channels, out_channels)

    def forward(self, x: Tensor, edge_index: Tensor, weights: Tensor, *hidden: Tensor) -> Hidden:
        # With a window of 1, the number of nodes shapes nothing, so any graph fits.
        return (self.project(self.cell(x, edge_index, weights)),)


class LRGCN(Module):
    """It takes types of edges and no weights, so an edge is light, middling or heavy."""

    def __init__(self, in_channels: int, out_channels: int) -> None:
        from .. import temporal

        super().__init__()
        num_types = len(_TYPE_BOUNDS) + 1
        self.cell = temporal.LRGCN(in_channels, out_channels, num_types, num_bases=None)

    def forward(self, x: Tensor, edge_index: Tensor, weights: Tensor, *hidden: Tensor) -> Hidden:
        bounds = weights.mean() * weights.new_tensor(_TYPE_BOUNDS)
        edge_type = torch.bucketize(weights.detach(), bounds.detach())
        return self.cell(x, edge_index, edge_type, *hidden)


ADAPTERS: dict[str, type[Module]] = {
    adapter.__name__: adapter
    for adapter in (EvolveGCNO, EvolveGCNH, A3TGCN, DyGrEncoder, MPNNLSTM, LRGCN)
}
