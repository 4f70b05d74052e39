"""The EdgeDiffusion layer."""

from __future__ import annotations

from typing import TYPE_CHECKING

import torch
from torch import Tensor

from .._checks import ArgumentError, check_count, check_range
from .._precision import full_precision
from ._eager import uncompiled
from ._snapshots import fused_weights, with_edges
from ._sparse import as_index, as_keys, mirrored, symmetric_by_max
from ._top_rows import Rows, largest_of_rows, top_product

if TYPE_CHECKING:
    from torch_geometric.data import Data

_TOLERANCE, _DOUBLE_TOLERANCE = 5e-7, 1e-12
"""Entries this close tie. That is a few roundings of the weights that came in."""


class EdgeDiffusion(torch.nn.Module):
    r"""Replaces a graph's edges with its strongest short paths.

    .. math::
        S = D^{-1/2} A D^{-1/2}, \quad P_1 = d \, \mathrm{top}(S), \quad
        P_{k+1} = \mathrm{top}(d \, P_k \, \mathrm{top}(S))

    :math:`\mathrm{top}` keeps the largest entries of each row. The :math:`P_k` are added up without
    their diagonal, cut by :math:`\mathrm{top}` again, made symmetric by the larger direction, and
    scaled to a mean of 1 in each graph. The cost grows with the number of nodes times ``top``
    squared. The layer has no parameters, and passes first derivatives to the weights. It is ours,
    and not the paper's.

    Entries that tie for a row's last place are all kept in :math:`P_1` and in the last cut, and all
    left out of the products. So the order of the nodes decides nothing.

    Args:
        damping: :math:`d`, by which each further step of a path counts less. Above 0, up to 1.
        steps: The length of the longest paths.
        top: The number of entries that a row keeps.

    Example:
        >>> import proxfuse_pyg as pf
        >>> chain = pf.MultiplexSignal([[[0, 1], [1, 2]]], None)[0]
        >>> pf.EdgeDiffusion()(chain).edge_index.tolist()
        [[0, 0, 1, 1, 2, 2], [1, 2, 0, 2, 0, 1]]
    """

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(self, damping: float = 0.8, steps: int = 4, top: int = 32) -> None:
        super().__init__()
        check_range("damping", damping, 0, 1)
        if not damping:
            raise ArgumentError("damping must be above 0, or no path would count")
        self.damping = float(damping)
        self.steps = check_count("steps", steps)
        self.top = check_count("top", top)

    def reset_parameters(self) -> None:
        """It has none, so this changes nothing."""

    def extra_repr(self) -> str:
        return f"damping={self.damping}, steps={self.steps}, top={self.top}"

    @uncompiled
    def forward(self, snapshot: Data) -> Data:
        """Diffuse one period's graph.

        Args:
            snapshot: A fused ``Data`` or ``Batch``, with ``edge_attr`` or ``edge_weight`` of shape
                ``[E]``. Without either, every edge weighs 1. An edge that is given in one
                direction is mirrored.

        Returns:
            A shallow copy with the new edges, sorted. Their weights have the input's dtype.
        """
        weights = fused_weights(snapshot, "EdgeDiffusion")
        dtype = weights.dtype if weights.is_floating_point() else torch.get_default_dtype()
        tolerance = _DOUBLE_TOLERANCE if dtype == torch.float64 else _TOLERANCE
        with full_precision(weights.device):
            # In single precision, the order of a sum could decide which entries are kept.
            exact = torch.float32 if weights.is_mps else torch.float64
            keys, values = as_keys(snapshot.edge_index, weights.to(exact))
            if len(keys):
                keys, values = self._paths(*mirrored(keys, values), snapshot.num_nodes, tolerance)
                values = _with_mean_1(keys, values, getattr(snapshot, "batch", None))
        return with_edges(snapshot, as_index(keys), values.to(dtype))

    def _paths(
        self, keys: Tensor, weights: Tensor, num_nodes: int, tolerance: float
    ) -> tuple[Tensor, Tensor]:
        row, column = as_index(keys)
        degree = weights.new_zeros(num_nodes).index_add(0, row, weights)
        scale = degree.where(degree > 0, 1).rsqrt()
        one_step = (
            self.damping * weights * scale.index_select(0, row) * scale.index_select(0, column)
        )

        with_ties, without_ties = largest_of_rows(keys, one_step, self.top, tolerance)
        terms = [_taken(keys, one_step, with_ties)]
        paths = step = Rows.of(*_taken(keys, one_step, without_ties), num_nodes)
        for _ in range(self.steps - 1):
            paths = top_product(paths, step, self.top, tolerance)
            terms.append(paths.entries())

        keys, total = _sum_off_diagonal(terms)
        with_ties, _ = largest_of_rows(keys, total, self.top, tolerance)
        return symmetric_by_max(*_taken(keys, total, with_ties), tolerance)


def _taken(keys: Tensor, values: Tensor, positions: Tensor) -> tuple[Tensor, Tensor]:
    return keys.index_select(0, positions), values.index_select(0, positions)


def _sum_off_diagonal(terms: list[tuple[Tensor, Tensor]]) -> tuple[Tensor, Tensor]:
    keys = torch.cat([keys for keys, _ in terms])
    values = torch.cat([values for _, values in terms])
    keys, position = torch.unique(keys, return_inverse=True)
    total = values.new_zeros(len(keys)).index_add(0, position, values)
    row, column = as_index(keys)
    return _taken(keys, total, (row != column).nonzero().flatten())


def _with_mean_1(keys: Tensor, values: Tensor, batch: Tensor | None) -> Tensor:
    """In each graph. A cell's own self-loop weighs 1, so the scale matters to it."""
    if batch is None:
        return values / values.mean()
    graph = batch.index_select(0, keys >> 32)
    sizes = torch.bincount(graph)
    means = values.new_zeros(len(sizes)).index_add(0, graph, values) / sizes.clamp(min=1)
    return values / means.index_select(0, graph)
