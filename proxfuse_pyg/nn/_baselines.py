"""Other ways to fuse levels, with the interface of ProxFuse."""

from collections.abc import Callable, Sequence

import torch
from torch import Tensor
from torch.nn import Linear, Parameter, ReLU, Sequential, Sigmoid
from torch.nn.functional import pad

from .._checks import ArgumentError, check_range
from ._fusion import Fusion, LinearFusion
from ._proxfuse import ProxFuse


class UnlearnedFusion(ProxFuse):
    """The paper's *unlearned* baseline: every increment and the repeat weight fixed at 0.1.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.UnlearnedFusion(2)(torch.tensor([[1.0, 10.0]]))
        tensor([12.])
    """

    def __init__(self, num_levels: int) -> None:
        super().__init__(num_levels, 0.1, 0.1)
        self.requires_grad_(False)


class EqualFusion(ProxFuse):
    """Every observation counts 1, whatever its level and whether or not it is a repeat.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.EqualFusion(2)(torch.tensor([[1.0, 10.0]]))
        tensor([11.])
    """

    def __init__(self, num_levels: int) -> None:
        super().__init__(num_levels, 0.0, 1.0)
        self.requires_grad_(False)


class FixedFusion(LinearFusion):
    """Weights of your own choice, which need not rise with the level. Nothing is learned.

    Args:
        level_weights: ``[H]`` the weight of each level, farthest first.
        repeat_weight: The worth of a repeat, from 0 to 1.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.FixedFusion([1, 5])(torch.tensor([[1.0, 10.0]]))
        tensor([51.])
    """

    weights: Tensor

    def __init__(self, level_weights: Sequence[float], repeat_weight: float = 1.0) -> None:
        super().__init__(len(level_weights))
        weights = [float(weight) for weight in level_weights]
        for weight in weights:
            check_range("A level weight", weight)
        if not any(weights):
            raise ArgumentError(f"Some level weight must be above 0; got {weights}")
        check_range("repeat_weight", repeat_weight, 0, 1)
        self.register_buffer("weights", torch.tensor([*weights, float(repeat_weight)]))

    @property
    def level_weights(self) -> Tensor:
        """``[H]``: as given."""
        return self.weights[:-1]

    @property
    def repeat_weight(self) -> Tensor:
        """As given."""
        return self.weights[-1]


class BinaryFusion(Fusion):
    """The paper's *binary* baseline: weight 1 for a pair that was observed at all.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.BinaryFusion(2)(torch.tensor([[1.0, 10.0]]))
        tensor([1.])
    """

    def weigh(self, edge_attr: Tensor) -> Tensor:
        """1 for each edge that has any count.

        Args:
            edge_attr: ``[E, H, 2]`` raw counts and repeats, or ``[E, H, 1]`` without repeats.
        """
        dtype = edge_attr.dtype if edge_attr.is_floating_point() else torch.get_default_dtype()
        return (edge_attr > 0).flatten(1).any(dim=1).to(dtype)


class LogFusion(Fusion):
    """The log of 1 plus the number of observations, whatever their level.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.LogFusion(2)(torch.tensor([[1.0, 10.0]])).exp().round()
        tensor([12.])
    """

    def weigh(self, edge_attr: Tensor) -> Tensor:
        """``log(1 + raw counts + repeats)`` for each edge.

        Args:
            edge_attr: ``[E, H, 2]`` raw counts and repeats, or ``[E, H, 1]`` without repeats.
        """
        return edge_attr.sum(dim=(1, 2)).log1p()


class SoftmaxFusion(LinearFusion):
    """A learned softmax over the levels, as in Graph Transformer Networks. It ignores their order.

    Args:
        num_levels: The number of levels.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.SoftmaxFusion(2).level_weights.tolist()
        [0.5, 0.5]
    """

    def __init__(self, num_levels: int) -> None:
        super().__init__(num_levels)
        self.level_logits = Parameter(torch.zeros(num_levels))
        self.repeat_logit = Parameter(torch.zeros(()))

    def reset_parameters(self) -> None:
        """Return to equal levels and a repeat weight of 0.5."""
        for parameter in self.parameters():
            torch.nn.init.zeros_(parameter)

    @property
    def level_weights(self) -> Tensor:
        """``[H]``: the weight of each level. They sum to 1."""
        return self.level_logits.softmax(0)

    @property
    def repeat_weight(self) -> Tensor:
        """The worth of a repeat, as a share of a first observation."""
        return self.repeat_logit.sigmoid()


class MLPFusion(Fusion):
    """A perceptron on each edge's counts, as in PyG's ``PDNConv``.

    It sees ``log(1 + count)``, because plain counts saturate its sigmoid.

    Args:
        num_levels: The number of levels, H.
        hidden_channels: The size of its one hidden layer.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> pf.MLPFusion(2)(torch.ones(5, 2, 2)).shape
        torch.Size([5])
    """

    def __init__(self, num_levels: int, hidden_channels: int = 16) -> None:
        super().__init__(num_levels)
        self.mlp = Sequential(
            Linear(2 * num_levels, hidden_channels), ReLU(), Linear(hidden_channels, 1), Sigmoid()
        )

    def reset_parameters(self) -> None:
        """Draw new random weights."""
        for module in self.mlp:
            if isinstance(module, Linear):
                module.reset_parameters()

    def weigh(self, edge_attr: Tensor) -> Tensor:
        """A weight between 0 and 1 for each edge.

        Args:
            edge_attr: ``[E, H, 2]`` raw counts and repeats, or ``[E, H, 1]`` without repeats.
        """
        dtype = next(self.parameters()).dtype
        counts = pad(edge_attr, (0, 2 - edge_attr.shape[2])).flatten(1).to(dtype)
        return self.mlp(counts.log1p()).squeeze(1).to(torch.promote_types(dtype, edge_attr.dtype))


FIXED_FUSIONS: dict[str, Callable[[int], Fusion]] = {
    "unlearned": UnlearnedFusion,
    "equal": EqualFusion,
    "binary": BinaryFusion,
}
