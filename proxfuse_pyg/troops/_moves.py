"""Which troop each individual was with in each period, from whom it was seen with.

Each individual's path through the troops is the likeliest one (Viterbi, 1967). Its partners speak
for their own troops, and a move has a price, so that one odd sighting is no move.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix

from .._arrays import quotient, run_starts
from ..signal import Pairs

_PRICE_OF_A_MOVE = 5.3
"""Odds of 200 to 1. A stay of one period then needs three partners in the other troop."""
_LEAST_OUTSIDE, _MOST_OUTSIDE = 0.02, 0.3
"""Limits on the share of partners that are taken to be of another troop by chance."""
_ROUNDS = 2
"""Those who moved together vouch for each other's old troop at first."""


def with_moves(periods: Sequence[Pairs], usual: np.ndarray) -> np.ndarray:
    """``[T, n]`` the troops, from the ``usual`` ones. Those with -1 go where they were seen."""
    troop = usual
    for _ in range(_ROUNDS):
        troop = _likeliest(periods, usual, troop)
    return troop


def _likeliest(periods: Sequence[Pairs], usual: np.ndarray, troop: np.ndarray) -> np.ndarray:
    """With the partners in ``troop``. Only one who was ever mostly with another can have moved."""
    period, node, host, votes = _votes(periods, troop)
    is_usual = host == usual[period, node]
    cell = period * usual.shape[1] + node
    for_usual = np.bincount(cell, votes * is_usual, usual.size)[cell]
    size = troop.max() + 2

    # A state is an individual with a troop. State 0 of each is "in its usual troop".
    away = np.unique((node * size + host + 1)[votes > for_usual])
    if not len(away):
        return usual
    states = np.union1d(away, away // size * size)
    keys = np.concatenate([node * size + host + 1, (node * size)[is_usual]])
    rows = np.concatenate([np.arange(len(node)), np.flatnonzero(is_usual)])
    is_state = np.isin(keys, states)
    rows, state = rows[is_state], np.searchsorted(states, keys[is_state])

    # A stranger says less in a troop that meets many.
    own = troop[period, node] + 1
    at_home = np.bincount(own, votes * (own == host + 1))
    outside = (1 - quotient(at_home, np.bincount(own, votes))).clip(_LEAST_OUTSIDE, _MOST_OUTSIDE)
    evidence = (votes * np.log((1 - outside) / outside)[own])[rows]
    table = coo_matrix((evidence, (period[rows], state)), (len(periods), len(states))).toarray()
    who, where = np.divmod(states, size)
    table[0] -= _PRICE_OF_A_MOVE * ((where > 0) & (usual[0, who] >= 0))
    table[:, where == 0] += 1e-6  # So that it wins a draw.
    table[:, where == 0] -= _PRICE_OF_A_MOVE * (usual[:, who[where == 0]] < 0)

    chosen, found = where[_best_paths(table, who)] - 1, usual.copy()
    movers = np.unique(who)
    found[:, movers] = np.where(chosen < 0, usual[:, movers], chosen)
    return found


def _votes(periods: Sequence[Pairs], troop: np.ndarray) -> tuple[np.ndarray, ...]:
    """A period, an individual, a troop, and how many of its partners speak for that troop.

    Counts may be seconds or repeats, so they only share out Kish's effective number of partners.
    """
    found, n = [], troop.shape[1]
    for t, (pairs, now) in enumerate(zip(periods, troop, strict=True)):
        node, partner = np.concatenate([pairs.a, pairs.b]), np.concatenate([pairs.b, pairs.a])
        worth = quotient(pairs.strength(n), pairs._replace(values=pairs.values**2).strength(n))
        shares = np.tile(pairs.values, 2) * worth[node]
        votes = coo_matrix((shares, (node, now[partner] + 1)), (n, now.max() + 2))
        votes.sum_duplicates()
        columns = np.full(votes.nnz, t), votes.row.astype(np.int64), votes.col - 1, votes.data
        found.append([column[votes.col > 0] for column in columns])
    return tuple(map(np.concatenate, zip(*found, strict=True)))


def _best_paths(evidence: np.ndarray, who: np.ndarray) -> np.ndarray:
    """``[T, individuals]`` states, from ``[T, states]`` and each state's individual, sorted."""
    starts = run_starts(who)
    owner = np.searchsorted(who[starts], who)
    leader = np.zeros((len(evidence), len(starts)), dtype=np.int64)
    has_stayed = np.zeros(evidence.shape, dtype=bool)
    score = np.zeros(len(who))
    for t, row in enumerate(evidence):
        after_a_move = np.maximum.reduceat(score, starts)[owner] - _PRICE_OF_A_MOVE
        has_stayed[t] = score >= after_a_move
        score = np.maximum(score, after_a_move) + row
        leader[t] = np.lexsort((-score, owner))[starts]

    path = leader.copy()
    for t in range(len(evidence) - 1, 0, -1):
        path[t - 1] = np.where(has_stayed[t, path[t]], path[t], leader[t - 1])
    return path
