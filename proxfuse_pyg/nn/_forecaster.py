"""A model that forecasts the next period's links."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, NamedTuple

import torch
from torch import Tensor
from torch.nn import Linear, ReLU, Sequential
from torch.nn.functional import pad

from .._checks import ArgumentError, check_count
from .._precision import full_precision
from ._adapters import Hidden
from ._cells import Cell, make_cell, step_cell
from ._fusion import Fusion
from ._memory import EdgeMemory, MemoryState
from ._proxfuse import ProxFuse
from ._reset import reset_parts
from ._snapshots import weight_name
from ._sparse import as_index, as_keys, lower_medians, row_cosines, values_at

if TYPE_CHECKING:
    from torch_geometric.data import Data

PAIRS_AT_ONCE = 2**18
"""A decoder takes this many pairs at a time, which bounds its memory."""
_NODE_FEATURES, _PAIR_FEATURES = 2, 9
_NEVER = -1e4
"""Finite even in half precision, so that a loss stays finite too."""


class ForecastState(NamedTuple):
    """What :class:`LinkForecaster` carries from one period to the next.

    Attributes:
        memory: The state of its :class:`EdgeMemory`.
        hidden: That of its recurrent cell.
    """

    memory: MemoryState
    hidden: Hidden

    def detach(self) -> ForecastState:
        """The same state without its gradients, to cut backpropagation through time."""
        return ForecastState(self.memory.detach(), tuple(part.detach() for part in self.hidden))


torch.serialization.add_safe_globals([ForecastState])  # So that torch.load opens it by default.


class LinkForecaster(torch.nn.Module):
    """A fusion, an :class:`EdgeMemory` and a PyGT cell, which score pairs for the next period.

    The cell runs on the remembered graph. A small perceptron then sees a pair's remembered and
    present weights, its members' degrees, the cosine between their remembered rows, and their two
    hidden states. Untrained, it ranks pairs by their remembered weight alone. It has no parameter
    for any one node, and does not use the snapshots' ``x``. :func:`forecast_links` can train it.

    Args:
        num_levels: The number of levels, H.
        fusion: By default a new :class:`ProxFuse`.
        memory: By default a new :class:`EdgeMemory`.
        cell: The name of one of PyGT's recurrent cells, a class or function that makes a cell like
            TGCN from its input and output sizes, or ``None`` for no cell.
        hidden_channels: The size of the cell's state and of the perceptron.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> model, state = pf.LinkForecaster(2), None
        >>> pairs = torch.tensor([[0, 0], [1, 2]])
        >>> for snapshot in pf.MultiplexSignal([[[0], [1]]] * 3, [[[2, 1]]] * 3, num_nodes=3):
        ...     logits, state = model(snapshot, pairs, state)
        >>> bool(logits[0] > logits[1])
        True
    """

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(
        self,
        num_levels: int,
        *,
        fusion: Fusion | None = None,
        memory: EdgeMemory | None = None,
        cell: Cell | None = "TGCN",
        hidden_channels: int = 16,
    ) -> None:
        super().__init__()
        hidden_channels = check_count("hidden_channels", hidden_channels)
        self.fusion = ProxFuse(num_levels) if fusion is None else fusion
        if self.fusion.num_levels != num_levels:
            raise ArgumentError(f"The fusion has {self.fusion.num_levels} levels, not {num_levels}")
        self.memory = EdgeMemory() if memory is None else memory
        self.cell = None if cell is None else make_cell(cell, _NODE_FEATURES, hidden_channels)
        width = _PAIR_FEATURES + (0 if cell is None else 2 * hidden_channels)
        last, self.linear = Linear(hidden_channels, 1, bias=False), Linear(_PAIR_FEATURES, 1)
        self.decoder = Sequential(Linear(width, hidden_channels), ReLU(), last)
        self._start_as_mean()

    def reset_parameters(self) -> None:
        """Return the fusion and the memory to their first values, and draw the rest anew."""
        reset_parts(self)
        self._start_as_mean()

    @torch.no_grad()
    def _start_as_mean(self) -> None:
        """The decayed mean is hard to beat, so training starts there and learns the rest."""
        for weight in self.decoder[-1].parameters():
            weight.zero_()
        self.linear.weight.zero_()[0, 0] = 2
        self.linear.bias.zero_()

    def forward(
        self,
        snapshot: Data,
        pairs: Tensor,
        state: ForecastState | None = None,
        elapsed: float = 1.0,
    ) -> tuple[Tensor, ForecastState]:
        """Take in one period, and score pairs for the next.

        Args:
            snapshot: A ``Data`` or ``Batch`` whose ``edge_attr`` is ``[E, H, 2]`` or ``[E, H]``.
                Without one, every edge weighs 1.
            pairs: ``[2, P]`` node numbers. A node with itself gets the logit -10,000.
            state: What the last call returned, or ``None`` at the start of a sequence.
            elapsed: The time since the last snapshot, in periods.

        Returns:
            ``[P]`` logits, and the new state.
        """
        pairs = _checked_pairs(pairs, snapshot.num_nodes)
        if weight_name(snapshot) is None:
            fused = copy.copy(snapshot)
            fused.edge_attr = self.linear.weight.new_ones(snapshot.num_edges)
        else:
            fused = self.fusion(snapshot)
        remembered, memory = self.memory(fused, state and state.memory, elapsed)
        with full_precision(pairs.device):
            now, past = self._graph(fused), self._graph(remembered)
            now = now._replace(values=torch.log1p(now.values / now.medians()))
            x = torch.stack([past.relative_degrees(now), now.relative_degrees(now)], dim=1)
            hidden: Hidden = ()
            if self.cell is not None:
                before = _resized(state.hidden, len(x)) if state else ()
                hidden = step_cell(self.cell, x, as_index(past.keys), past.values, before)
            parts = pairs.split(PAIRS_AT_ONCE, dim=1)
            logits = torch.cat([self._decode(now, past, x, hidden, part) for part in parts])
        return logits.masked_fill(pairs[0] == pairs[1], _NEVER), ForecastState(memory, hidden)

    def _decode(
        self, now: _Graph, past: _Graph, x: Tensor, hidden: Hidden, pairs: Tensor
    ) -> Tensor:
        inputs = features = _pair_features(now, past, x, *pairs)
        if hidden:
            one, other = (hidden[0].index_select(0, end) for end in pairs)
            inputs = torch.cat([features, one * other, one + other], dim=1)
        return (self.linear(features) + self.decoder(inputs)).squeeze(1)

    def _graph(self, data: Data) -> _Graph:
        weights = data[weight_name(data)].to(self.linear.weight.dtype)
        batch = getattr(data, "batch", None)
        if batch is None:
            batch = data.edge_index.new_zeros(data.num_nodes)
        return _Graph(*as_keys(data.edge_index, weights), batch)


class _Graph(NamedTuple):
    keys: Tensor
    values: Tensor
    batch: Tensor

    def medians(self) -> Tensor:
        return lower_medians(self.values, self.batch[self.keys >> 32] if self.batch.any() else None)

    def relative_degrees(self, now: _Graph) -> Tensor:
        """The log of each degree over the mean of those present now.

        A memory fills up over time, so its plain degrees would drift from training to use.
        """
        zeros = self.values.new_zeros(len(self.batch))
        degree, present = (
            zeros.index_add(0, self.keys >> 32, self.values),
            zeros.index_fill(0, now.keys >> 32, 1),
        )
        total, number = (zeros.index_add(0, self.batch, v) for v in (degree * present, present))
        mean = (total / number.clamp(min=1)).clamp(min=1e-12)[self.batch]
        return torch.log(degree / mean + 0.1) / 2


def _checked_pairs(pairs: Tensor, num_nodes: int) -> Tensor:
    """As 64-bit integers, in which two node numbers can be packed."""
    if pairs.dim() != 2 or len(pairs) != 2 or pairs.is_floating_point():
        raise ArgumentError(
            f"pairs must be integers of shape [2, P]; got {list(pairs.shape)} {pairs.dtype}"
        )
    if pairs.numel() and not 0 <= int(pairs.min()) <= int(pairs.max()) < num_nodes:
        raise ArgumentError(f"pairs must hold node numbers from 0 to {num_nodes - 1}")
    return pairs.long()


def _pair_features(now: _Graph, past: _Graph, x: Tensor, a: Tensor, b: Tensor) -> Tensor:
    """``[P, features]``, the same for both orders of a pair. The first rises with its memory."""
    mean, weight = values_at(past.keys, past.values, a, b), values_at(now.keys, now.values, a, b)
    cosine = row_cosines(past.keys, past.values, a, b, len(x))
    own = [torch.log(mean + 0.02) / 2 + 1, mean, weight, cosine, torch.log(cosine + 0.02) / 2 + 1]
    one, other = x.index_select(0, a), x.index_select(0, b)
    return torch.cat([torch.stack(own, dim=1), one.minimum(other), one.maximum(other)], dim=1)


def _resized(hidden: Hidden, num_nodes: int) -> Hidden:
    """For a snapshot with more or fewer nodes than the last. New ones start from 0."""
    # Only a matrix has a row for each node. EvolveGCN's evolving weights have three axes.
    return tuple(
        pad(part, (0, 0, 0, num_nodes - len(part)))
        if isinstance(part, Tensor) and part.dim() == 2
        else part
        for part in hidden
    )
