"""The table of the kinds of term, such as ``same`` and ``kin``, and how each gets its values."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import counted
from .._notes import Doubt
from ..side_files import id_key
from ._attributes import Holds, as_amounts, as_classes, needed_amounts, pair_classes
from ._values import OwnTerm, PairTerm, Role

_LARGE_BROOD, _TIMES_THE_USUAL_BROOD = 6, 3


class Words(NamedTuple):
    """How a ratio is put. ``{}`` stands for those who are compared with the rest."""

    plain: str = "{} are seen together"
    adjusted: str = "{} are together"
    again: str = "they are together"
    """For the adjusted ratio, after the plain one has been given."""
    others: str = "other pairs"
    """What follows "times as often as"."""
    heading: str = "{}"
    """For a row of a table. Here ``{}`` is the term's subject."""


class Kind(NamedTuple):
    """One kind of term."""

    build: Callable[[str, pd.Series], PairTerm | OwnTerm]
    """From the term's name and a column of attributes to its values."""
    question: str
    """What it asks, with ``{}`` for the column."""
    suits: Collection[Holds]
    """The columns for which it is offered."""
    role: Role = "pair"
    words: Words | None = None
    """By default those of pairs, which depend on whether the level has a direction."""
    needs_direction: bool = False
    needs_effort: bool = False
    may_be_habit: bool = False
    """Whether one class's habit of giving looks like this effect, if direction is not used."""
    noun: str = ""
    """What a sentence calls it, with ``{}`` for the column."""

    def words_at(self, is_directed: bool) -> Words:
        if self.words is not None:
            return self.words
        return Words("{} interact", "{} interact", "they interact") if is_directed else Words()


def _same(name: str, column: pd.Series) -> PairTerm:
    codes, names = as_classes(column)
    a, b = codes[:, None], codes[None, :]
    values = np.where((a < 0) | (b < 0), np.nan, a == b)
    classes, class_names = pair_classes(a, b, names)
    return PairTerm(name, values, name, f"pairs of the same {column.name}", classes, class_names)


def _higher(name: str, column: pd.Series) -> PairTerm:
    numbers, unit = needed_amounts(name, column)
    excess = numbers - numbers[:, None]
    more = "later" if unit else "larger"
    return PairTerm(
        name,
        np.where(np.isnan(excess), np.nan, excess > 0),
        subject=name,
        holders=f"those whose {column.name} is {more} than their own",
        classes=(1 - np.sign(np.nan_to_num(excess))).astype(int),
        class_names=[f"to {more}", "to equal", "to earlier" if unit else "to smaller"],
    )


def _difference(name: str, column: pd.Series) -> PairTerm:
    numbers, unit = needed_amounts(name, column)
    return PairTerm(
        name,
        np.abs(np.subtract.outer(numbers, numbers)),
        subject=f"the difference in {column.name}{unit}",
        holders=f"pairs that differ in {column.name}",
    )


def _kin(name: str, column: pd.Series) -> PairTerm:
    """An unknown mother, as of a founder or an immigrant, makes nobody kin."""
    keys = [id_key(label) for label in [*column.index, *column]]
    own, mother = pd.factorize(pd.Series([key or None for key in keys]))[0].reshape(2, -1)
    is_young_of = np.equal.outer(mother, own)
    is_parent = is_young_of | is_young_of.T
    are_siblings = np.equal.outer(mother, mother) & (mother >= 0)
    notes = _unlikely_mothers(column, own, mother)
    if unknown := int((mother < 0).sum()):
        notes.append(
            f"{counted(unknown, 'individual has', 'individuals have')} no known {column.name}, and "
            "so no kin but their own young."
        )
    return PairTerm(
        name,
        (is_parent | are_siblings).astype(float),
        subject=name,
        holders="kin",
        classes=np.select([is_parent, are_siblings], [0, 1], 2),
        class_names=["parent and young", "siblings", "other pairs"],
        notes=notes,
    )


