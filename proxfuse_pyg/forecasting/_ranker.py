"""The default forecaster: a small network on fixed features, blended with the tuned mean.

Many features help a large, sparse study and overfit a small one. The network's penalty therefore
falls with the number of links that it learns from. The constants were chosen once, on validation
periods of the studies in docs/results.md, and are the same for all data.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import Linear, Parameter, ReLU, Sequential
from torch.nn.functional import binary_cross_entropy_with_logits

from .._arrays import locate
from ..fitting import FitSettings, fit_with
from ..nn import Fusion, UnlearnedFusion
from ..objectives import Transition, find_transitions
from ..signal import MultiplexSignal
from ._features import features_at
from ._history import PairHistory
from ._link_task import make_steps
from ._training import seeded
from ._tuned import TunedMean, tune

EPOCHS = 100
_MOST_TRANSITIONS, _WARM_UP = 24, 6
"""Only the latest are learned from. The first few, whose history is nearly empty, count less."""
_LINKS, _OLD_PAIRS, _NEW_PAIRS = 1000, 1500, 3000
"""The most that are drawn from one transition: links, and non-links with and without a past."""
_ODDS = 10
"""The non-links together count this many times the links, so that the top ranks matter."""
_HIDDEN, _RATE, _PENALTY = 32, 0.02, 30.0
_TUNED_SHARE = 1 / 3
_CHUNK = 2**17


class Examples(NamedTuple):
    """One transition's links, followed by its non-links."""

    features: np.ndarray
    linked: np.ndarray
    weights: np.ndarray
    num_links: int
    """All of the transition's links, drawn or not."""


class Network(torch.nn.Module):
    """A linear score and a perceptron's correction of it, on standardised features."""

    def __init__(self, x: Tensor) -> None:
        super().__init__()
        self.centre, self.scale = x.mean(dim=0), x.std(dim=0).clamp(min=0.1)
        self.linear, last = Linear(x.shape[1], 1), Linear(_HIDDEN, 1, bias=False)
        self.correction = Sequential(Linear(x.shape[1], _HIDDEN), ReLU(), last)
        for layer in (self.linear, last):
            torch.nn.init.zeros_(layer.weight)

    def standardised(self, x: Tensor) -> Tensor:
        return (x - self.centre) / self.scale

    def forward(self, standardised: Tensor) -> Tensor:
        return (self.linear(standardised) + self.correction(standardised)).squeeze(1)


