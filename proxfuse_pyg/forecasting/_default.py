"""The default forecaster: the reliability fit's weights, the tuned mean, and a network on both.

Its constants were chosen once, on validation periods of the studies in docs/results.md, and are
the same for all data.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..fitting import FitSettings, fit_with
from ..nn import FixedFusion, LinearFusion
from ..objectives import Transition
from ..signal import MultiplexSignal
from ._examples import examples_of
from ._features import features_at
from ._history import PairHistory
from ._network import Perceptron, train_network
from ._paths import members
from ._tuned import TunedMean, in_chunks, tune_mean, tuning_questions

_MOST_TRANSITIONS = 24
"""Only the latest are learned from."""
_NEVER_SEEN = 100
"""It puts a node that was never seen last. The network has no example of one, and would guess."""


class Forecaster(NamedTuple):
    """Scores any pair for the period after any period, from the periods up to that one."""

    mean: TunedMean
    network: Perceptron | None
    """``None`` if there was nothing to learn from. The tuned mean then ranks alone."""

    @property
    def num_parameters(self) -> int:
        """The network's weights, and the mean's decay."""
        if (network := self.network) is None:
            return 1
        weights = network.linear, network.hidden, network.bias, network.output
        return 1 + sum(array.size for array in weights)

    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        """For the pairs ``a * n + b`` with ``a < b``, in the period after the position ``t``."""
        if (network := self.network) is None:
            return self.mean.scores(history, t, keys)
        features = features_at(history, t, self.mean, members(keys, history.num_nodes))
        handicap = np.where(history.seen(t), 0, _NEVER_SEEN).astype(np.float32)

        def scores(part: np.ndarray) -> np.ndarray:
            a, b = np.divmod(part, history.num_nodes)
            return network.scores(features(part)) - handicap[a] - handicap[b]

        return in_chunks(scores, keys)


def fitted_fusion(known: MultiplexSignal) -> LinearFusion:
    """The reliability fit's weights. One value on each edge needs none."""
    if known.edge_value_shape in ((), (1,)):
        return FixedFusion([1.0])
    return fit_with(known, FitSettings(objective="reliability", split=None)).layer


def train_default(
    history: PairHistory,
    known: Sequence[Transition],
    training: Sequence[Transition],
    epochs: int,
    seed: int,
) -> Forecaster:
    """Choose the mean on the ``known`` transitions, and train the network on ``training``."""
    mean = tune_mean(history, tuning_questions(history, known, seed))
    if epochs == 0:
        return Forecaster(mean, None)
    rng = np.random.default_rng(seed)
    drawn = (
        examples_of(history, transition, mean, rng) for transition in training[-_MOST_TRANSITIONS:]
    )
    examples = [found for found in drawn if found is not None]
    return Forecaster(mean, train_network(examples, epochs, seed) if examples else None)
