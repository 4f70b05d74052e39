"""Which pairs are tested, and how many pairs ever co-exist."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from .._arrays import distinct, group_rows
from .._checks import ArgumentError, check_choice, check_memory
from .._notes import Note, option
from .._types import Label
from ._cliques import NamedPair
from ._relatedness import Relatedness

Candidates = Literal["auto", "all", "edges"] | Iterable[NamedPair]

_ALL_PAIRS = 15_000_000
_BYTES_PER_PAIR = 160


def can_list_all_pairs(num_nodes: int) -> bool:
    return num_nodes * (num_nodes - 1) // 2 <= _ALL_PAIRS


def resolve_candidates(candidates: Candidates, num_nodes: int, has_edges: bool) -> Candidates:
    """Settle ``"auto"``, and refuse a table of all pairs that would not fit."""
    if not isinstance(candidates, str):
        return list(candidates)
    check_choice("candidates", candidates, ("auto", "all", "edges"))
    size = num_nodes * (num_nodes - 1) // 2
    if candidates == "auto":
        candidates = "all" if can_list_all_pairs(num_nodes) or not has_edges else "edges"
    if candidates == "all":
        remedy = Note("Use ", option("candidates", "edges"), ", or list the candidate pairs.")
        check_memory(f"Testing all {size:,} pairs", size * _BYTES_PER_PAIR, remedy)
    elif not has_edges:
        raise ArgumentError(
            "candidates='edges' needs Communities or top_partners, which have edges"
        )
    return candidates


def choose_pairs(
    relatedness: Relatedness, candidates: Candidates
) -> tuple[np.ndarray, np.ndarray, int]:
    """The resolved candidates that co-exist, as ``a < b``, and the number of all pairs that do."""
    n, fused = len(relatedness.node_names), relatedness.fused
    everybody = isinstance(candidates, str) and candidates == "all"
    if everybody:
        a, b = np.triu_indices(n, 1)
    elif isinstance(candidates, str) and fused is not None:
        keys = np.empty(0, dtype=np.int64)
        for t in range(len(fused)):
            keys = distinct(np.concatenate([keys, fused.pairs_at(t).keys(n)]))
        a, b = np.divmod(keys, n)
    else:
        assert not isinstance(candidates, str)
        a, b = np.divmod(_listed(relatedness.node_names, candidates), n)
    coexist = np.zeros(len(a), dtype=bool)
    for word in presence_words(relatedness.present):
        coexist |= (word[a] & word[b]) != 0
    coexist &= relatedness.graph[a] == relatedness.graph[b]
    total = (
        int(coexist.sum())
        if everybody
        else count_coexisting(relatedness.present, relatedness.graph)
    )
    return a[coexist], b[coexist], total


def count_coexisting(present: np.ndarray, graph: np.ndarray) -> int:
    """The number of pairs within a graph that are present together in some period."""
    return sum(_count_coexisting(present[:, nodes]) for nodes in group_rows(graph))


def presence_words(present: np.ndarray) -> np.ndarray:
    """``[words, n]``: each node's periods as bits, 64 to a word."""
    padded = np.pad(present.T, [(0, 0), (0, -len(present) % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64).T.copy()


def _listed(names: list[Label], candidates: Iterable[NamedPair]) -> np.ndarray:
    number, keys = {name: i for i, name in enumerate(names)}, []
    for a, b in candidates:
        if a not in number or b not in number or a == b:
            raise ArgumentError(f"A candidate must be two different nodes; got {(a, b)!r}")
        low, high = sorted([number[a], number[b]])
        keys.append(low * len(names) + high)
    return distinct(np.array(keys, dtype=np.int64))


def _count_coexisting(present: np.ndarray) -> int:
    """Nodes with the same periods are counted together, so no pair is ever listed."""
    words, sizes = np.unique(presence_words(present), axis=1, return_counts=True)
    ordered, step = 0, max(1, 2**20 // max(words.size, 1))
    for start in range(0, len(sizes), step):
        meet = (words[:, start : start + step, None] & words[:, None, :]).any(axis=0)
        ordered += int(sizes[start : start + step] @ (meet @ sizes))
    return (ordered - int(present.any(axis=0).sum())) // 2
