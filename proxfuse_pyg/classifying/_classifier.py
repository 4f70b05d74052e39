"""The network that tells classes, and its training."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import Linear, Module
from torch.nn.functional import cross_entropy

from .._checks import ArgumentError, takes
from ..comparing import Encoded, Period, check_numbers, described, start_training, to_numpy
from ..nn import Preprocessor

CHANNELS = 32
_RATE, _WEIGHT_DECAY = 0.02, 5e-4
_CALL = "module(snapshot, state, elapsed)"


class Classifier(Module):
    """An encoder that runs through all periods, and a linear layer on its last vectors."""

    def __init__(self, encoder: Module, channels: int, num_classes: int) -> None:
        super().__init__()
        self.encoder, self.head = encoder, Linear(channels, num_classes)

    def forward(self, periods: Sequence[Period]) -> Tensor:
        """``[n, classes]`` logits."""
        state = None
        for period in periods:
            # A copy, so that a module which changes its input cannot change the next pass.
            found, state = self.encoder(period.snapshot.clone(), state, period.elapsed)
        vectors = found.vectors if isinstance(found, Encoded) else found
        return self.head(vectors.float())


@torch.no_grad()
def preprocessed(layer: Preprocessor, periods: Sequence[Period]) -> list[Period]:
    """The graphs that a frozen layer gives. They are the same in every epoch."""
    state, found = None, []
    layer.eval()
    for period in periods:
        snapshot, state = layer(period.snapshot, state, period.elapsed)
        found.append(period._replace(snapshot=snapshot))
    return found


@torch.no_grad()
def own_channels(module: Module, name: str, period: Period) -> int | None:
    """The size of the vectors that a module gives the nodes, or ``None`` if it gives a graph."""
    if not takes(module.forward, "snapshot", "state", "elapsed"):
        raise ArgumentError(f"The method {name!r} is no Fusion, and cannot be called as {_CALL}")
    result = module.eval()(period.snapshot.clone(), None, period.elapsed)
    is_pair = isinstance(result, tuple | list) and len(result) == 2
    found, num_nodes = result[0] if is_pair else None, period.snapshot.num_nodes

    if isinstance(found, Tensor) and found.dim() == 2 and len(found) == num_nodes:
        return found.shape[1]
    weights = getattr(found, "edge_attr", None)
    if isinstance(weights, Tensor) and weights.dim() == 1:
        return None
    got = described(result) if not is_pair else described(found if weights is None else weights)
    raise ArgumentError(
        f"The method {name!r} must return two things from {_CALL}: either vectors of the shape "
        f"[{num_nodes}, channels] or a snapshot whose edge_attr is [E], and then its state; "
        f"got {got}"
    )


def train(
    model: Classifier,
    periods: Sequence[Period],
    told: np.ndarray,
    epochs: int,
    extra_loss: Callable[[], Tensor] | None,
) -> None:
    """Fit the examples for a fixed number of epochs. They are too few to spare any for stopping.

    Args:
        model: The model, on the periods' device.
        periods: The periods.
        told: ``[n]``: the class of each example, from 0, and -1 for the other nodes.
        epochs: Each is one pass and one step of Adam.
        extra_loss: What is added to the cross-entropy.
    """
    targets = torch.tensor(told, device=model.head.weight.device)
    trainable = [parameter for parameter in model.parameters() if parameter.requires_grad]
    optimizer = torch.optim.Adam(trainable, _RATE, weight_decay=_WEIGHT_DECAY)
    start_training(model)
    for _ in range(epochs):
        optimizer.zero_grad()
        loss = cross_entropy(model(periods), targets, ignore_index=-1)
        (loss if extra_loss is None else loss + extra_loss()).backward()
        optimizer.step()


@torch.no_grad()
def classify(model: Classifier, name: str, periods: Sequence[Period]) -> np.ndarray:
    """``[n]`` classes, found in evaluation mode."""
    logits = to_numpy(model.eval()(periods))
    check_numbers(f"The method {name!r}", logits)
    return logits.argmax(axis=1)