@dataclass
class LinkRanker:
    """Scores any pair for the period after any period, from the periods up to that one."""

    fusion: Fusion
    level: int
    mean: TunedMean
    network: Network | None = None
    """``None`` if the known periods hold nothing to learn from. The tuned mean then ranks alone."""
    slope: float = 1.0
    """It gives the tuned mean the spread of the network's scores."""

    @classmethod
    def trained(
        cls, known: MultiplexSignal, level: int, seed: int, epochs: int = EPOCHS
    ) -> "LinkRanker":
        """A link is an observation at the position ``level`` or closer."""
        ranker, transitions = cls.tuned(known, level, seed), find_transitions(known)
        history, rng = ranker.history_of(known), np.random.default_rng(seed)
        drawn = (ranker._examples(history, t, rng) for t in transitions[-_MOST_TRANSITIONS:])  # noqa: SLF001
        if examples := [found for found in drawn if found is not None]:
            with seeded(seed):
                ranker.network, ranker.slope = _trained_network(examples, epochs)
        return ranker

    @classmethod
    def tuned(cls, known: MultiplexSignal, level: int, seed: int) -> "LinkRanker":
        """The tuned mean alone, on the reliability fit's weights."""
        fusion: Fusion = UnlearnedFusion(1)
        if known.edge_value_shape not in ((), (1,)):
            fusion = fit_with(known, FitSettings(objective="reliability", split=None)).layer
        steps = make_steps(known, find_transitions(known)[-_MOST_TRANSITIONS:], level, 0, seed)
        return cls(fusion, level, tune(PairHistory(known, fusion, level), steps))

    def history_of(self, signal: MultiplexSignal) -> PairHistory:
        return PairHistory(signal, self.fusion, self.level)

    @torch.no_grad()
    def scores(self, history: PairHistory, t: int, keys: np.ndarray) -> np.ndarray:
        """For the pairs ``a * n + b`` with ``a < b``, in the period after the position ``t``."""
        if (network := self.network) is None:
            return self.mean.scores(history, t, keys)
        features, found = self._features(history, t), []
        for part in np.split(keys, range(_CHUNK, len(keys), _CHUNK)):
            x = torch.from_numpy(features(part))
            learned, tuned = network(network.standardised(x)), self.slope * x[:, -1]
            found.append((1 - _TUNED_SHARE) * learned + _TUNED_SHARE * tuned)
        return torch.cat(found).numpy()

    def _features(self, history: PairHistory, t: int) -> Callable[[np.ndarray], np.ndarray]:
        """The last is the tuned mean, relative to its usual size."""
        common, means = features_at(history, t), history.means(t, *self.mean)
        tuned = np.log1p(2.5 * means / (means[means > 0].mean() if means.any() else 1))
        return lambda keys: np.column_stack(
            [common(keys), history.at(tuned, keys).astype(np.float32)]
        )

    def _examples(
        self, history: PairHistory, transition: Transition, rng: np.random.Generator
    ) -> Examples | None:
        """Among all who have been seen. Each kind of non-link is weighted back to its share."""
        n, links = history.num_nodes, history.links(transition.after)
        nodes = np.flatnonzero(history.present[: transition.after + 1].any(axis=0))
        had_edge = history.keys[history.sums(transition.before, "log_counts", 1) > 0]
        old = np.setdiff1d(had_edge, links, assume_unique=True)
        a, b = np.sort(rng.choice(nodes, (2, _NEW_PAIRS)), axis=0)
        new = (a * n + b)[a != b]
        new = new[~locate(had_edge, new)[0] & ~locate(links, new)[0]]
        num_others = len(nodes) * (len(nodes) - 1) // 2 - len(links)
        if not len(links) or not len(old) + len(new):
            return None
        kinds = rng.permutation(links)[:_LINKS], rng.permutation(old)[:_OLD_PAIRS], new
        odds = min(_ODDS, num_others / len(links))
        totals = 1, odds * len(old) / num_others, odds * (1 - len(old) / num_others)
        sizes = list(map(len, kinds))
        return Examples(
            self._features(history, transition.before)(np.concatenate(kinds)),
            np.repeat([1, 0, 0], sizes),
            np.repeat(np.divide(totals, np.maximum(sizes, 1)), sizes)
            * min(transition.before + 1, _WARM_UP),
            len(links),
        )


def _trained_network(examples: Sequence[Examples], epochs: int) -> tuple[Network, float]:
    """Each transition has a bias of its own, so the network learns which pairs, not how many."""
    raw = torch.from_numpy(np.concatenate([e.features for e in examples]))
    linked = torch.from_numpy(np.concatenate([e.linked for e in examples])).float()
    weights = torch.from_numpy(np.concatenate([e.weights * e.num_links**0.5 for e in examples]))
    weights = (weights / (weights * linked).sum()).float()
    transition = torch.repeat_interleave(torch.tensor([len(e.linked) for e in examples]))
    odds = [e.weights[e.linked == 1].sum() / e.weights[e.linked == 0].sum() for e in examples]
    network, bias = Network(raw), Parameter(torch.tensor(odds).log().float())
    x, penalty = network.standardised(raw), _PENALTY / sum(e.num_links for e in examples)
    optimizer = torch.optim.Adam([*network.parameters(), bias], _RATE)
    for _ in range(epochs):
        optimizer.zero_grad()
        logits = network(x) + bias.index_select(0, transition)
        size = sum(p.square().sum() for p in network.parameters() if p.dim() == 2)
        loss = binary_cross_entropy_with_logits(logits, linked, weights, reduction="sum")
        (loss + penalty * size).backward()
        optimizer.step()
    return network, (network(x).std() / raw[:, -1].std().clamp(min=1e-6)).item()
