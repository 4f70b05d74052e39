"""Which pairs a forecast scores: those that were named, all, or a shortlist for each node."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd
import torch
from numpy.typing import ArrayLike
from scipy.sparse import diags
from sparse_dot_topn import sp_matmul_topn

from .._arrays import distinct, run_starts
from .._checks import ArgumentError
from ..nn import EqualFusion
from ..signal import MultiplexSignal, as_array
from ..significance import NamedPair
from ._history import PairHistory
from ._paths import Paths
from ._questions import all_pairs, as_keys
from ._tuned import Katz

GivenPairs: TypeAlias = Iterable[NamedPair] | pd.DataFrame | torch.Tensor

_AFFORDABLE = 1_000_000
"""Shortlists are made longer than they need be while they hold this many entries in all."""
_TIMES_TOP = 2
"""A shortlist has this many times as many near nodes as are wanted in the end."""


def named_pairs(pairs: GivenPairs, signal: MultiplexSignal) -> np.ndarray:
    """``[2, P]`` node numbers, in the order given."""
    if isinstance(pairs, torch.Tensor):
        return checked_index(pairs, signal)
    if isinstance(pairs, np.ndarray) and pairs.shape == (2, 2) and pairs.dtype.kind in "iu":
        raise ArgumentError(
            "An array [2, 2] could have a pair in each row or in each column. Pass a list of pairs "
            "of names, or a tensor [2, P] of node numbers."
        )
    if isinstance(pairs, pd.DataFrame):
        table = pairs[["a", "b"]] if {"a", "b"} <= set(pairs.columns) else pairs
        pairs = table.itertuples(index=False, name=None)
    number = {name: position for position, name in enumerate(signal.node_names)}
    ends = []
    for pair in pairs:
        if isinstance(pair, str) or not isinstance(pair, Iterable) or len(names := [*pair]) != 2:
            raise ArgumentError(
                "pairs must be a list of pairs of names, a table with the columns a and b, or a "
                f"tensor [2, P] of node numbers; got the entry {pair!r:.80}"
            )
        for name in names:
            if name not in number:
                raise ArgumentError(
                    f"pairs names {name!r}, which is no node of the signal. Its nodes have names "
                    f"such as {signal.node_names[0]!r}."
                )
            ends.append(number[name])
    return checked_index(np.array(ends, dtype=np.int64).reshape(-1, 2).T, signal)


def checked_index(edge_index: ArrayLike, signal: MultiplexSignal) -> np.ndarray:
    index = np.asarray(as_array(edge_index))
    if index.ndim != 2 or len(index) != 2 or index.dtype.kind not in "iu":
        raise ArgumentError(
            f"Node numbers must be integers of shape [2, P]; got {list(index.shape)} {index.dtype}"
        )
    if index.size and not 0 <= index.min() <= index.max() < signal.num_nodes:
        raise ArgumentError(f"Node numbers must lie from 0 to {signal.num_nodes - 1}")
    if (is_loop := index[0] == index[1]).any():
        name = signal.node_names[index[0, is_loop.argmax()]]
        raise ArgumentError(f"A pair needs two different nodes; got {name!r} with itself")
    return index.astype(np.int64, copy=False)


def shortlists(signal: MultiplexSignal, top: int) -> np.ndarray:
    """``[2, P]``: pairs among which each node's ``top`` likeliest partners will nearly all be.

    A node's list has all whom it has met, the nearest by short paths, and the busiest nodes, who
    are the best guess for one that has no paths. A small graph can afford to list everybody.
    """
    n, t = signal.num_nodes, len(signal) - 1
    length = max(_TIMES_TOP * top, _AFFORDABLE // n)
    if length >= n - 1:
        return np.stack(np.divmod(all_pairs(np.ones(n, dtype=bool)), n))
    history = PairHistory(signal, EqualFusion(signal.num_levels), level=0)
    katz = Katz()
    graph = history.graph(history.sums(t, "log_counts", katz.decay))
    paths = Paths(graph, np.ones(n, dtype=bool))

    # Katz's index, from the kept rows alone. Those who have met are on the list anyway.
    _, two, three = paths.reach
    nearness = two + katz.damping * three
    nearness -= nearness.multiply(graph > 0)
    # A shortlist must be filled, so here a tie may go by the order of the nodes.
    size = diags(np.sqrt(paths.degree), format="csr")
    near = sp_matmul_topn(nearness, size, length).tocoo()

    busiest = np.argsort(-paths.degree, kind="stable")[: length // _TIMES_TOP + 1]
    keys = [
        history.keys,
        as_keys(near.row.astype(np.int64), near.col.astype(np.int64), n),
        as_keys(np.repeat(np.arange(n), len(busiest)), np.tile(busiest, n), n),
    ]
    return np.stack(np.divmod(distinct(np.concatenate(keys)), n))


def best_of_each(index: np.ndarray, scores: np.ndarray, top: int) -> tuple[np.ndarray, np.ndarray]:
    """Each node with its ``top`` partners, and their scores. A pair can be the choice of both."""
    by_score = np.argsort(-scores, kind="stable")
    ends = index.T[by_score].ravel()  # The two members of the best pair, then those of the next.
    by_node = np.argsort(ends, kind="stable")
    starts = run_starts(ends[by_node])
    rank = np.arange(len(ends)) - np.repeat(starts, np.diff(starts, append=len(ends)))
    pair, side = np.divmod(by_node[rank < top], 2)
    pair = by_score[pair]
    return np.stack([index[side, pair], index[1 - side, pair]]), scores[pair]
