"""A term's values, as the model takes them."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

Role = Literal["pair", "own", "gives", "receives"]
"""What a term compares: pairs, or individuals by all that they do, give or receive."""


class PairTerm(NamedTuple):
    """A value for each pair."""

    name: str
    values: np.ndarray
    """``[n, n]``, with NaN for a pair that is left out."""
    subject: str
    """In words: what the value measures."""
    holders: str
    """In words: the pairs that have the value 1, in case all others have 0."""
    classes: np.ndarray | None = None
    """``[n, n]`` each pair's position in ``class_names``, if there are more than those two."""
    class_names: Sequence[str] = ()
    notes: Sequence[str] = ()
    is_ordered: bool = False
    """Whether it matters who is the giver, which is the row."""
    in_period: Callable[[int], "PairTerm"] | None = None
    """If the term changes, what it is in a period. ``values`` are then its means."""
    is_binary: bool | None = None
    """For such a term, since its means do not show that."""
    is_known: np.ndarray | None = None
    """``[n, n]`` if the values of the other pairs have been filled in."""
    part_of: "PairClass | None" = None
    """If it stands for one class of a term that has several."""
    is_hidden: bool = False
    """Whether it is only there to be allowed for."""

    @property
    def shown_name(self) -> str:
        return self.name if self.part_of is None else self.part_of.term


class PairClass(NamedTuple):
    term: str
    name: str
    against: str


class OwnTerm(NamedTuple):
    """A value for each individual."""

    name: str
    values: np.ndarray
    """``[n, C]``: an amount, or a column for each class but one. NaN leaves an individual out."""
    subject: str
    """The attribute's name."""
    classes: Sequence[str] = ()
    against: str = ""
    notes: Sequence[str] = ()
    role: Role = "own"
    """Whether it is about all of an individual's observations, or what it gives or receives."""
    by_period: np.ndarray | None = None
    """``[T, n, C]`` if the attribute changes. ``values`` are then its means."""

    @property
    def shown_name(self) -> str:
        return self.name


def round_unit(values: np.ndarray) -> float:
    """The amount of 1, 2 or 5 times a power of ten that is nearest to the values' spread."""
    if np.isin(values, (0, 1)).all() or not np.ptp(values):
        return 1.0
    spread = values.std()
    amounts = np.array([1, 2, 5, 10]) * 10.0 ** np.floor(np.log10(spread))
    nearest = float(f"{amounts[np.abs(np.log(amounts / spread)).argmin()]:.0e}")
    # Half a rank or half a litter means nothing.
    return nearest if (values % 1).any() else max(nearest, 1.0)
