"""The interface that ProxFuse and the baselines share."""

import copy
from typing import Any

import torch
from torch import Tensor

from .._checks import check_count
from ..signal import MultiplexSignal
from ..signal._edges import Edges, without_zeros
from ..signal._pygt import map_edges


class Fusion(torch.nn.Module):
    """Maps each edge's counts to one weight."""

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(self, num_levels: int) -> None:
        super().__init__()
        check_count("num_levels", num_levels)
        self.num_levels = int(num_levels)

    def forward(self, data: Any) -> Any:
        """Map ``edge_attr`` from ``[E, H, 2]`` or ``[E, H]`` to ``[E]``.

        A ``Data`` or ``Batch`` gives a shallow copy with the new ``edge_attr``, and a tensor gives
        a tensor. The result has the wider of the input's and the layer's dtypes.
        """
        if isinstance(data, Tensor):
            return self._weigh(self._checked(data))
        if not isinstance(getattr(data, "edge_attr", None), Tensor):
            raise TypeError(
                f"Expected a tensor, or a snapshot that has edge_attr; got {type(data).__name__}. "
                "For a whole signal, use fuse(signal)"
            )
        fused = copy.copy(data)
        fused.edge_attr = self._weigh(self._checked(data.edge_attr))
        return fused

    def fuse(self, signal: Any) -> Any:
        """A detached signal of the same class, with one weight for each edge and none of them 0."""
        function = copy.deepcopy(self).cpu()._fuse_edges  # A lazy result keeps today's weights.
        if isinstance(signal, MultiplexSignal):
            return signal._fused(function)
        return map_edges(signal, function)

    def reset_parameters(self) -> None:
        """Return to the initial weights."""

    def extra_repr(self) -> str:
        return f"num_levels={self.num_levels}"

    def _weigh(self, edge_attr: Tensor) -> Tensor:
        """From ``[E, H, 2]`` or ``[E, H, 1]`` to ``[E]``."""
        raise NotImplementedError

    def _checked(self, edge_attr: Tensor) -> Tensor:
        levels, shape = self.num_levels, edge_attr.shape[1:]
        if shape == (levels, 2):
            return edge_attr
        if shape == (levels,) or (edge_attr.dim() == 1 and (levels == 1 or not len(edge_attr))):
            return edge_attr.reshape(-1, levels, 1)
        raise ValueError(
            f"A layer of {levels} levels needs edge_attr of shape [E, {levels}, 2] or "
            f"[E, {levels}]; got {list(edge_attr.shape)}"
        )

    @torch.no_grad()
    def _fuse_edges(self, edges: Edges) -> Edges:
        weights = self(torch.tensor(edges[1]))
        weights = weights.to(torch.promote_types(weights.dtype, torch.float32))
        return without_zeros(edges[0], weights.numpy())


class LinearFusion(Fusion):
    """A fusion that gives each level a weight, and each repeat a share of it."""

    @property
    def level_weights(self) -> Tensor:
        raise NotImplementedError

    @property
    def repeat_weight(self) -> Tensor:
        raise NotImplementedError

    def _coefficients(self, width: int) -> Tensor:
        """The weight of each channel of a flattened ``[E, H, width]``."""
        weights = self.level_weights
        if width == 1:
            return weights
        return torch.stack([weights, weights * self.repeat_weight], dim=1).flatten()

    def _weigh(self, edge_attr: Tensor) -> Tensor:
        coefficients = self._coefficients(edge_attr.shape[2])
        dtype = torch.promote_types(edge_attr.dtype, coefficients.dtype)
        return edge_attr.flatten(1).to(dtype) @ coefficients.to(dtype)
