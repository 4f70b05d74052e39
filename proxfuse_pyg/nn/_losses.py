"""The losses as modules, to be added to a task's loss."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from .._checks import check_range
from ..signal import MultiplexSignal
from ..signal._multiplex import as_signal
from ._consistency import Consistency, Terms
from ._fusion import Fusion, LinearFusion
from ._proxfuse import ProxFuse
from ._reliability import Reliability
from ._transitions import find_transitions

T = TypeVar("T")
_PREPARED: WeakKeyDictionary[MultiplexSignal, dict[Hashable, Any]] = WeakKeyDictionary()


class ConsistencyLoss(torch.nn.Module):
    r"""The paper's loss: consecutive periods should have like similarities and like degrees.

    .. math::
        \mathrm{sim} \cdot \overline{(S_t - S_{t+1})^2}
        + \mathrm{deg} \cdot \overline{(d_t - d_{t+1})^2}
        + \frac{\mathrm{reg}}{H} \Big(w_\mathrm{add}^2 + \sum_{h \ge 2} w_h^2\Big)

    :math:`S` holds the cosines between rows of the fused adjacency, and :math:`d` each node's share
    of the total weight, both among the nodes present in the two periods. Call it as
    ``loss(layer, signal)`` with any fusion layer; only ``ProxFuse`` has the penalty. It has first
    derivatives only. The work of preparing a ``MultiplexSignal`` is kept while that signal lives.

    Args:
        sim: The factor of the similarity term.
        deg: The factor of the degree term.
        reg: The factor of the penalty.
        reduction: ``"mean"`` or ``"sum"`` over the entries of a transition.
        solver: ``"dense"`` or ``"sparse"`` (exact), ``"probes"`` (an estimate), or ``"auto"``.
        probes: The number of probe vectors. By default 16, falling to 4 at 100,000 nodes.
        seed: The seed of the probe vectors.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3).get_dataset()
        >>> pf.ConsistencyLoss(reg=0)(pf.ProxFuse(2, 1.0, 0.3), signal).item() < 1e-12
        True
    """

    def __init__(
        self,
        sim: float = 1.0,
        deg: float = 1.0,
        reg: float = 1e-3,
        reduction: str = "mean",
        *,
        solver: str = "auto",
        probes: int | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__()
        check_range("reg", reg)
        self.sim, self.deg, self.reg, self.reduction = sim, deg, reg, reduction
        self.solver, self.probes, self.seed = solver, probes, seed
        self._terms()

    def forward(self, layer: Fusion, signal: Any) -> Tensor:
        """The mean loss over the signal's transitions, plus the penalty."""
        signal, terms = as_signal(signal), self._terms()
        parameter = next(layer.parameters(), torch.empty(0))
        like = parameter.new_empty(0, dtype=torch.promote_types(parameter.dtype, torch.float32))
        loss = _prepared(
            signal,
            (terms, like.dtype, like.device),
            lambda: Consistency(signal, find_transitions(signal), terms, like),
        )
        weights = [layer(block.edge_attr).to(like.dtype) for block in loss.blocks]
        with torch.autocast("cuda" if like.is_cuda else "cpu", enabled=False):
            parts = [_BlockLoss.apply(w, loss, number) for number, w in enumerate(weights)]
        return torch.stack(parts).sum() + self.reg * _penalty(layer)

    def _terms(self) -> Terms:
        return Terms(self.sim, self.deg, self.reduction, self.solver, self.probes, self.seed)


class ReliabilityLoss(torch.nn.Module):
    r"""The mean of :math:`1 - r` over transitions, plus the penalty of :class:`ConsistencyLoss`.

    :math:`r` is Pearson's correlation between the two periods' fused weights, over all pairs of the
    nodes present in both. It is unmoved by what all pairs share, so a network gains nothing by
    being dense. Call it as ``loss(layer, signal)`` with a layer that has level weights.

    Args:
        reg: The factor of the penalty.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3).get_dataset()
        >>> pf.ReliabilityLoss(reg=0)(pf.ProxFuse(2, 1.0, 0.3), signal).item() < 1e-6
        True
    """

    def __init__(self, reg: float = 1e-3) -> None:
        super().__init__()
        check_range("reg", reg)
        self.reg = reg

    def forward(self, layer: LinearFusion, signal: Any) -> Tensor:
        """The mean loss over the signal's transitions, plus the penalty."""
        if not isinstance(layer, LinearFusion):
            raise TypeError(f"This loss needs level weights, which {type(layer).__name__} lacks")
        signal = as_signal(signal)
        width = layer._checked(torch.empty(1, *signal._shape)).shape[2]
        loss = _prepared(signal, "moments", lambda: Reliability(signal, find_transitions(signal)))
        coefficients = layer._coefficients(width)
        dtype = torch.promote_types(coefficients.dtype, torch.float32)
        return loss.evaluate(coefficients.to(dtype)).mean() + self.reg * _penalty(layer)


class _BlockLoss(torch.autograd.Function):
    """Finds the gradient along with the value, so that no block's matrices outlive its turn."""

    @staticmethod
    def forward(ctx: Any, weights: Tensor, loss: Consistency, block: int) -> Tensor:
        _, value, pullback = loss.evaluate(block, weights)
        if ctx.needs_input_grad[0]:
            ctx.save_for_backward(pullback())
        return value

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        return gradient * ctx.saved_tensors[0], None, None


def _penalty(layer: Fusion) -> Tensor | float:
    if not isinstance(layer, ProxFuse):
        return 0.0
    return (layer.increments.square().sum() + layer.repeat_weight.square()) / layer.num_levels


def _prepared(signal: MultiplexSignal, key: Hashable, prepare: Callable[[], T]) -> T:
    known = _PREPARED.setdefault(signal, {})
    if key not in known:
        if len(known) > 1:
            del known[next(iter(known))]
        with torch.inference_mode(False):  # Training may follow a first call from validation.
            known[key] = prepare()
    return known[key]
