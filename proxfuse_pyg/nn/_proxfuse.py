"""The ProxFuse layer."""

import copy
import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import Parameter
from torch.nn.functional import pad, softplus

from .._checks import ArgumentError, check_range
from ._fusion import LinearFusion

_FLOOR = 1e-8
"""A weight of 0 or 1 is stored this far inside its range, which keeps its parameter finite."""


class ProxFuse(LinearFusion):
    r"""Fuses ordered proximity levels into one edge weight, with H parameters.

    .. math::
        A = \sum_{h=1}^H W_h \, (\mathrm{raw}_h + w_\mathrm{add} \, \mathrm{repeats}_h),
        \qquad W_h = 1 + w_2 + \dots + w_h

    The increments pass through softplus and the repeat weight through a sigmoid, so any optimiser
    keeps :math:`w_h \ge 0` and :math:`0 \le w_\mathrm{add} \le 1`. A weight on one of those
    bounds, as fitted ones often are, has almost no gradient: see :meth:`for_fine_tuning`.

    Args:
        num_levels: The number of levels, H.
        increments: The initial :math:`w_2 \dots w_H`, or one value for all of them.
        repeat_weight: The initial :math:`w_\mathrm{add}`.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> layer = pf.ProxFuse(2, increments=1.0, repeat_weight=0.5)
        >>> round(layer(torch.tensor([[[3.0, 2.0], [1.0, 0.0]]])).item(), 4)
        6.0
    """

    def __init__(
        self,
        num_levels: int,
        increments: float | Sequence[float] | np.ndarray | Tensor = 0.1,
        repeat_weight: float | Tensor = 0.1,
    ) -> None:
        super().__init__(num_levels)
        values = torch.as_tensor(increments, dtype=torch.float64, device="cpu").detach()
        if values.shape not in ((), (num_levels - 1,)):
            raise ArgumentError(
                f"{num_levels} levels need {num_levels - 1} increments; got {values.tolist()}"
            )
        self._initial_increments = values.expand(num_levels - 1).tolist()
        self._initial_repeat_weight = torch.as_tensor(
            repeat_weight, dtype=torch.float64, device="cpu"
        ).item()
        for increment in self._initial_increments:
            check_range("An increment", increment)
        check_range("repeat_weight", self._initial_repeat_weight, 0, 1)
        self.increment_logits = Parameter(torch.empty(num_levels - 1))
        self.repeat_logit = Parameter(torch.empty(()))
        self.reset_parameters()

    @torch.no_grad()
    def reset_parameters(self) -> None:
        """Return to the weights that the layer was built with."""
        increments = np.maximum(self._initial_increments, _FLOOR)
        # The inverse of softplus, in a form that overflows for no increment.
        self.increment_logits.copy_(torch.from_numpy(increments + np.log(-np.expm1(-increments))))
        share = np.clip(self._initial_repeat_weight, _FLOOR, 1 - _FLOOR)
        self.repeat_logit.fill_(np.log(share / (1 - share)))

    def for_fine_tuning(self, margin: float = 0.1) -> "ProxFuse":
        """A trainable copy whose weights lie at least ``margin`` inside their bounds.

        Softplus and the sigmoid are flat at the bounds, so no optimiser moves a weight from there.

        Args:
            margin: The least increment, and the least distance of the repeat weight from 0 and 1.
                Weights that are further inside keep their values.

        Example:
            >>> import proxfuse_pyg as pf
            >>> layer = pf.ProxFuse(3, [0, 2], 1).for_fine_tuning()
            >>> [round(weight, 3) for weight in layer.level_weights.tolist()]
            [1.0, 1.1, 3.1]
        """
        check_range("margin", margin, _FLOOR, 0.5)
        layer = copy.deepcopy(self).requires_grad_(True)
        layer._start_inside(margin)  # noqa: SLF001
        return layer

    @torch.no_grad()
    def _start_inside(self, margin: float) -> None:
        """Move the weights off their bounds, and let a reset return to that place."""
        most = math.log((1 - margin) / margin)
        self.increment_logits.clamp_(min=math.log(math.expm1(margin)))
        self.repeat_logit.clamp_(-most, most)
        if not self.repeat_logit.is_meta:
            self._initial_increments = self.increments.tolist()
            self._initial_repeat_weight = self.repeat_weight.item()

    @property
    def increments(self) -> Tensor:
        """``[H - 1]``: what each level adds to the one before."""
        return softplus(self.increment_logits)

    @property
    def level_weights(self) -> Tensor:
        """``[H]``: the weight of each level. The first is 1."""
        return 1 + pad(self.increments, (1, 0)).cumsum(0)

    @property
    def repeat_weight(self) -> Tensor:
        """The worth of a repeat, as a share of a first observation."""
        return self.repeat_logit.sigmoid()
