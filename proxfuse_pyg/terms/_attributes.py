"""A column of attributes as classes, amounts or parents."""

from collections.abc import Sequence
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import label_text
from .._spelling import fold
from ..side_files import holds_parents, id_key

Holds = Literal["classes", "amounts", "parents"]

MOST_CLASSES_NAMED = 6
"""With more classes, pairs are only the same or different. Six already make 21 kinds of pair."""
_YEAR = pd.Timedelta(days=365.25)
_FEW_VALUES = 12
"""So many are classes even in a small study."""


def what_it_holds(column: pd.Series) -> Holds | None:
    """``None`` for a column that can explain nothing, such as one of tags."""
    known = column.dropna()
    cells, ids = [id_key(value) for value in column], [id_key(node) for node in column.index]
    if holds_parents(str(column.name), cells, ids):
        return "parents"
    distinct = known.nunique()
    if distinct > 2 and not any(isinstance(value, str) for value in known):
        return "amounts"
    if 1 < distinct < len(known) and distinct <= max(_FEW_VALUES, len(known) // 2):
        return "classes"
    return None


def pair_classes(
    a: np.ndarray, b: np.ndarray, names: Sequence[str]
) -> tuple[np.ndarray, list[str]]:
    """Each pair's class and the classes' names, such as f-m, from those of its two members."""
    if len(names) > MOST_CLASSES_NAMED:
        return (a != b).astype(int), ["same", "different"]
    number = np.minimum(a, b) * len(names) + np.maximum(a, b)
    return number, [f"{one}-{other}" for one in names for other in names]


def as_classes(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each individual's class, or -1, and the classes' names in alphabetical order."""
    codes, found = pd.factorize(column)
    names = [label_text(value) for value in found]
    order = np.argsort(list(map(fold, names)), kind="stable")
    return np.append(np.argsort(order), -1)[codes], [names[k] for k in order]


def as_amounts(column: pd.Series) -> tuple[np.ndarray, str] | None:
    """Numbers, or dates in years, and the words for their unit. ``None`` for any other column."""
    known, unit = column.dropna(), ""
    if len(known) and all(isinstance(value, pd.Timestamp) for value in known):
        first = known.min()
        known, unit = known.map(lambda date: (date - first) / _YEAR), ", in years,"
    if not all(isinstance(value, Real) for value in known):
        return None
    return known.reindex(column.index).to_numpy(float), unit


def needed_amounts(name: str, column: pd.Series) -> tuple[np.ndarray, str]:
    """The same for a term that cannot do without."""
    if (found := as_amounts(column)) is None:
        odd = next(value for value in column.dropna() if not isinstance(value, Real))
        raise InputError(f"{name} needs numbers or dates, but {column.name!r} holds {odd!r}.")
    return found
