"""A term whose values the user gives for each pair."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._kinds import Kind
from ._values import PairClass, PairTerm


def given_term(name: str, given: ArrayLike) -> PairTerm:
    values = np.asarray(given)
    is_ordered = not np.allclose(values, values.T, rtol=1e-6, atol=0, equal_nan=True)
    holders = "kin" if name == "kin" else f"pairs with {name}"
    return PairTerm(name, values, name, holders, is_ordered=is_ordered)


def class_term(name: str, numbers: np.ndarray, classes: Sequence[str], number: int) -> PairTerm:
    """Whether a pair is of one class, by ``[n, n]`` their numbers. It is set against the first."""
    is_of_class = np.where(np.isnan(numbers), np.nan, numbers == number)
    return given_term(f"{name}: {classes[number]}", is_of_class)._replace(
        subject=name,
        holders=name,
        classes=np.nan_to_num(numbers).astype(int),
        class_names=classes,
        part_of=PairClass(name, classes[number], classes[0]),
    )


GIVEN = Kind(
    given_term,
    question="Are pairs together more when their “{}” is larger?",
    suits=[],
)


def follows_an_attribute(values: np.ndarray) -> bool:
    """Whether ``[n, n]`` values are what ``same`` or ``difference`` makes of some attribute.

    What is to be said of those kinds then holds for these values too.
    """
    is_known = ~np.isnan(values) & ~np.eye(len(values), dtype=bool)
    distinct = pd.unique(values[is_known])
    if len(distinct) == 2:
        return any(_are_classes(values == value, is_known) for value in distinct)
    return len(distinct) > 2 and _are_distances(np.where(is_known, values, np.nan))


def _are_classes(is_same: np.ndarray, is_known: np.ndarray) -> bool:
    """Whether two who are each the same as a third are always the same as each other."""
    from scipy.sparse.csgraph import connected_components

    number = connected_components(is_same & is_known, directed=False)[1]
    return bool((np.equal.outer(number, number) == is_same)[is_known].all())


def _are_distances(values: np.ndarray) -> bool:
    """Whether the individuals can be put on a line on which these are their distances."""
    end = np.unravel_index(np.nanargmax(values), values.shape)[0]
    position = values[end].copy()
    position[end] = 0
    error = np.abs(np.subtract.outer(position, position)) - values
    # A table that was saved has few digits.
    return bool(np.nanmax(np.abs(error)) <= 0.01 * np.nanmax(values))
