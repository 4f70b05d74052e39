"""The weights behind affinity: which layer, and what a single observation is worth under it."""

import copy

import numpy as np
import torch

from ..fitting import FitResult, FitSettings, GivenLayer, as_layer, fit_with, unfitted
from ..nn import Fusion, UnlearnedFusion
from ..objectives import has_transitions
from ..signal import MultiplexSignal, level_totals


def choose_weights(
    signal: MultiplexSignal, layer: GivenLayer | None, seed: int
) -> FitResult[Fusion]:
    """The given layer, or else the reliability fit to all transitions if there is any to make."""
    if layer is not None:
        return unfitted(signal, as_layer(layer, signal.num_levels))
    if signal.edge_value_shape in ((), (1,)) or not has_transitions(signal):
        return unfitted(signal, UnlearnedFusion(signal.num_levels))
    return fit_with(signal, FitSettings(objective="reliability", split=None, seed=seed))


@torch.no_grad()
def single_observations(layer: Fusion) -> np.ndarray:
    """``[H]``: the weight of an edge that has one observation, at each level in turn."""
    return copy.deepcopy(layer).cpu().eval()(torch.eye(layer.num_levels)).double().numpy()


def typical_observation(signal: MultiplexSignal, weights: np.ndarray) -> float:
    """The weight of the observation that a randomly chosen unit of weight belongs to."""
    raw = np.array(
        [level["raw"] for level in level_totals(signal.edge_weights, signal.level_names)]
    )
    return float(raw @ weights**2 / (raw @ weights)) if raw @ weights > 0 else 1.0
