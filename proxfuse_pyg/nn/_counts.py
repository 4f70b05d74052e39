"""The check that edge attributes are counts."""

import torch
from torch import Tensor

from .._checks import ArgumentError


def check_counts(edge_attr: Tensor) -> None:
    """Refuse a value that is negative or not finite, wherever there are values to look at."""
    # A recorded graph cannot branch on values. Even len() would fix its number of edges.
    is_recorded = torch.compiler.is_compiling() or torch.jit.is_tracing()
    if not (is_recorded or edge_attr.is_meta) and edge_attr.numel():
        _Check.apply(edge_attr.detach())


class _Check(torch.autograd.Function):
    """Under ``vmap``, only such a function is given the plain values, and so may branch on them."""

    @staticmethod
    def forward(values: Tensor) -> None:
        least, most = (bound.item() for bound in values.aminmax())
        if not 0 <= least <= most < torch.inf:
            raise ArgumentError(
                "edge_attr must hold counts or other amounts that are finite and not negative; got "
                f"{most if least >= 0 else least:g}. Such a weight gives NaN in a graph layer, so "
                "fill in what is missing, and scale the attributes without centring them."
            )

    @staticmethod
    def setup_context(*_: object) -> None:
        """There is no gradient to prepare for."""

    @staticmethod
    def vmap(_info: object, _axes: object, values: Tensor) -> tuple[None, None]:
        _Check.apply(values)
        return None, None
