"""The EdgeMemory layer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
import torch
from torch import Tensor
from torch.nn import Parameter
from torch.nn.functional import logsigmoid

from .._checks import ArgumentError, check_range
from .._precision import full_precision
from ..signal import (
    MultiplexSignal,
    SignalLike,
    node_names_of,
    snapshots_of,
    with_other_edges,
)
from ._eager import uncompiled
from ._presence import Presence
from ._snapshots import bare, fused_weights, with_edges
from ._sparse import as_index, as_keys, lower_medians, merged

if TYPE_CHECKING:
    from torch_geometric.data import Data

_FLOOR = 1e-8
_PRIOR = 0.5
"""Periods without an edge that every pair is taken to have had, so that one meeting counts less."""


class MemoryState(NamedTuple):
    """All that :class:`EdgeMemory` knows of the past. It is never changed in place.

    Attributes:
        keys: ``[E]`` the remembered edges as ``row << 32 | column``, sorted.
        total: ``[E]`` their decayed sums, C.
        periods: ``[E]`` their decayed numbers of periods, N.
        presence: In which periods each node was there.
        batch: ``[n]`` each node's graph, or ``None`` for a single graph.
        node_names: Whom the node numbers stand for, as far as the snapshots said so.
    """

    keys: Tensor
    total: Tensor
    periods: Tensor
    presence: Presence
    batch: Tensor | None
    node_names: tuple[str, ...] = ()

    def detach(self) -> MemoryState:
        """The same state without its gradients, to cut backpropagation through time."""
        return self._replace(total=self.total.detach(), periods=self.periods.detach())

    def to(self, device: torch.device | str) -> MemoryState:
        """The same state on another device.

        Args:
            device: Such as ``"cuda"``.
        """
        return self._replace(
            keys=self.keys.to(device),
            total=self.total.to(device),
            periods=self.periods.to(device),
            presence=Presence(*(part.to(device) for part in self.presence)),
            batch=None if self.batch is None else self.batch.to(device),
        )


torch.serialization.add_safe_globals([MemoryState, Presence])  # For torch.load's defaults.


class EdgeMemory(torch.nn.Module):
    r"""Fuses time on the edges, as :class:`ProxFuse` fuses levels, with one parameter.

    .. math::
        C_t = \gamma^{\Delta t} C_{t-1} + \log(1 + A_t / \mathrm{median}(A_t)), \quad
        N_t = \gamma^{\Delta t} N_{t-1} + [\text{both present}], \quad
        M_t = \frac{C_t}{N_t + 0.5}

    :math:`M` is a pair's decayed mean weight over the periods in which it could have met, so an
    absence is not taken for avoidance. A node is present if it has an edge, or if the snapshot's
    mask ``present`` says so. The median is over the period's edges, in each graph of a batch. The
    module holds no data, and has first derivatives only. It is ours, and not the paper's.

    Args:
        decay: The initial :math:`\gamma`, from 0 to 1. It passes through a sigmoid.
        forget_below: An edge is forgotten once its :math:`C` has decayed to below this. A median
            edge adds 0.69, so by default it lasts for nine half-lives.

    Example:
        >>> import proxfuse_pyg as pf
        >>> memory, state = pf.EdgeMemory(0.5), None
        >>> for snapshot in pf.MultiplexSignal([[[0], [1]], [[1], [2]]], None):
        ...     snapshot, state = memory(snapshot, state)
        >>> snapshot.edge_index.tolist(), round(memory.half_life, 3)
        ([[0, 1, 1, 2], [1, 0, 2, 1]], 1.0)
    """

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(self, decay: float = 0.85, *, forget_below: float = 1e-3) -> None:
        super().__init__()
        check_range("decay", decay, 0, 1)
        check_range("forget_below", forget_below, 0, 1)
        self._initial_decay, self.forget_below = float(decay), forget_below
        self.decay_logit = Parameter(torch.empty(()))
        self.reset_parameters()

    @torch.no_grad()
    def reset_parameters(self) -> None:
        """Return to the decay that the layer was built with."""
        decay = min(max(self._initial_decay, _FLOOR), 1 - _FLOOR)
        self.decay_logit.fill_(math.log(decay / (1 - decay)))

    @property
    def decay(self) -> Tensor:
        """The share of a memory that is left after one period."""
        return self.decay_logit.sigmoid()

    @property
    def half_life(self) -> float:
        """The number of periods after which a memory counts half."""
        return math.log(0.5) / logsigmoid(self.decay_logit.double()).item()

    def extra_repr(self) -> str:
        return f"forget_below={self.forget_below}"

    @uncompiled
    def forward(
        self, snapshot: Data, state: MemoryState | None = None, elapsed: float = 1.0
    ) -> tuple[Data, MemoryState]:
        """Add one period to the memory.

        Args:
            snapshot: A fused ``Data`` or ``Batch``, with ``edge_attr`` or ``edge_weight`` of shape
                ``[E]``. Without either, every edge weighs 1.
            state: What the last call returned, or ``None`` at the start of a sequence. It is
                refused if its nodes are known to be other ones.
            elapsed: The time since the last snapshot, in periods.

        Returns:
            A shallow copy whose edges are the remembered ones, sorted and weighted by M, and the
            new state. The weights have the wider of the input's and the layer's dtypes.
        """
        check_range("elapsed", elapsed)
        weights = fused_weights(snapshot, "EdgeMemory")
        dtype = torch.promote_types(weights.dtype, self.decay_logit.dtype)
        with full_precision(weights.device):
            weights = weights.to(torch.promote_types(dtype, torch.float32))
            state = self._advanced(snapshot, weights, state, elapsed)
            index, means = as_index(state.keys), (state.total / (state.periods + _PRIOR)).to(dtype)
        if snapshot.num_nodes < len(state.presence.bits):  # Some nodes are not in this snapshot.
            inside = (index < snapshot.num_nodes).all(dim=0)
            index, means = index[:, inside], means[inside]
        return with_edges(snapshot, index, means), state

    @overload
    def remember(
        self, signal: MultiplexSignal, times: Sequence[float] | None = None
    ) -> MultiplexSignal: ...

    @overload
    def remember(self, signal: SignalLike, times: Sequence[float] | None = None) -> SignalLike: ...

    @torch.no_grad()
    def remember(self, signal: SignalLike, times: Sequence[float] | None = None) -> SignalLike:
        """Remember a whole fused signal, without gradients.

        Args:
            signal: A signal with one weight for each edge.
            times: Each snapshot's time, in periods. By default the labels give it if they are
                numbers or dates, with their usual spacing so far as one period.

        Returns:
            The signal of the remembered graphs, with the same features, targets and names.
            Those with an entry for each edge get NaN for an edge that is only remembered. It is a
            ``MultiplexSignal``, unless the input is directed or has self-loops, which that cannot
            hold. A list of ``Data`` then gives a list, and a PyGT signal a dynamic one.
        """
        signal, snapshots = snapshots_of(signal)
        if times is not None and len(times) != len(snapshots):
            raise ArgumentError(
                f"times has {len(times)} entries; the signal has {len(snapshots)} periods"
            )
        gaps = np.ones(len(snapshots))
        if times is not None:
            gaps = np.diff(times, prepend=times[:1])
        elif isinstance(signal, MultiplexSignal):
            gaps = signal.timeline().elapsed()
        state, edges = None, []
        for snapshot, elapsed in zip(snapshots, gaps.tolist(), strict=True):
            remembered, state = self(bare(snapshot).to(self.decay_logit.device), state, elapsed)
            edges.append((remembered.edge_index.cpu().numpy(), remembered.edge_attr.cpu().numpy()))
        return with_other_edges(signal, edges, "remembered")

    def _advanced(
        self, snapshot: Data, weights: Tensor, state: MemoryState | None, elapsed: float
    ) -> MemoryState:
        batch = getattr(snapshot, "batch", None)
        if state is None:
            nothing = weights.new_zeros(0)
            state = MemoryState(nothing.long(), nothing, nothing, Presence.empty(weights), batch)
        if not isinstance(state, MemoryState):
            raise TypeError(
                f"state must be None, or the second thing that this layer returned; got a "
                f"{type(state).__name__}"
            )
        if not _same_graphs(batch, state.batch):
            raise ArgumentError(
                "This snapshot's batch differs from the last one's, so its node numbers mean other "
                "individuals. Keep each graph's size fixed, or start again with state=None."
            )
        names = _agreed_names(state.node_names, node_names_of(snapshot) or ())
        log_decay = logsigmoid(self.decay_logit.to(weights.dtype))
        kept = torch.exp(elapsed * log_decay)
        old_keys, old_total, old_periods = state.keys, kept * state.total, kept * state.periods
        if len(old_total) and old_total.min() <= self.forget_below:
            rows = (old_total > self.forget_below).nonzero().flatten()
            old_keys, old_total, old_periods = (
                values.index_select(0, rows) for values in (old_keys, old_total, old_periods)
            )

        new_keys, weights = as_keys(snapshot.edge_index, weights)
        present = _present(snapshot, new_keys, len(state.presence.bits))
        horizon = math.log(max(self.forget_below, 1e-12) / 10) / log_decay.item()
        presence = state.presence.extended(present, elapsed, horizon)
        graph = None if batch is None else batch.index_select(0, new_keys >> 32)
        gained = torch.log1p(weights / lower_medians(weights, graph))

        keys, old_rows, new_rows, unseen = merged(old_keys, new_keys)
        total = weights.new_zeros(len(keys)).index_copy(0, old_rows, old_total.to(weights))
        a, b = as_index(old_keys)
        old_periods = old_periods + (present.index_select(0, a) & present.index_select(0, b))
        periods = weights.new_zeros(len(keys)).index_copy(0, old_rows, old_periods.to(weights))
        a, b = as_index(keys.index_select(0, unseen))
        periods = periods.index_add_(0, unseen, presence.together(a, b, log_decay).to(weights))
        total = total.index_add_(0, new_rows, gained)
        return MemoryState(keys, total, periods, presence, batch, names)


def _same_graphs(batch: Tensor | None, earlier: Tensor | None) -> bool:
    """A snapshot that is no batch is like a batch of one graph."""
    if batch is None or earlier is None:
        return not any(graphs is not None and graphs.any() for graphs in (batch, earlier))
    return torch.equal(batch, earlier)


def _agreed_names(known: tuple[str, ...], given: tuple[str, ...]) -> tuple[str, ...]:
    """The longer of the two, if no number stands for two individuals."""
    shorter, longer = sorted([known, given], key=len)
    if shorter != longer[: len(shorter)]:
        node = next(number for number in range(len(shorter)) if known[number] != given[number])
        raise ArgumentError(
            f"Node {node} is {known[node]!r} in the state, and {given[node]!r} in this snapshot. "
            "A reader numbers the nodes anew each time. Keep the numbers with signal = "
            "signal.append(later), and take that signal's new snapshots; or start with state=None."
        )
    return longer


def _present(snapshot: Data, keys: Tensor, at_least: int) -> Tensor:
    present = keys.new_zeros(max(snapshot.num_nodes, at_least), dtype=torch.bool)
    if (stated := getattr(snapshot, "present", None)) is not None:
        present[: len(stated)] = stated.bool()
    return present.index_fill_(0, as_index(keys).flatten(), True)
