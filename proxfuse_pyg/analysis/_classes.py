"""Ties by class of pair, such as female-male."""

from numbers import Real

import numpy as np
import pandas as pd

from .._html import label_text
from .._keywords import as_list
from .._lists import quoted
from ..ties import Ties
from ._options import Options

_MOST_VALUES = 6
"""More classes than this are summed up as the same or different."""
_COLUMNS = ["attribute", "class", "pairs", "ties", "mean_affinity"]


def ties_by_class(ties: Ties, individuals: pd.DataFrame | None, options: Options) -> pd.DataFrame:
    """For each attribute and class of pair: its pairs, its ties and its mean affinity."""
    if individuals is None:
        return pd.DataFrame(columns=_COLUMNS)
    a, b = (individuals.index.get_indexer(ties.pairs[end]) for end in "ab")
    rows = []
    for attribute, values in individuals.items():
        codes, names = pd.factorize(values, sort=True)
        if len(names) > _MOST_VALUES and not _are_classes(values, options):
            continue
        labels, pair_class = _classes(codes[a], codes[b], list(map(label_text, names)))
        for number, part in ties.pairs.groupby(pair_class):
            found = len(part), int(part["significant"].sum()), part["affinity"].mean()
            rows.append((attribute, labels[number], *found))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _are_classes(values: pd.Series, options: Options) -> bool:
    """Matrilines are. Tags, which no two share, are not, and neither are years of birth."""
    known = values.dropna()
    if known.is_unique:
        return False
    if not all(isinstance(value, Real | pd.Timestamp) for value in known):
        return True
    # Numbers may be those of pens, which only the way they are used can tell.
    name = str(values.name)
    return name == options.within or f"same({quoted(name)})" in as_list(options.explain)


def _classes(a: np.ndarray, b: np.ndarray, names: list[str]) -> tuple[list[str], np.ndarray]:
    """The classes' labels, and each pair's class. A code of -1 is unknown."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    if len(names) > _MOST_VALUES:
        labels, number = ["same", "different"], (a != b).astype(int)
    else:
        labels, number = [f"{x}-{y}" for x in names for y in names], low * len(names) + high
    return [*labels, "unknown"], np.where(low < 0, len(labels), number)
