"""Weights that are given and not fitted, described as a fit would be."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_choice
from ..nn import FIXED_FUSIONS, FixedFusion, Fusion, LinearFusion
from ..objectives import Terms
from ..signal import MultiplexSignal
from ._fit import FitResult
from ._settings import FitSettings

GivenLayer: TypeAlias = Fusion | Literal["unlearned", "equal", "binary"] | Sequence[float]
"""A layer, the name of a fixed one, or a weight for each level."""


def as_layer(given: GivenLayer, num_levels: int, repeat_weight: float | None = None) -> Fusion:
    """``repeat_weight`` goes with a list of weights. By default a repeat then counts in full."""
    if isinstance(given, str):
        check_choice("A fusion that is given by name", given, FIXED_FUSIONS)
        return FIXED_FUSIONS[given](num_levels)
    if not isinstance(given, Fusion):
        if np.ndim(given) != 1:
            raise TypeError(f"layer must be a Fusion, a name or level weights; got {given!r}")
        given = FixedFusion(given, 1 if repeat_weight is None else repeat_weight)
    if given.num_levels != num_levels:
        raise ArgumentError(
            f"The signal has {num_levels} levels, and the weights {given.num_levels}"
        )
    return given


def unfitted(signal: MultiplexSignal, layer: Fusion) -> FitResult[Fusion]:
    """The weights are NaN unless the layer has one for each level."""
    weights, repeat_weight = np.full(signal.num_levels, math.nan), math.nan
    if isinstance(layer, LinearFusion):
        # Rounding hides the distance that ProxFuse keeps from the bounds of its weights.
        weights = np.round(layer.level_weights.tolist(), 6)
        repeat_weight = round(layer.repeat_weight.item(), 6)
    return FitResult(
        layer=layer,
        increments=np.diff(weights),
        level_weights=weights,
        repeat_weight=repeat_weight,
        train_loss=math.nan,
        val_loss=math.nan,
        test_loss=math.nan,
        starts=pd.DataFrame(),
        diagnostics=[],
        objective=FitSettings.objective,
        solver="none",
        level_names=signal.level_names,
        transitions={"train": [], "val": [], "test": []},
        terms=Terms(),
        reg=0,
    )
