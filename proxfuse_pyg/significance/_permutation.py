"""A null that keeps how well each individual was watched.

Identities are shuffled within strata, so a pair is related as often as the pairs between its two
strata are. Where that is most of the time, as in a stratum that is a clique, the pair would have
the smallest p-value of every shuffle, and hide every other bond. Such a *locked* pair is scored
against its own chances, and all others against the period's. Shuffling changes neither, so the
null stays exact.

Scoring all pairs against their own chances would be exact too, but gives more weight to what the
strata fail to remove: under simulated focal sampling it made two to three times as many errors.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import locate
from .._checks import ArgumentError
from .._parallel import run_tasks
from ._distributions import count_tails, duration_tail
from ._pair_tests import KINDS, Kind, count_and_duration
from ._relatedness import Relatedness

_STRATUM = 4
_LOCKED = 1 / 3
"""A pair is locked if its strata take it this part of the way from chance to certainty."""
_CHUNK_ENTRIES = 2**18


def find_strata(relatedness: Relatedness, strata: ArrayLike | None) -> np.ndarray:
    """``[T, n]`` groups within which identities may be swapped. The absent form their own, -1."""
    present, fused, graph = relatedness.present, relatedness.fused, relatedness.graph
    groups = np.zeros(present.shape, dtype=np.int64)
    if strata is not None:
        if np.shape(strata) not in (present.shape, present.shape[1:]):
            raise ArgumentError(
                f"strata must have shape [n] or [T, n]; got {list(np.shape(strata))}"
            )
        groups += np.unique(strata, return_inverse=True)[1].reshape(np.shape(strata))
    elif fused is not None:
        first_of_graph = np.searchsorted(np.sort(graph), graph)
        for t, row in enumerate(groups):
            strength = fused.pairs_at(t).strength(fused.num_nodes)
            rank = np.lexsort((-strength, graph)).argsort() - first_of_graph
            row += rank // _STRATUM
    return np.where(present, groups * (graph.max(initial=0) + 1) + graph, -1)


class ShuffledNull:
    """The shuffles, and the chances against which each pair is scored."""

    def __init__(
        self, relatedness: Relatedness, strata: np.ndarray, permutations: int, seed: int
    ) -> None:
        self._relatedness, self._strata = relatedness, strata
        self._permutations, self._seed = permutations, seed
        self._blocks = [self._related_by_block(t) for t in range(len(strata))]

    def own_p_values(
        self, a: np.ndarray, b: np.ndarray
    ) -> tuple[dict[Kind, np.ndarray], np.ndarray]:
        """Each pair's p-values as the shuffles score it, and the smallest it could have had."""
        found, smallest = np.ones((len(KINDS), len(a))), np.ones(len(a))
        for rows in self._chunks(len(a)):
            both = self._relatedness.present[:, a[rows]] & self._relatedness.present[:, b[rows]]
            chances, if_related = self._chances(a[rows], b[rows], both)
            observed = count_and_duration(self._relatedness, a[rows], b[rows], both)
            found[:, rows] = _p_values(chances, both, np.array([observed]))[0]
            smallest[rows] = np.where(both, if_related, 1).prod(axis=0)
        return dict(zip(KINDS, found, strict=True)), smallest

    def smallest_p_values(
        self, a: np.ndarray, b: np.ndarray, n_jobs: int | None
    ) -> dict[Kind, np.ndarray]:
        """For each kind of test, the smallest own p-value of any of the pairs in each shuffle."""
        shuffles = np.stack([self._shuffle(number) for number in range(self._permutations)])
        tasks = [(a[rows], b[rows], shuffles) for rows in self._chunks(len(a))]
        found = [np.ones((self._permutations, len(KINDS))), *run_tasks(self._least, tasks, n_jobs)]
        return dict(zip(KINDS, np.min(found, axis=0).T, strict=True))

    def _least(self, a: np.ndarray, b: np.ndarray, shuffles: np.ndarray) -> np.ndarray:
        both = self._relatedness.present[:, a] & self._relatedness.present[:, b]
        observed = [count_and_duration(self._relatedness, a, b, both, each) for each in shuffles]
        return _p_values(self._chances(a, b, both)[0], both, np.array(observed)).min(axis=2)

    def _chunks(self, size: int) -> list[slice]:
        step = max(1, _CHUNK_ENTRIES // max(len(self._strata), self._permutations // 8, 1))
        return [slice(start, start + step) for start in range(0, size, step)]

    def _shuffle(self, number: int) -> np.ndarray:
        """``[T, n]``: whose place each node takes in each period."""
        noise = np.random.default_rng([self._seed, number]).random(self._strata.shape)
        shuffle = np.empty(self._strata.shape, dtype=np.int32)
        in_order = np.argsort(self._strata, kind="stable")
        np.put_along_axis(shuffle, in_order, np.lexsort((noise, self._strata)), axis=1)
        return shuffle

    def _block(self, period: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """One number for each two strata."""
        one, other = self._strata[period, a], self._strata[period, b]
        return np.minimum(one, other) << 32 | np.maximum(one, other)

    def _related_by_block(self, period: int) -> tuple[np.ndarray, np.ndarray]:
        blocks = self._block(period, *self._relatedness.related_pairs(period))
        return np.unique(blocks, return_counts=True)

    def _chances(
        self, a: np.ndarray, b: np.ndarray, both: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """``[T, pairs]``: the chances as they are, and as they would be were the pair related."""
        common = self._relatedness.chance_by_graph[:, self._relatedness.graph[a]] * both
        own, if_related = self._block_chances(a, b)
        is_locked = (own - common).sum(axis=0) > _LOCKED * (both - common).sum(axis=0)
        return np.where(is_locked, own, common), np.where(is_locked, if_related, common)

    def _block_chances(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share related in each pair's block, as it is and were the pair so."""
        chances, if_related = np.zeros((2, len(self._strata), len(a)))
        for t, (blocks, counts) in enumerate(self._blocks):
            stratum = self._strata[t] + 1
            size, same = np.bincount(stratum)[stratum], stratum[a] == stratum[b]
            pairs = np.where(same, size[a] * (size[a] - 1) / 2, size[a] * size[b])
            found, position = locate(blocks, self._block(t, a, b))
            chances[t, found] = counts[position] / pairs[found]
            if_related[t] = chances[t] + ~self._relatedness.are_related(t, a, b) / pairs
        return chances, if_related


def _p_values(chances: np.ndarray, both: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """The upper tails at ``observed``, which is ``[shuffles, kinds, pairs]``."""
    # Moving a pair's absences to the end joins the runs on either side of them.
    chances = np.take_along_axis(chances, np.argsort(~both, axis=0, kind="stable"), axis=0)
    most_periods, longest_run = observed.max(axis=(0, 2)).tolist()
    by_duration = np.ones((longest_run + 1, chances.shape[1]))
    for length in range(1, longest_run + 1):
        by_duration[length] = duration_tail(chances, length)
    tails = count_tails(chances, 0, most_periods), by_duration
    found = [np.take_along_axis(tail, observed[:, i], axis=0) for i, tail in enumerate(tails)]
    return np.stack(found, axis=1).clip(max=1)
