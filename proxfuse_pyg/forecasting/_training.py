"""Training and scoring on the link task.

A model is called with a fusion, the steps, and the first step to score. It yields the scores of
each step from that one on, and the earlier steps only build up its state.
"""

import copy
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor
from torch.nn import Module, Parameter
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim import Adam

from .._parallel import one_torch_thread
from .._precision import plain_torch, single_precision
from ..nn import Fusion, LinkForecaster
from ._link_model import Forecasting
from ._link_task import Step
from ._scores import pooled_precision

_RATE, _FUSION_RATE = 0.01, 0.05
_LINEAR_RATE, _FINE_RATE = 0.05, 0.02
_WARM_UP = 6
_TORCH_SEED = threading.Lock()


@contextmanager
def own_mode() -> Iterator[None]:
    """Results that depend on neither the caller's torch modes nor the number of threads."""
    with plain_torch(), single_precision(), one_torch_thread():
        yield


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Draw from torch's global generator under this seed, and leave it as it was."""
    with _TORCH_SEED, torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield


def train(
    model: Module,
    fusion: Fusion,
    steps: Sequence[Step],
    training: int,
    epochs: int,
    extra_loss: Callable[[], Tensor] | None,
) -> None:
    """Train on the first steps, and keep the state that does best on the rest."""
    linked = torch.cat([step.linked for step in steps[:training]])

    def loss() -> Tensor:
        scores = torch.cat(list(model(fusion, steps[:training])))
        task = binary_cross_entropy_with_logits(scores, linked)
        return task if extra_loss is None else task + extra_loss()

    optimizer = _adam((model.parameters(), _RATE), (fusion.parameters(), _FUSION_RATE))
    _keep_best(model, fusion, steps, training, _epochs(optimizer, loss, epochs))


def train_forecaster(
    forecaster: Module,
    steps: Sequence[Step],
    sampled: Sequence[Step],
    training: int,
    epochs: int,
) -> None:
    """Like ``train``, and then for a fifth as long on the validation steps too.

    Those are the only ones in which the memory is as full as it will be in use.

    Args:
        forecaster: The model.
        steps: The training and validation steps, the latter as they are asked for choosing.
        sampled: The same steps, each with a sample of links and non-links.
        training: The number of training steps.
        epochs: The length of the first stage.
    """
    if not any(parameter.requires_grad for parameter in forecaster.parameters()):
        return
    _leave_inference_mode(forecaster)
    model, optimizer = Forecasting(forecaster), _adam(*_rates(forecaster))
    first_stage = _epochs(optimizer, lambda: _ranking_loss(model, sampled[:training]), epochs)
    _keep_best(model, None, steps, training, first_stage)
    for _ in _epochs(optimizer, lambda: _ranking_loss(model, sampled), epochs // 5):
        pass


def _leave_inference_mode(model: Module) -> None:
    """Tensors that were made in inference mode can never be trained, but copies of them can."""
    if any(parameter.is_inference() for parameter in model.parameters()):
        model.load_state_dict(copy.deepcopy(model.state_dict()), assign=True)


def _rates(forecaster: Module) -> list[tuple[Iterable[Parameter], float]]:
    """Its parameters in groups, each with its learning rate."""
    if not isinstance(forecaster, LinkForecaster):
        return [(forecaster.parameters(), _RATE)]
    linear = [*forecaster.linear.parameters()]
    fine = [*forecaster.fusion.parameters(), *forecaster.memory.parameters()]
    rest = [p for p in forecaster.parameters() if not any(p is other for other in linear + fine)]
    return [(rest, _RATE), (linear, _LINEAR_RATE), (fine, _FINE_RATE)]


@torch.no_grad()
def predictions(
    model: Module, fusion: Fusion | None, steps: Sequence[Step], first: int
) -> list[np.ndarray]:
    """The scores of each step from ``first`` on."""
    return [scores.double().numpy() for scores in model(fusion, steps, first)]


def average_precision(
    model: Module, fusion: Fusion | None, steps: Sequence[Step], first: int
) -> float:
    """Over the pairs of all steps from ``first`` on, pooled."""
    questions = [step.question for step in steps[first:]]
    return pooled_precision(questions, predictions(model, fusion, steps, first))


def _ranking_loss(model: Forecasting, steps: Sequence[Step]) -> Tensor:
    """Cross-entropy that asks which pairs will be linked, and not how many.

    Each step's own odds are added to its scores. The first steps, whose memory is nearly empty,
    count less.
    """
    scores, weights = [], []
    for number, (step, logits) in enumerate(zip(steps, model(None, steps), strict=True), 1):
        links = step.linked.sum()
        scores.append(logits + torch.log((links + 1) / (len(logits) - links + 1)))
        weights.append(torch.full_like(logits, min(number, _WARM_UP)))
    linked, weight = torch.cat([step.linked for step in steps]), torch.cat(weights)
    return binary_cross_entropy_with_logits(
        torch.cat(scores), linked.to(weight), weight / weight.mean()
    )


def _adam(*groups: tuple[Iterable[Parameter], float]) -> Adam:
    return Adam(
        [{"params": [p for p in group if p.requires_grad], "lr": lr} for group, lr in groups]
    )


def _epochs(optimizer: Adam, loss: Callable[[], Tensor], epochs: int) -> Iterator[None]:
    """Take the steps, and pause after every tenth and after the last."""
    for epoch in range(1, epochs + 1):
        optimizer.zero_grad()
        loss().backward()
        optimizer.step()
        if epoch % 10 == 0 or epoch == epochs:
            yield


def _keep_best(
    model: Module,
    fusion: Fusion | None,
    steps: Sequence[Step],
    training: int,
    pauses: Iterator[None],
) -> None:
    both = torch.nn.ModuleList([model] if fusion is None else [model, fusion])
    best, best_score = both.state_dict(), -np.inf
    for _ in pauses:
        if (score := average_precision(model, fusion, steps, training)) >= best_score:
            best, best_score = copy.deepcopy(both.state_dict()), score
    both.load_state_dict(best)
