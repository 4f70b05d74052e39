"""The default forecaster's small network. torch trains it, and NumPy runs it.

Many features help a large, sparse study and overfit a small one. The penalty therefore falls with
the number of links that the network learns from.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from ._examples import Examples

_HIDDEN, _RATE, _PENALTY = 32, 0.02, 30.0
_ROWS_IN_CACHE = 2048
_LEAST_SCALE = 0.1
"""A feature that hardly varies in training must not explode when it varies later."""
_TUNED_SHARE, _KATZ_SHARE = 0.25, 0.15
"""What the last two features add to the score by themselves, beside the network."""


class Perceptron(NamedTuple):
    """A linear score and a perceptron's correction of it, on standardised features."""

    centre: np.ndarray
    scale: np.ndarray
    linear: np.ndarray
    hidden: np.ndarray
    """``[features, units]``"""
    bias: np.ndarray
    output: np.ndarray

    def scores(self, features: np.ndarray) -> np.ndarray:
        parts = np.split(features, range(_ROWS_IN_CACHE, len(features), _ROWS_IN_CACHE))
        return np.concatenate([self._scores(part) for part in parts])

    def _scores(self, features: np.ndarray) -> np.ndarray:
        x = (features - self.centre) / self.scale
        return x @ self.linear + np.maximum(x @ self.hidden + self.bias, 0) @ self.output


def train_network(examples: Sequence[Examples], epochs: int, seed: int) -> Perceptron:
    features = np.concatenate([each.features for each in examples])
    centre, scale = features.mean(axis=0), features.std(axis=0).clip(min=_LEAST_SCALE)
    x = (features - centre) / scale
    learned = Perceptron(centre, scale, *_descend(torch.from_numpy(x), examples, epochs, seed))
    return _blended(learned, features)


def _descend(x: Tensor, examples: Sequence[Examples], epochs: int, seed: int) -> list[np.ndarray]:
    """Each transition has a bias of its own, so the network learns which pairs, not how many."""
    linked = torch.from_numpy(np.concatenate([each.linked for each in examples])).float()
    weights = np.concatenate([each.weights * each.num_links**0.5 for each in examples])
    shares = torch.from_numpy(weights / (weights @ linked.numpy())).float()
    transition = torch.repeat_interleave(torch.tensor([len(each.linked) for each in examples]))
    penalty = _PENALTY / sum(each.num_links for each in examples)

    parameters = _starting_point(x.shape[1], seed)
    linear, hidden, bias, output = parameters
    base_odds = torch.tensor([_log_odds(each) for each in examples], requires_grad=True)
    optimizer = torch.optim.Adam([*parameters, base_odds], _RATE)
    for _ in range(epochs):
        optimizer.zero_grad()
        logits = x @ linear + (x @ hidden + bias).relu() @ output
        logits = logits + base_odds.index_select(0, transition)
        loss = binary_cross_entropy_with_logits(logits, linked, shares, reduction="sum")
        size = linear.square().sum() + hidden.square().sum() + output.square().sum()
        (loss + penalty * size).backward()
        optimizer.step()
    return [parameter.detach().numpy() for parameter in parameters]


def _starting_point(width: int, seed: int) -> list[Tensor]:
    """All pairs score 0 at first. Only the hidden units are random, as in torch's ``Linear``."""
    rng, bound = np.random.default_rng(seed), width**-0.5
    hidden, bias = (rng.uniform(-bound, bound, shape) for shape in ((width, _HIDDEN), _HIDDEN))
    arrays = np.zeros(width), hidden, bias, np.zeros(_HIDDEN)
    return [torch.tensor(array, dtype=torch.float32, requires_grad=True) for array in arrays]


def _log_odds(examples: Examples) -> float:
    is_link = examples.linked == 1
    return float(np.log(examples.weights[is_link].sum() / examples.weights[~is_link].sum()))


def _blended(network: Perceptron, features: np.ndarray) -> Perceptron:
    """Mix in the two baselines, each with the spread of the network's own scores.

    They steady a network that has had few periods to learn from. Both are features, so the
    mixture is a network too.
    """
    shares = np.array([_TUNED_SHARE, _KATZ_SHARE], np.float32)
    own_share = 1 - shares.sum()
    linear = own_share * network.linear
    linear[-2:] += shares * network.scores(features).std()
    return network._replace(linear=linear, output=own_share * network.output)
