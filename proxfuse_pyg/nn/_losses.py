"""The losses as modules, to be added to a task's loss."""

import math
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Literal, Protocol, TypeVar, cast
from weakref import WeakKeyDictionary

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from .._checks import check_range, warn_of_options, whole, without_effect
from .._precision import full_precision
from ..objectives import Consistency, Form, Reduction, Reliability, Terms, find_transitions
from ..signal import MultiplexSignal, SignalLike, as_signal
from ._fusion import Fusion, LinearFusion
from ._proxfuse import ProxFuse

T = TypeVar("T")
_PREPARED: WeakKeyDictionary[MultiplexSignal, dict[Hashable, object]] = WeakKeyDictionary()


class ConsistencyLoss(torch.nn.Module):
    r"""The paper's loss: consecutive periods should have like similarities and like degrees.

    .. math::
        \mathrm{sim} \cdot \overline{(S_t - S_{t+1})^2}
        + \mathrm{deg} \cdot \overline{(d_t - d_{t+1})^2}
        + \frac{\mathrm{reg}}{H} \Big(w_\mathrm{add}^2 + \sum_{h \ge 2} w_h^2\Big)

    :math:`S` holds the cosines between rows of the fused adjacency, and :math:`d` each node's share
    of the total weight, both among the nodes present in the two periods. Call it as
    ``loss(layer, signal)`` with any fusion layer, compiled or in ``DistributedDataParallel``
    too; only ``ProxFuse`` has the penalty. It has first derivatives only. The work of preparing a
    ``MultiplexSignal`` is kept while that signal lives.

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
        reduction: Reduction = "mean",
        *,
        solver: Literal["auto"] | Form = "auto",
        probes: int | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__()
        check_range("reg", reg)
        self.sim, self.deg, self.reg, self.reduction = sim, deg, reg, reduction
        self.solver, self.probes, self.seed = solver, whole(probes), whole(seed)
        self._terms()
        if solver in ("dense", "sparse"):
            given = {"probes": probes is not None, "seed": seed != 0}
            warn_of_options(without_effect(f"with solver={solver!r}", **given))

    def forward(self, layer: torch.nn.Module, signal: SignalLike) -> Tensor:
        """The mean loss over the signal's transitions, plus the penalty.

        Args:
            layer: The fusion whose weights are judged.
            signal: The periods, with their levels.
        """
        signal, terms, fusion = as_signal(signal), self._terms(), _unwrapped(layer)
        template = _template(fusion)
        with full_precision(template.device):
            loss = _prepared(
                signal,
                (terms, template.dtype, template.device),
                lambda: Consistency(signal, find_transitions(signal), terms, template),
            )
            weights = [layer(block.edge_attr).to(template.dtype) for block in loss.blocks]
            parts = [_BlockLoss.apply(w, loss, number) for number, w in enumerate(weights)]
            return torch.stack(parts).sum() + self.reg * _penalty(fusion)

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

    def forward(self, layer: torch.nn.Module, signal: SignalLike) -> Tensor:
        """The mean loss over the signal's transitions, plus the penalty.

        Args:
            layer: The fusion whose weights are judged.
            signal: The periods, with their levels.
        """
        signal, fusion = as_signal(signal), _unwrapped(layer)
        if not isinstance(fusion, LinearFusion):
            raise TypeError(f"This loss needs level weights, which {type(fusion).__name__} lacks")
        template, shape = _template(fusion), signal.edge_value_shape
        loss = _prepared(signal, "moments", lambda: Reliability(signal, find_transitions(signal)))
        # An edge with one count in one channel weighs as much as that channel. Asking the layer,
        # and not its attributes, lets DistributedDataParallel see the forward pass.
        unit_edges = torch.eye(math.prod(shape)).to(template).view(-1, *shape)
        with full_precision(template.device):
            return loss.evaluate(layer(unit_edges)).mean() + self.reg * _penalty(fusion)


class _Context(Protocol):
    """What autograd hands to a function's two passes."""

    needs_input_grad: tuple[bool, ...]
    saved_tensors: tuple[Tensor, ...]

    def save_for_backward(self, *tensors: Tensor) -> None: ...


class _BlockLoss(torch.autograd.Function):
    """Finds the gradient along with the value, so that no block's matrices outlive its turn."""

    @staticmethod
    def forward(ctx: _Context, weights: Tensor, loss: Consistency, block: int) -> Tensor:
        _, value, pullback = loss.evaluate(block, weights)
        if ctx.needs_input_grad[0]:
            ctx.save_for_backward(pullback())
        return value

    @staticmethod
    @once_differentiable
    def backward(ctx: _Context, gradient: Tensor) -> tuple[Tensor, None, None]:
        return gradient * ctx.saved_tensors[0], None, None


def _unwrapped(layer: torch.nn.Module) -> torch.nn.Module:
    """The fusion inside the wrappers of ``torch.compile`` and ``DistributedDataParallel``."""
    return next((module for module in layer.modules() if isinstance(module, Fusion)), layer)


def _template(layer: torch.nn.Module) -> Tensor:
    """An empty tensor on the layer's device, in its dtype or else in single precision."""
    parameter = next(chain(layer.parameters(), layer.buffers()), torch.empty(0))
    return parameter.new_empty(0, dtype=torch.promote_types(parameter.dtype, torch.float32))


def _penalty(layer: torch.nn.Module) -> Tensor | float:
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
    return cast(T, known[key])