def _unlikely_mothers(column: pd.Series, own: np.ndarray, mother: np.ndarray) -> list[str]:
    """A code for "not known" that we do not know looks like an absent mother of many."""
    mothers, broods = np.unique(mother[mother >= 0], return_counts=True)
    is_in_study = np.isin(mothers, own)
    largest_in_study = broods[is_in_study].max(initial=0)
    notes: list[str] = []
    for k in np.flatnonzero(~is_in_study & (broods >= _LARGE_BROOD)):
        usual = np.median(np.delete(broods, k)) if len(broods) > 1 else 0
        if broods[k] > largest_in_study and broods[k] >= _TIMES_THE_USUAL_BROOD * usual:
            written = column.iloc[np.argmax(mother == mothers[k])]
            text = (
                f"{written!r} is not in the study, and is the {column.name} of {broods[k]:,} "
                "individuals, who all count as siblings. If it stands for “not known”, leave those "
                "cells empty."
            )
            notes.append(Doubt(text))
    return notes


def _own(name: str, column: pd.Series) -> OwnTerm:
    if column.nunique() < 2:
        raise InputError(
            f"The term {name} is constant: no two individuals differ in {column.name}, so there "
            "is nothing to compare."
        )
    if (found := as_amounts(column)) is not None:
        return _own_amount(name, column, *found)
    codes, names = as_classes(column)
    sizes = np.bincount(codes[codes >= 0])
    if sizes.max() == 1:
        raise InputError(
            f"{name} needs numbers, dates or classes, but each individual has a {column.name} of "
            f"its own, such as {names[0]!r}."
        )
    commonest = int(sizes.argmax())
    others = np.delete(np.arange(len(names)), commonest)
    values = np.where(codes[:, None] < 0, np.nan, codes[:, None] == others)
    classes = [names[k] for k in others]
    return OwnTerm(name, values, str(column.name), classes, names[commonest])


def _own_amount(name: str, column: pd.Series, numbers: np.ndarray, unit: str) -> OwnTerm:
    """Two numbers, such as 0 and 1, stand for classes. The larger is set against the smaller."""
    if unit:
        return OwnTerm(name, numbers[:, None], f"date “{column.name}”{unit}")
    if column.nunique() > 2:
        return OwnTerm(name, numbers[:, None], str(column.name))
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    values = (numbers[:, None] - low) / (high - low)
    return OwnTerm(name, values, str(column.name), [f"{high:g}"], f"{low:g}")


KINDS = {
    "same": Kind(
        _same,
        noun="being of the same {}",
        question="Are pairs with the same “{}” together more?",
        suits=["classes"],
        may_be_habit=True,
    ),
    "difference": Kind(
        _difference,
        noun="the difference in {}",
        question="Are pairs together less when they differ more in “{}”?",
        suits=["amounts"],
        may_be_habit=True,
    ),
    "kin": Kind(
        _kin, noun="kinship by {}", question="Are kin, by “{}”, together more?", suits=["parents"]
    ),
    "higher": Kind(
        _higher,
        noun="who is higher in {}",
        question="Does more go to those who are higher in “{}”?",
        suits=["amounts"],
        words=Words(
            plain="individuals give to {}",
            adjusted="individuals give to {}",
            again="they do so",
            others="to others",
            heading="giving to {}",
        ),
        needs_direction=True,
    ),
    "own": Kind(
        _own,
        noun="an individual's own {}",
        question="Does sociability depend on “{}”?",
        suits=["classes", "amounts"],
        role="own",
        words=Words(
            plain="{} are seen with others",
            adjusted="{} are with others",
            again="they are with others",
            heading="sociability by {}",
        ),
        needs_effort=True,
    ),
    "gives": Kind(
        _own,
        noun="the giver's {}",
        question="Does giving depend on “{}”?",
        suits=["classes", "amounts"],
        role="gives",
        words=Words("{} are the giver", "{} are the giver", "they are so", heading="giving by {}"),
        needs_direction=True,
    ),
    "receives": Kind(
        _own,
        noun="the receiver's {}",
        question="Does receiving depend on “{}”?",
        suits=["classes", "amounts"],
        role="receives",
        words=Words(
            "{} are the receiver", "{} are the receiver", "they are so", heading="receiving by {}"
        ),
        needs_direction=True,
    ),
}
