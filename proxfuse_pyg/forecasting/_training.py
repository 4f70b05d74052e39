"""The one way in which a torch model is run and trained on the link task.

A model is called as a ``LinkForecaster`` is. Each pass starts with the state ``None``, and gives
it each period once, with all of that period's pairs.
"""

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import Module
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.nn.parameter import is_lazy
from torch.optim import Adam

from .._checks import ArgumentError, InputWarning, takes
from ..comparing import Period, check_numbers, described, seeded, start_training, to_numpy
from ..nn import EdgeMemory, Fusion
from ._link_task import LinkStep, LinkTask

RATE = 0.01
_EDGE_RATE = 0.05
"""For the weights of levels and of time. They are few, and have far to go on their own scale."""
_CHECK_EVERY = 10
_CALL = "model(snapshot, pairs, state, elapsed)"


class Kept(NamedTuple):
    """The state that training ended with."""

    epoch: float
    """NaN if there was nothing to train."""
    precision: float
    """On the validation steps. NaN if they have no link."""


def predict(
    model: Module, name: str, periods: Iterable[Period], asked: Mapping[int, Tensor]
) -> list[Tensor]:
    """One pass through the periods, as far as the last that is asked about.

    Args:
        model: The model, in the mode in which it is to run.
        name: What an error calls it.
        periods: The periods, on the model's device.
        asked: The pairs ``[2, P]`` to score, by the position of a period.

    Returns:
        ``[P]`` logits for each of those periods.
    """
    state, found, last = None, [], max(asked)
    for position, snapshot, elapsed, n_id in periods:
        edges = snapshot.edge_index
        pairs = asked.get(position, edges[:, :0]).to(edges.device, copy=True)
        if n_id is not None:
            pairs = torch.searchsorted(n_id, pairs.contiguous())
        # Copies, so that a model which changes its input cannot change the next pass.
        logits, state = _checked(model(snapshot.clone(), pairs, state, elapsed), name)
        if position in asked:
            found.append(_checked_logits(logits, pairs, name))
        if position == last:
            break
    return found


@torch.no_grad()
def evaluate(
    model: Module, name: str, periods: Iterable[Period], asked: Mapping[int, Tensor]
) -> list[np.ndarray]:
    """The same pass in evaluation mode, for scoring."""
    model.eval()
    return [to_numpy(logits) for logits in predict(model, name, periods, asked)]


def try_model(model: Module, name: str, periods: Sequence[Period], task: LinkTask) -> None:
    """Run a model on the first steps, so that a mistake in it shows before any training."""
    if not takes(model.forward, "snapshot", "pairs", "state", "elapsed"):
        raise ArgumentError(f"The model {name!r} cannot be called as {_CALL}")
    model.eval()
    asked = pairs_of([[*task.train, *task.validation][1]])  # The first period then has no pairs.
    with seeded(0), torch.no_grad():
        (logits,) = predict(model, name, periods, asked)
    if logits.is_meta:
        return
    check_numbers(f"The model {name!r}", to_numpy(logits))

    with seeded(0), torch.no_grad():
        (again,) = predict(model, name, periods, asked)
    if not torch.allclose(logits, again, rtol=1e-3, atol=1e-4):
        warnings.warn(
            f"The model {name!r} gives other scores in a second pass, so it keeps data in itself "
            "and will know later periods in training. Clear that data when the state is None.",
            InputWarning,
            stacklevel=2,
        )


def pairs_of(steps: Sequence[LinkStep]) -> dict[int, Tensor]:
    return {step.position: step.pairs for step in steps}


def train(
    model: Module,
    name: str,
    periods: Sequence[Period],
    task: LinkTask,
    epochs: int,
    rate: float = RATE,
    extra_loss: Callable[[], Tensor] | None = None,
) -> Kept:
    """Train on the training steps, and keep the state that does best on the validation steps.

    An epoch is one pass and one step of Adam. The state is judged after every tenth, and the last.
    """
    training, validation = pairs_of(task.train), pairs_of(task.validation)

    def precision() -> float:
        scores = evaluate(model, name, periods, validation)
        if any(np.isnan(array).any() for array in scores):
            return -np.inf  # It has diverged, so an earlier state wins.
        return task.score(scores, "validation")["transition_precision"]

    if not any(parameter.requires_grad for parameter in model.parameters()):
        return Kept(np.nan, precision())
    _leave_inference_mode(model)
    optimizer = _optimizer(model, rate)
    linked = torch.cat([step.linked for step in task.train])

    best, best_state = Kept(0, -np.inf), {}
    for epoch in range(1, epochs + 1):
        start_training(model)
        optimizer.zero_grad()
        logits = torch.cat(predict(model, name, periods, training))
        loss = binary_cross_entropy_with_logits(logits, linked.to(logits))
        if not loss.requires_grad:
            raise ArgumentError(f"The scores of {name!r} pass no gradient to its parameters")
        (loss if extra_loss is None else loss + extra_loss()).backward()
        optimizer.step()

        if epoch % _CHECK_EVERY == 0 or epoch == epochs:
            found = Kept(epoch, precision())
            # A tie goes to the later state. So does NaN, where there is no link to choose by.
            if not found.precision < best.precision:
                best, best_state = found, copy.deepcopy(model.state_dict())
    model.load_state_dict(best_state)
    return best


def _optimizer(model: Module, rate: float) -> Adam:
    layers = [part for part in model.modules() if isinstance(part, Fusion | EdgeMemory)]
    on_edges = {parameter for layer in layers for parameter in layer.parameters()}
    trainable = [parameter for parameter in model.parameters() if parameter.requires_grad]
    return Adam(
        [
            {"params": [p for p in trainable if p not in on_edges], "lr": rate},
            {"params": [p for p in trainable if p in on_edges], "lr": _EDGE_RATE},
        ]
    )


def _leave_inference_mode(model: Module) -> None:
    """Tensors that were made in inference mode can never be trained, but copies of them can."""
    if any(not is_lazy(p) and p.is_inference() for p in model.parameters()):
        model.load_state_dict(copy.deepcopy(model.state_dict()), assign=True)


def _checked(result: object, name: str) -> tuple[object, object]:
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise ArgumentError(
            f"The model {name!r} must return (logits, state) from {_CALL}; got {described(result)}"
        )
    return result[0], result[1]


def _checked_logits(logits: object, pairs: Tensor, name: str) -> Tensor:
    if not isinstance(logits, Tensor) or logits.shape != pairs.shape[1:]:
        raise ArgumentError(
            f"The model {name!r} must return one logit for each pair, in the shape "
            f"[{pairs.shape[1]}]; got {described(logits)}"
        )
    return logits
