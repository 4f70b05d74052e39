"""A loss and its penalty as a function of the H weights.

The weights are one vector: the increments, then the repeat weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np
import torch

from .._precision import plain_torch
from ..signal import MultiplexSignal
from ._chains import ChainedConsistency, suits_chains
from ._consistency import Consistency, Terms
from ._reliability import Reliability
from ._transitions import Transition

ObjectiveName = Literal["consistency", "reliability"]
OBJECTIVES: tuple[ObjectiveName, ...] = ("consistency", "reliability")


def level_weights(weights: np.ndarray) -> np.ndarray:
    """``W_1 ... W_H`` for each vector of weights along the last axis."""
    increments = weights[..., :-1]
    return np.concatenate([np.ones_like(weights[..., :1]), increments], axis=-1).cumsum(axis=-1)


def equal_weights(num_levels: int) -> np.ndarray:
    return np.eye(num_levels)[-1]


class Loss(Protocol):
    """A loss on some transitions. ``coefficients`` weigh an edge's flattened values."""

    def losses(self, coefficients: np.ndarray) -> np.ndarray:
        """Each transition's loss."""

    def value_and_gradient(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        """The mean loss, and its gradient."""

    def resampled(self, transition_weights: np.ndarray, node_weights: np.ndarray) -> "Loss":
        """The same loss, with each transition and each node counted as much as its weight."""


@dataclass
class Objective:
    """A loss on some transitions of a signal, plus the penalty."""

    loss: Loss
    with_repeats: bool
    """Whether an edge has two values at each level, and not one."""
    reg: float
    precision: float = float(np.finfo(float).eps)
    """The relative rounding error of a value."""

    @classmethod
    def build(
        cls,
        signal: MultiplexSignal,
        transitions: Sequence[Transition],
        name: ObjectiveName,
        terms: Terms,
        reg: float,
        single: bool = False,
    ) -> "Objective":
        # Probes give an estimate in any case, and single precision halves their memory.
        single = name == "consistency" and (single or terms.solver == "probes")
        template = torch.empty(0, dtype=torch.float32 if single else torch.float64)
        loss: Loss
        with plain_torch():
            if name == "reliability":
                loss = Reliability(signal, transitions)
            elif suits_chains(transitions, terms):
                loss = ChainedConsistency(signal, transitions, terms, template.numpy().dtype.type)
            else:
                loss = Consistency(signal, transitions, terms, template)
        return cls(loss, len(signal.edge_value_shape) == 2, reg, torch.finfo(template.dtype).eps)

    @plain_torch()
    def resampled(self, transition_weights: np.ndarray, node_weights: np.ndarray) -> "Objective":
        return replace(self, loss=self.loss.resampled(transition_weights, node_weights))

    def penalty(self, weights: np.ndarray) -> float:
        return self.reg * float(weights @ weights) / len(weights)

    @plain_torch()
    def loss_at(self, weights: np.ndarray) -> float:
        """The mean loss without the penalty."""
        levels, shares = self._factors(weights)
        return float(self.loss.losses(np.outer(levels, shares).ravel()).mean())

    def value_at(self, weights: np.ndarray) -> float:
        return self.loss_at(weights) + self.penalty(weights)

    @plain_torch()
    def value_and_gradient(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        levels, shares = self._factors(weights)
        value, by_channel = self.loss.value_and_gradient(np.outer(levels, shares).ravel())
        by_channel = by_channel.reshape(len(levels), -1)
        # An increment raises its own level and all closer ones.
        by_increment = (by_channel @ shares)[:0:-1].cumsum()[::-1]
        gradient = np.append(by_increment, levels @ by_channel[:, 1:].sum(axis=1))
        return value + self.penalty(weights), gradient + 2 * self.reg * weights / len(weights)

    def _factors(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shares = [1.0, weights[-1]] if self.with_repeats else [1.0]
        return level_weights(weights), np.array(shares)
