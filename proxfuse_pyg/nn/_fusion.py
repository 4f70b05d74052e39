"""The interface that ProxFuse and the baselines share."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeVar, cast, overload

import numpy as np
import torch
from torch import Tensor

from .._checks import ArgumentError, check_count
from .._precision import full_precision
from ..signal import (
    Edges,
    MultiplexSignal,
    PyGTSignal,
    SignalLike,
    is_data_list,
    map_edges,
    without_zeros,
)
from ._counts import check_counts
from ._snapshots import weight_name

if TYPE_CHECKING:
    from torch_geometric.data import Data

SignalT = TypeVar("SignalT", bound=SignalLike)


class Fusion(torch.nn.Module):
    """Maps each edge's counts to one weight. For a fusion of your own, override :meth:`weigh`.

    A subclass works wherever ProxFuse does: in front of a GNN, in :func:`compare` and
    :func:`analyze`, and in :class:`ConsistencyLoss`.

    Args:
        num_levels: The number of levels, H.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> class Busiest(pf.Fusion):
        ...     def weigh(self, edge_attr):
        ...         return edge_attr.sum(dim=2).amax(dim=1)
        >>> Busiest(2)(torch.tensor([[1.0, 10.0]]))
        tensor([10.])
    """

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(self, num_levels: int) -> None:
        super().__init__()
        self.num_levels = check_count("num_levels", num_levels)

    def weigh(self, edge_attr: Tensor) -> Tensor:
        """Give each edge its weight, from that edge's counts alone.

        Args:
            edge_attr: ``[E, H, 2]`` raw counts and repeats, or ``[E, H, 1]`` without repeats.

        Returns:
            ``[E]`` weights, none of them negative.
        """
        raise NotImplementedError(f"{type(self).__name__} must override weigh(edge_attr)")

    @overload
    def forward(self, data: Tensor) -> Tensor: ...

    @overload
    def forward(self, data: Data) -> Data: ...

    def forward(self, data: Tensor | Data) -> Tensor | Data:
        """Map ``edge_attr`` from ``[E, H, 2]`` or ``[E, H]`` to ``[E]``.

        Args:
            data: A ``Data``, a ``Batch``, or the tensor alone. A snapshot without ``edge_attr`` has
                its ``edge_weight`` fused instead.

        Returns:
            A shallow copy with the new ``edge_attr``, or the tensor. It has the wider of the
            input's and the layer's dtypes, under autocast too.
        """
        if isinstance(data, Tensor):
            return self._weights(data)
        if (name := weight_name(data)) is None:
            raise TypeError(
                f"Expected a tensor, or a snapshot that has edge_attr or edge_weight; got "
                f"{type(data).__name__}. For a whole signal, use fuse(signal)"
            )
        fused = copy.copy(data)
        setattr(fused, name, self._weights(getattr(data, name)))
        return fused

    def fuse(self, signal: SignalT) -> SignalT:
        """Fuse a whole signal, without gradients.

        Args:
            signal: A ``MultiplexSignal``, a PyGT signal or a list of ``Data``.

        Returns:
            A signal of the same class with one weight for each edge. An edge of weight 0 is left
            out, and so are its entries in targets and extras, except in a list of ``Data``. Such
            a list stays on its device.
        """
        # The copy lets a lazy result keep today's weights.
        layer = copy.deepcopy(self).eval()
        if is_data_list(signal):
            snapshots = cast(Iterable["Data"], signal)
            return cast(SignalT, [_fused_on_its_device(layer, data) for data in snapshots])

        layer = layer.cpu()  # The other signals hold NumPy's arrays.
        if isinstance(signal, MultiplexSignal):
            return cast(SignalT, signal.with_fused_edges(partial(_fused_edges, layer)))
        return cast(SignalT, map_edges(cast(PyGTSignal, signal), partial(_fused_values, layer)))

    def reset_parameters(self) -> None:
        """Return to the initial weights."""

    def extra_repr(self) -> str:
        return f"num_levels={self.num_levels}"

    def _weights(self, edge_attr: Tensor) -> Tensor:
        counts = self._checked(edge_attr)
        check_counts(counts)
        with full_precision(edge_attr.device):
            weights = self.weigh(counts)
        if weights.shape != edge_attr.shape[:1]:
            raise ArgumentError(
                f"{type(self).__name__}.weigh must give one weight for each edge, shape [E]; "
                f"got {list(weights.shape)}"
            )
        return weights

    def _checked(self, edge_attr: Tensor) -> Tensor:
        levels, shape = self.num_levels, edge_attr.shape[1:]
        if shape == (levels, 2):
            return edge_attr
        if shape == (levels,) or (
            edge_attr.dim() == 1 and (levels == 1 or edge_attr.shape[0] == 0)
        ):
            return edge_attr.reshape(edge_attr.shape[0], levels, 1)
        raise ArgumentError(
            f"A layer of {levels} levels needs edge_attr of shape [E, {levels}, 2] or "
            f"[E, {levels}]; got {list(edge_attr.shape)}"
        )

    def _fuse_edges(self, edges: Edges) -> Edges:
        """Kept because lazy fused signals of pickle format 1 name it."""
        return _fused_edges(self, edges)


@torch.no_grad()
def _fused_on_its_device(layer: Fusion, data: Data) -> Data:
    if (name := weight_name(data)) is not None:
        layer = layer.to(data[name].device)
    return layer(data)


def _fused_edges(layer: Fusion, edges: Edges) -> Edges:
    return without_zeros(edges[0], _fused_values(layer, edges[1]))


@torch.no_grad()
def _fused_values(layer: Fusion, values: np.ndarray) -> np.ndarray:
    weights = layer(torch.tensor(values))
    if not (weights.isfinite() & (weights >= 0)).all():
        raise ArgumentError(f"{type(layer).__name__} gave a weight that is negative or not finite")
    return weights.to(torch.promote_types(weights.dtype, torch.float32)).numpy()


class LinearFusion(Fusion):
    r"""A fusion that gives each level a weight, and each repeat a share of it.

    .. math::
        A = \sum_{h=1}^H W_h \, (\mathrm{raw}_h + w_\mathrm{add} \, \mathrm{repeats}_h)

    Override :attr:`level_weights` and :attr:`repeat_weight`. Such a subclass also works in
    :class:`ReliabilityLoss`.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> class Doubling(pf.LinearFusion):
        ...     level_weights = torch.tensor([1.0, 2.0, 4.0])
        ...     repeat_weight = torch.tensor(0.5)
        >>> Doubling(3)(torch.tensor([[1.0, 1.0, 1.0]]))
        tensor([7.])
    """

    @property
    def level_weights(self) -> Tensor:
        """``[H]``: the weight of each level, farthest first."""
        raise NotImplementedError(f"{type(self).__name__} must override level_weights")

    @property
    def repeat_weight(self) -> Tensor:
        """The worth of a repeat, as a share of a first observation. A tensor without axes."""
        raise NotImplementedError(f"{type(self).__name__} must override repeat_weight")

    def weigh(self, edge_attr: Tensor) -> Tensor:
        """The weighted sum of each edge's counts.

        Args:
            edge_attr: ``[E, H, 2]`` raw counts and repeats, or ``[E, H, 1]`` without repeats.
        """
        weights = self.level_weights
        # Without repeats their weight is cut off here, yet stays in the graph. It then gets a
        # gradient of 0, where DistributedDataParallel would wait for one forever.
        by_channel = torch.stack([weights, weights * self.repeat_weight], dim=1)
        coefficients = by_channel[:, : edge_attr.shape[2]].flatten()
        dtype = torch.promote_types(edge_attr.dtype, coefficients.dtype)
        return edge_attr.flatten(1).to(dtype) @ coefficients.to(dtype)
