"""The methods that can be compared, by name."""

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import torch

from .._checks import ArgumentError, check_choice, check_count
from ..nn import FIXED_FUSIONS, LinkForecaster, MLPFusion, ProxFuse, SoftmaxFusion
from ..objectives import ObjectiveName
from ._recall import RecallName

RankerName = Literal["tuned", "katz", "forecast"]
Layer: TypeAlias = torch.nn.Module
"""A ``Fusion``, or a module that is called as a ``LinkForecaster`` is."""
OwnFusion: TypeAlias = Layer | Callable[[int], Layer]
"""A layer, which is copied for each seed, or what makes one from the number of levels."""
Methods: TypeAlias = Iterable[str | OwnFusion] | Mapping[str, str | OwnFusion]


@dataclass(frozen=True)
class Method:
    """How one row of the comparison is made."""

    make: Callable[[int], Layer] = ProxFuse
    """A fusion goes in front of the cell that all share. A forecaster is a model of its own."""
    fitted_by: ObjectiveName | None = None
    """If given, the fusion is fitted first. It is then frozen, except in a forecaster."""
    adds_consistency: bool = False
    recall: RecallName | None = None
    """If given, this baseline takes the place of the network."""
    ranker: RankerName | None = None
    """If given, this scorer of the pairs' histories does."""


METHODS = {
    "proxfuse": Method(fitted_by="consistency"),
    "reliability": Method(fitted_by="reliability"),
    **{name: Method(layer) for name, layer in FIXED_FUSIONS.items()},
    "softmax": Method(SoftmaxFusion),
    "mlp": Method(MLPFusion),
    "end_to_end": Method(),
    "joint": Method(adds_consistency=True),
    "last": Method(fitted_by="reliability", recall="last"),
    "edgebank": Method(FIXED_FUSIONS["binary"], recall="edgebank"),
    "decay": Method(fitted_by="reliability", recall="decay"),
    "memory": Method(LinkForecaster, fitted_by="reliability"),
    "tuned": Method(ranker="tuned"),
    "katz": Method(ranker="katz"),
    "forecast": Method(ranker="forecast"),
}


def chosen_methods(methods: Methods | None) -> dict[str, Method]:
    """Each row's name and method."""
    if methods is None:
        return METHODS
    if isinstance(methods, Mapping):
        named = list(methods.items())
    else:
        named = [(_name(method), method) for method in methods]
    check_count("The number of methods", len(named))
    for name, method in named:
        if dict(named)[name] != method:
            raise ArgumentError(f"Two methods are called {name!r}. Pass a dict that names each.")
    return {name: _method(method) for name, method in named}


def _name(method: str | OwnFusion) -> str:
    if isinstance(method, str):
        return method
    return getattr(method, "__name__", type(method).__name__)


def _method(method: str | OwnFusion) -> Method:
    if isinstance(method, Layer):
        return Method(partial(_copied, method))
    if callable(method):
        return Method(method)
    check_choice("A method", method, METHODS)
    return METHODS[method]


def _copied(layer: Layer, num_levels: int) -> Layer:
    return copy.deepcopy(layer)
