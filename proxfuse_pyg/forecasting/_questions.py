"""Which pairs a forecaster is asked about, and how many pairs each of them stands for.

All pairs are asked where they are few. Otherwise they are drawn by kind, because links are rare
and their hardest rivals are the pairs that have met before. Each drawn pair is weighted back, so a
score means the same at every size.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import distinct, locate
from ..objectives import Transition
from ._history import PairHistory

_TRAINING_PAIRS = 2_000
"""The most links that a network is trained on in one transition, and the most non-links."""
_TUNING_PAIRS = 100_000
"""The most of each kind that are asked while a model or a setting is chosen."""
_TEST_PAIRS, _LEAST_ROWS = 2_000_000, 32
"""A test takes whole rows until it has about this many pairs, and at least this many rows."""


class Kinds(NamedTuple):
    """The pairs among some nodes. Those that are in neither list are *strangers*."""

    is_asked: np.ndarray
    """``[n]``: the nodes."""
    links: np.ndarray
    """The sorted keys of the pairs that are linked after the transition."""
    old: np.ndarray
    """Those of the other pairs that have had an edge."""

    @classmethod
    def of(cls, history: PairHistory, transition: Transition, is_asked: np.ndarray) -> "Kinds":
        def inside(keys: np.ndarray) -> np.ndarray:
            a, b = np.divmod(keys, history.num_nodes)
            return keys[is_asked[a] & is_asked[b]]

        links = inside(history.links(transition.after))
        earlier = inside(history.earlier_edges(transition.before))
        return cls(is_asked, links, earlier[~locate(links, earlier)[0]])

    @property
    def num_pairs(self) -> int:
        size = int(self.is_asked.sum())
        return size * (size - 1) // 2

    @property
    def num_strangers(self) -> int:
        return self.num_pairs - len(self.links) - len(self.old)

    def are_strangers(self, keys: np.ndarray) -> np.ndarray:
        return ~locate(self.links, keys)[0] & ~locate(self.old, keys)[0]

    def some_strangers(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        """The strangers among this many uniform draws of a pair."""
        a, b = rng.choice(np.flatnonzero(self.is_asked), (2, draws))
        keys = as_keys(a, b, len(self.is_asked))
        return keys[self.are_strangers(keys)]


@dataclass
class Question:
    """Some pairs of one transition, and the truth about them."""

    position: int
    """The last period that a forecaster may know."""
    num_nodes: int
    keys: np.ndarray
    weights: np.ndarray
    """The number of pairs that each stands for."""
    linked: np.ndarray
    was_linked: np.ndarray
    """In the last period."""
    was_ever_linked: np.ndarray
    is_stranger: np.ndarray
    row_weights: np.ndarray | None
    """``[n]``: the number of nodes that each stands for, or 0 if not all its pairs are asked."""


def as_keys(a: np.ndarray, b: np.ndarray, num_nodes: int) -> np.ndarray:
    """The key of each pair, in either order. A node with itself is left out."""
    return (np.minimum(a, b) * num_nodes + np.maximum(a, b))[a != b]


def all_pairs(is_asked: np.ndarray) -> np.ndarray:
    """The sorted keys of all pairs among some nodes."""
    nodes = np.flatnonzero(is_asked)
    a, b = np.triu_indices(len(nodes), 1)
    return nodes[a] * len(is_asked) + nodes[b]


def shared_kinds(history: PairHistory, transition: Transition) -> Kinds:
    """The task asks about the nodes that are present before and after."""
    is_shared = history.present[transition.before] & history.present[transition.after]
    return Kinds.of(history, transition, is_shared)


def training_question(
    history: PairHistory, transition: Transition, rng: np.random.Generator
) -> Question:
    """Links and non-links, each drawn evenly from all of its kind."""
    larger = tuning_question(history, transition, rng)
    chosen = []
    for is_kind in (larger.linked, ~larger.linked):
        keys, weights = larger.keys[is_kind], larger.weights[is_kind]
        if len(keys) > _TRAINING_PAIRS:
            keys = rng.choice(keys, _TRAINING_PAIRS, replace=False, p=weights / weights.sum())
        chosen.append(keys)
    return question_of(history, transition, np.concatenate(chosen))


def tuning_question(
    history: PairHistory, transition: Transition, rng: np.random.Generator
) -> Question:
    """It has a bounded size, since it is asked many times."""
    kinds = shared_kinds(history, transition)
    if kinds.num_pairs <= _TUNING_PAIRS:
        return question_of(history, transition, all_pairs(kinds.is_asked))
    drawn = [
        rng.permutation(kinds.links)[:_TUNING_PAIRS],
        rng.permutation(kinds.old)[:_TUNING_PAIRS],
        kinds.some_strangers(_TUNING_PAIRS, rng),
    ]
    sizes = [len(keys) for keys in drawn]
    totals = len(kinds.links), len(kinds.old), kinds.num_strangers
    weights = np.repeat(np.divide(totals, np.maximum(sizes, 1)), sizes)
    return question_of(history, transition, np.concatenate(drawn), weights)


def final_question(
    history: PairHistory, transition: Transition, rng: np.random.Generator
) -> Question:
    """Every link, every pair that has met, and all the strangers of some nodes.

    A link's rank needs a whole row. A few drawn rivals that each stand for many would mostly miss
    the ones that beat it.
    """
    kinds, n = shared_kinds(history, transition), history.num_nodes
    if kinds.num_pairs <= _TEST_PAIRS:
        everyone = all_pairs(kinds.is_asked)
        return question_of(history, transition, everyone, row_weights=1.0 * kinds.is_asked)

    chance = _chance_of_rows(kinds)
    has_row = rng.random(n) < chance
    rows, nodes = np.flatnonzero(has_row), np.flatnonzero(kinds.is_asked)
    in_rows = distinct(as_keys(np.repeat(rows, len(nodes)), np.tile(nodes, len(rows)), n))
    strangers = in_rows[kinds.are_strangers(in_rows)]

    # A pair is asked if either member has its row. The total is known, so chance does not move it.
    a, b = np.divmod(strangers, n)
    weights = 1 / (1 - (1 - chance[a]) * (1 - chance[b]))
    weights *= kinds.num_strangers / max(weights.sum(), 1)
    known = np.concatenate([kinds.links, kinds.old])
    row_weights = np.zeros(n)
    row_weights[rows] = 1 / chance[rows]
    return question_of(
        history,
        transition,
        np.concatenate([known, strangers]),
        np.concatenate([np.ones(len(known)), weights]),
        row_weights,
    )


def _chance_of_rows(kinds: Kinds) -> np.ndarray:
    """``[n]``. Busy nodes are the likelier, since they hold the most links and the best rivals."""
    n, size = len(kinds.is_asked), int(kinds.is_asked.sum())
    ends = np.concatenate(np.divmod(np.concatenate([kinds.links, kinds.old]), n))
    partners = np.bincount(ends, minlength=n)
    importance = kinds.is_asked * (partners + max(len(ends) / size, 1))
    rows = max(_TEST_PAIRS / size, _LEAST_ROWS)
    return np.minimum(rows * importance / importance.sum(), 1)


def question_of(
    history: PairHistory,
    transition: Transition,
    keys: np.ndarray,
    weights: np.ndarray | None = None,
    row_weights: np.ndarray | None = None,
) -> Question:
    """The pairs are sorted, so that their order does not tell a model of their kind."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    linked = locate(history.links(transition.after), keys)[0]
    return Question(
        position=transition.before,
        num_nodes=history.num_nodes,
        keys=keys,
        weights=np.ones(len(keys)) if weights is None else weights[order],
        linked=linked,
        was_linked=locate(history.links(transition.before), keys)[0],
        was_ever_linked=locate(history.earlier_links(transition.before), keys)[0],
        is_stranger=~linked & ~locate(history.earlier_edges(transition.before), keys)[0],
        row_weights=row_weights,
    )
