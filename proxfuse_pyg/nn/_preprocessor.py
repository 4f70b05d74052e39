"""The Preprocessor: fusion, memory and diffusion in one layer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypeVar

import torch

from .._checks import ArgumentError, check_range
from ._diffusion import EdgeDiffusion
from ._fusion import Fusion
from ._memory import EdgeMemory, MemoryState
from ._proxfuse import ProxFuse
from ._reset import reset_parts
from ._snapshots import check_snapshot, weight_name

if TYPE_CHECKING:
    from torch_geometric.data import Data

Step = TypeVar("Step", bound=torch.nn.Module)


class Preprocessor(torch.nn.Module):
    """Prepares each snapshot for a recurrent cell: it fuses the levels, then time, then paths.

    A cell sees one period and one step of the graph at a time. :class:`EdgeMemory` gives it the
    past, and :class:`EdgeDiffusion` the neighbourhood. The layer works untrained, and a gradient
    reaches its level weights and its decay. It holds no data.

    Args:
        num_levels: The number of levels, H.
        fusion: By default a new :class:`ProxFuse`.
        memory: By default a new :class:`EdgeMemory`. ``False`` leaves it out.
        diffusion: By default a new :class:`EdgeDiffusion`. ``False`` leaves it out.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0], [1]], [[1], [2]]], [[[3, 0]], [[1, 2]]])
        >>> prepare, state = pf.Preprocessor(signal.num_levels), None
        >>> for snapshot in signal:
        ...     snapshot, state = prepare(snapshot, state)
        >>> snapshot
        Data(edge_index=[2, 6], edge_attr=[6], num_nodes=3)
    """

    _version = 1  # The state_dict format. Torch stores it in the dict's metadata.

    def __init__(
        self,
        num_levels: int,
        *,
        fusion: Fusion | None = None,
        memory: EdgeMemory | Literal[False] | None = None,
        diffusion: EdgeDiffusion | Literal[False] | None = None,
    ) -> None:
        super().__init__()
        self.fusion = ProxFuse(num_levels) if fusion is None else fusion
        if not isinstance(self.fusion, Fusion):
            raise TypeError(f"fusion must be a Fusion, such as EqualFusion(H); got {fusion!r:.80}")
        if self.fusion.num_levels != num_levels:
            raise ArgumentError(f"The fusion has {self.fusion.num_levels} levels, not {num_levels}")
        self.memory = _step("memory", memory, EdgeMemory)
        self.diffusion = _step("diffusion", diffusion, EdgeDiffusion)

    def reset_parameters(self) -> None:
        """Return each step to the values that it was built with."""
        reset_parts(self)

    def forward(
        self, snapshot: Data, state: MemoryState | None = None, elapsed: float = 1.0
    ) -> tuple[Data, MemoryState | None]:
        """Prepare one period.

        Args:
            snapshot: A ``Data`` or ``Batch`` whose ``edge_attr``, or else ``edge_weight``, is
                ``[E, H, 2]`` or ``[E, H]``. Without either, every edge weighs 1.
            state: What the last call returned, or ``None`` at the start of a sequence.
            elapsed: The time since the last snapshot, in periods.

        Returns:
            A shallow copy with new edges and one weight for each, and the new state. Without a
            memory, that is ``None``.
        """
        check_snapshot(snapshot)
        check_range("elapsed", elapsed)
        if weight_name(snapshot) is not None:
            snapshot = self.fusion(snapshot)
        if self.memory is None:
            state = None
        else:
            snapshot, state = self.memory(snapshot, state, elapsed)
        if self.diffusion is not None:
            snapshot = self.diffusion(snapshot)
        return snapshot, state


def _step(name: str, given: Step | bool | None, default: type[Step]) -> Step | None:
    if given is None or isinstance(given, bool):
        return None if given is False else default()
    if not isinstance(given, torch.nn.Module):
        raise TypeError(f"{name} must be an {default.__name__}(), None or False; got {given!r:.80}")
    return given
