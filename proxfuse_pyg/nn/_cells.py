"""PyGT's recurrent cells behind one interface."""

import inspect
from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import torch
from torch import Tensor

from .._checks import check_choice

CellName = Literal["TGCN", "GConvGRU", "GConvLSTM", "GCLSTM", "DCRNN"]
Cell: TypeAlias = CellName | Callable[..., torch.nn.Module]
"""The name of one of PyGT's cells, or what makes a cell from its input and output sizes."""
Hidden: TypeAlias = tuple[Tensor, ...]
"""A cell's state: nothing at first, then ``(H,)``, or ``(H, C)`` for an LSTM."""


def make_cell(cell: Cell, in_channels: int, out_channels: int) -> torch.nn.Module:
    """A cell that needs the filter size ``K`` gets 2, the least at which it sees the graph."""
    if isinstance(cell, torch.nn.Module):
        raise TypeError(
            "cell must be a name, a class, or a function of (in_channels, out_channels), so that "
            f"it can be built at the right size; got an instance of {type(cell).__name__}"
        )
    if isinstance(cell, str):
        from .. import temporal

        check_choice("cell", cell, get_args(CellName))
        make: Callable[..., torch.nn.Module] = getattr(temporal, cell)
    else:
        make = cell
    size = inspect.signature(make).parameters.get("K")
    if size is not None and size.default is size.empty:
        return make(in_channels, out_channels, K=2)
    return make(in_channels, out_channels)


def step_cell(
    cell: torch.nn.Module, x: Tensor, edge_index: Tensor, weights: Tensor, hidden: Hidden
) -> Hidden:
    found = cell(x, edge_index, weights, *hidden)
    return found if isinstance(found, tuple) else (found,)
