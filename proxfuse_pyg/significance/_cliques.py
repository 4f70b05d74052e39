"""What follows from a list of significant pairs: their cliques, and their score against a truth."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

import pandas as pd

from .._checks import ArgumentError
from .._types import Label

NamedPair = tuple[Label, Label]


def named_pairs(rows: pd.DataFrame) -> list[NamedPair]:
    return list(zip(rows["a"].tolist(), rows["b"].tolist(), strict=True))


def maximal_cliques(
    rows: pd.DataFrame, node_names: Sequence[Label], limit: int, subject: str
) -> list[list[Label]]:
    """Largest first, with members in the order of ``node_names``. ``subject`` names the pairs."""
    import networkx

    number = {name: i for i, name in enumerate(node_names)}
    graph = networkx.Graph([(number[a], number[b]) for a, b in named_pairs(rows)])
    found = [sorted(clique) for clique in islice(networkx.find_cliques(graph), limit + 1)]
    if len(found) > limit:
        raise ArgumentError(
            f"{subject} form more than {limit:,} maximal cliques, so they are better described as "
            "large stable groups."
        )
    found.sort(key=lambda clique: (-len(clique), clique))
    return [[node_names[i] for i in clique] for clique in found]


def precision_and_recall(
    rows: pd.DataFrame, node_names: Sequence[Label], true_pairs: Iterable[NamedPair]
) -> tuple[float, float]:
    """Against the true pairs whose members are both nodes. An empty side gives NaN."""
    names = set(node_names)
    truth = {pair for pair in map(frozenset, true_pairs) if pair <= names}
    found = set(map(frozenset, named_pairs(rows)))
    hits = len(found & truth)
    return hits / len(found) if found else math.nan, hits / len(truth) if truth else math.nan
