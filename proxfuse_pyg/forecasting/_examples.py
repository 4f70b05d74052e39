"""The pairs that the default forecaster learns from."""

from typing import NamedTuple

import numpy as np

from ..objectives import Transition
from ._features import features_at
from ._history import PairHistory
from ._paths import members
from ._questions import Kinds
from ._tuned import TunedMean

_LINKS, _OLD_PAIRS, _STRANGERS = 1000, 1500, 3000
"""The most that are drawn from one transition: links, and non-links with and without a past."""
_ODDS = 10
"""The non-links together count this many times the links, so that the top ranks matter."""
_WARM_UP = 6
"""The first periods, whose history is nearly empty, count less."""


class Examples(NamedTuple):
    """One transition's links, followed by its non-links."""

    features: np.ndarray
    linked: np.ndarray
    weights: np.ndarray

    @property
    def num_links(self) -> int:
        return int(self.linked.sum())


def examples_of(
    history: PairHistory, transition: Transition, mean: TunedMean, rng: np.random.Generator
) -> Examples | None:
    """Among those who have been seen so far, or ``None`` if all or none of their pairs are links.

    Adding the next period's newcomers would teach that whoever was never seen is about to be
    linked, since the others who were never seen would be missing.
    """
    t = transition.before
    kinds = Kinds.of(history, transition, history.seen(t))
    drawn = [
        rng.permutation(kinds.links)[:_LINKS],
        rng.permutation(kinds.old)[:_OLD_PAIRS],
        kinds.some_strangers(_STRANGERS, rng),
    ]
    sizes = [len(keys) for keys in drawn]
    if not sizes[0] or not sum(sizes[1:]):
        return None

    # Each kind of non-link is weighted back to its share of them.
    non_links = len(kinds.old) + kinds.num_strangers
    odds = min(_ODDS, non_links / len(kinds.links))
    totals = 1, odds * len(kinds.old) / non_links, odds * kinds.num_strangers / non_links
    weights = np.repeat(np.divide(totals, np.maximum(sizes, 1)), sizes)

    keys = np.concatenate(drawn)
    features = features_at(history, t, mean, members(keys, history.num_nodes))
    return Examples(features(keys), np.repeat([1, 0, 0], sizes), weights * min(t + 1, _WARM_UP))
