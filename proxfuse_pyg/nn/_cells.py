"""PyGT's recurrent cells, and those of the user, behind one interface."""

import inspect
from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import torch
from torch import Tensor

from .._checks import ArgumentError, check_choice, name_of, takes
from ._adapters import ADAPTERS, Hidden

CellName = Literal[
    "TGCN",
    "GConvGRU",
    "GConvLSTM",
    "GCLSTM",
    "DCRNN",
    "EvolveGCNO",
    "EvolveGCNH",
    "A3TGCN",
    "DyGrEncoder",
    "MPNNLSTM",
    "LRGCN",
]
CELL_NAMES: tuple[CellName, ...] = get_args(CellName)
Cell: TypeAlias = CellName | Callable[..., torch.nn.Module]
"""The name of one of PyGT's cells, or what makes a cell from its input and output sizes."""

_HOW_TO_WRAP = """\
A cell is built and called as TGCN is. Wrap any other like this:

    class Wrapped(torch.nn.Module):
        def __init__(self, in_channels, out_channels):
            super().__init__()
            self.cell = ...

        def forward(self, x, edge_index, edge_weight, *state):
            # The state is empty at first, and then what was returned for the last period.
            # If the cell keeps data in itself, clear that when the state is empty.
            return ...  # [n, out_channels], or a tuple that starts with that"""


def make_cell(cell: Cell, in_channels: int, out_channels: int) -> torch.nn.Module:
    """Build a cell that is called as TGCN is, or refuse what cannot be one.

    A cell that needs the filter size ``K`` gets 2, the least at which it sees the graph.
    """
    make = _maker(cell)
    parameters = inspect.signature(make).parameters
    needs_size = "K" in parameters and parameters["K"].default is inspect.Parameter.empty
    keywords = {"K": 2} if needs_size else {}

    # EvolveGCNO's constructor, for one, would take the output size for its switch `improved`.
    has_switch = any(isinstance(p.default, bool) for p in list(parameters.values())[:2])
    if has_switch or not takes(make, in_channels, out_channels, **keywords):
        raise unfit_cell(cell, "is not built from (in_channels, out_channels)")
    built = make(in_channels, out_channels, **keywords)
    if not isinstance(built, torch.nn.Module):
        raise unfit_cell(cell, f"makes no torch module, but {built!r:.80}")
    if not takes(built.forward, "x", "edge_index", "edge_weight", "state"):
        raise unfit_cell(cell, "is not called with (x, edge_index, edge_weight, state)")
    return built


def step_cell(
    cell: torch.nn.Module, x: Tensor, edge_index: Tensor, weights: Tensor, hidden: Hidden
) -> Hidden:
    """Take in one period, and return the new state."""
    found = cell(x, edge_index, weights, *hidden)
    return found if isinstance(found, tuple) else (found,)


def unfit_cell(cell: object, fault: str) -> ArgumentError:
    """The error for a cell that breaks the interface. It shows how to mend that."""
    return ArgumentError(f"The cell {name_of(cell)} {fault}. {_HOW_TO_WRAP}")


def _maker(cell: Cell) -> Callable[..., torch.nn.Module]:
    if isinstance(cell, torch.nn.Module):
        raise TypeError(
            "cell must be a name, a class, or a function of (in_channels, out_channels), so that "
            f"it can be built at the right size; got an instance of {type(cell).__name__}"
        )
    if callable(cell):
        is_pygt = isinstance(cell, type) and cell.__module__.startswith("torch_geometric_temporal.")
        return ADAPTERS.get(name_of(cell), cell) if is_pygt else cell
    check_choice("cell", cell, CELL_NAMES)
    if cell in ADAPTERS:
        return ADAPTERS[cell]

    from .. import temporal

    return getattr(temporal, cell)
