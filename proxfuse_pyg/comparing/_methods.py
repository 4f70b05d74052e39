"""The rows of a comparison: ours by name, and the user's own."""

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias, TypeVar

import torch
from torch import Tensor
from torch.nn.parameter import is_lazy

from .._checks import ArgumentError, InputWarning, check_choice, check_count, name_of, takes
from ..nn import (
    FIXED_FUSIONS,
    ConsistencyLoss,
    Fusion,
    LogFusion,
    MLPFusion,
    Preprocessor,
    ProxFuse,
    SoftmaxFusion,
    reset_whole,
)
from ..objectives import ObjectiveName
from ..signal import MultiplexSignal

T = TypeVar("T")
Layer: TypeAlias = torch.nn.Module
"""A ``Fusion``, or a whole model."""
OwnFusion: TypeAlias = Layer | Callable[[int], Layer]
"""A layer, which is copied and reset for each seed, or what makes one from the number of levels."""
Methods: TypeAlias = Iterable[str | OwnFusion] | Mapping[str, str | OwnFusion]


@dataclass(frozen=True)
class Method:
    """A row that is trained under the protocol."""

    source: OwnFusion = ProxFuse
    fitted_by: ObjectiveName | None = None
    """If given, the fusion is first fitted by this objective, without labels."""
    adds_consistency: bool = False
    note: str = ""
    """How the row differs from the others."""
    is_own: bool = False

    def make(self, name: str, num_levels: int) -> tuple[Layer, list[str]]:
        """A layer with fresh parameters, and the notes on its row."""
        notes = [self.note] if self.note else []
        if isinstance(self.source, Layer):
            layer, kept = fresh_copy(self.source)
            if kept:
                notes.append(f"Each seed starts from the given {_some(kept)}.")
        elif takes(self.source, num_levels):
            layer = self.source(num_levels)
        else:
            raise ArgumentError(
                f"The method {name!r} cannot be made from the number of levels alone. Give an "
                "instance of it, or a function such as lambda num_levels: ..."
            )

        if not isinstance(layer, Layer):
            raise TypeError(f"The method {name!r} must make a torch module; got {layer!r:.80}")
        fusion = layer.fusion if isinstance(layer, Preprocessor) else layer
        if isinstance(fusion, Fusion) and fusion.num_levels != num_levels:
            raise ArgumentError(
                f"The method {name!r} fuses {fusion.num_levels} levels; the signal has {num_levels}"
            )
        return layer, notes

    def check_fresh(self, name: str, num_levels: int) -> None:
        """Warn of a function that hands out the same parameters again, to be trained further."""
        if self.is_own and not isinstance(self.source, Layer):
            one, other = (set(self.make(name, num_levels)[0].parameters()) for _ in range(2))
            if any(parameter.requires_grad for parameter in one & other):
                warnings.warn(
                    f"The method {name!r} makes models that share parameters, so each seed goes "
                    "on from the last. Give the model itself, or return copy.deepcopy(model).",
                    InputWarning,
                    stacklevel=2,
                )


_FITTED = "The fusion is fitted without labels, and then frozen."
FUSIONS = {
    "proxfuse": Method(fitted_by="consistency", note=_FITTED),
    "reliability": Method(fitted_by="reliability", note=_FITTED),
    **{name: Method(layer) for name, layer in FIXED_FUSIONS.items()},
    "log": Method(LogFusion),
    "softmax": Method(SoftmaxFusion),
    "mlp": Method(MLPFusion),
    "end_to_end": Method(),
    "joint": Method(adds_consistency=True, note="ConsistencyLoss is added to the loss."),
}


def chosen_methods(methods: Methods | None, built_in: Mapping[str, T]) -> dict[str, T | Method]:
    """Each row's name and method. By default all that are built in."""
    if methods is None:
        return dict(built_in)
    chosen: dict[str, T | Method] = {}
    for name, method in by_name("method", methods).items():
        if callable(method):
            chosen[name] = Method(method, is_own=True)
        else:
            check_choice("A method", method, built_in)
            chosen[name] = built_in[str(method)]
    return chosen


def by_name(kind: str, things: Iterable[T] | Mapping[str, T]) -> dict[str, T]:
    """Methods or cells under the names that the table shows."""
    if isinstance(things, Mapping):
        named = dict(things)
    elif isinstance(things, str) or not isinstance(things, Iterable):
        raise ArgumentError(f"Give the {kind}s as a list or a dict; got {things!r:.80}")
    else:
        named = {}
        for thing in things:
            if named.setdefault(name := name_of(thing), thing) != thing:
                raise ArgumentError(
                    f"Two {kind}s are called {name!r}. Pass a dict that names each."
                )
    check_count(f"The number of {kind}s", len(named))
    return named


@torch.no_grad()
def fresh_copy(given: Layer) -> tuple[Layer, list[str]]:
    """A copy whose trainable parameters are drawn anew. What was frozen stays as it is.

    Returns:
        The copy, and the names of the trainable parameters that are the same after the reset.
    """
    layer = _copied(given)
    frozen = {name: tensor.clone() for name, tensor in _frozen_tensors(layer).items()}
    before = {name: p.clone() for name, p in layer.named_parameters() if _is_particular(p)}
    reset_whole(layer)
    after = dict(layer.named_parameters())
    kept = [name for name, values in before.items() if values.equal(after[name])]

    now = dict(layer.named_buffers()) | after
    for name, values in frozen.items():
        now[name].copy_(values).requires_grad_(False)
    return layer, kept


def _copied(given: Layer) -> Layer:
    """A model that has been run may hold its last outputs, which ``deepcopy`` alone refuses."""
    held = [value for part in given.modules() for value in (*vars(part).values(), *part.buffers())]
    outputs = [value for value in held if isinstance(value, Tensor) and not value.is_leaf]
    return copy.deepcopy(given, {id(output): output.detach().clone() for output in outputs})


def _is_particular(parameter: Tensor) -> bool:
    """Whether it is trainable, with values other than the zeros or ones that any layer may have."""
    if not parameter.requires_grad or is_lazy(parameter) or parameter.is_meta:
        return False
    return bool(parameter.any() and (parameter != 1).any())


def _frozen_tensors(layer: Layer) -> dict[str, Tensor]:
    """The frozen parameters, and the buffers of each part that has no other kind."""
    frozen: dict[str, Tensor] = {n: p for n, p in layer.named_parameters() if not p.requires_grad}
    for prefix, part in layer.named_modules():
        if not any(parameter.requires_grad for parameter in part.parameters()):
            frozen.update(part.named_buffers(prefix))
    return frozen


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"


def count_parameters(module: torch.nn.Module) -> int:
    """The numbers that it can learn."""
    return sum(p.numel() for p in module.parameters() if p.requires_grad and not is_lazy(p))


def consistency_term(fusion: Fusion, known: MultiplexSignal) -> Callable[[], Tensor]:
    """``ConsistencyLoss``, scaled to start at 1, so that it weighs about as much as the task's."""
    loss = partial(ConsistencyLoss(), fusion, known)
    scale = loss().detach().clamp(min=1e-12)
    return lambda: loss() / scale
