"""Ties by class of pair, such as female-male."""

import numpy as np
import pandas as pd

from .._html import label_text
from ..ties import Ties

_MOST_VALUES = 6
"""An attribute with more values is summed up as the same or different."""
_COLUMNS = ["attribute", "class", "pairs", "ties", "mean_affinity"]


def ties_by_class(ties: Ties, individuals: pd.DataFrame | None) -> pd.DataFrame:
    """For each attribute and class of pair: its pairs, its ties and its mean affinity."""
    if individuals is None:
        return pd.DataFrame(columns=_COLUMNS)
    a, b = (individuals.index.get_indexer(ties.pairs[end]) for end in "ab")
    rows = []
    for attribute, values in individuals.items():
        codes, names = pd.factorize(values, sort=True)
        if len(names) > _MOST_VALUES and len(names) == (codes >= 0).sum():
            continue  # Names or tags: no two share a value.
        labels, pair_class = _classes(codes[a], codes[b], list(map(label_text, names)))
        for number, part in ties.pairs.groupby(pair_class):
            found = len(part), int(part["significant"].sum()), part["affinity"].mean()
            rows.append((attribute, labels[number], *found))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _classes(a: np.ndarray, b: np.ndarray, names: list[str]) -> tuple[list[str], np.ndarray]:
    """The classes' labels, and each pair's class. A code of -1 is unknown."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    if len(names) > _MOST_VALUES:
        labels, number = ["same", "different"], (a != b).astype(int)
    else:
        labels, number = [f"{x}-{y}" for x in names for y in names], low * len(names) + high
    return [*labels, "unknown"], np.where(low < 0, len(labels), number)
