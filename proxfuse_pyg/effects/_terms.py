"""Terms such as ``same(sex)``, as a value for each pair. They are parsed, and never evaluated."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import counted, label_text
from .._lists import quoted, unquoted
from .._types import Label
from ..io import find_attribute, id_key

_YEAR = pd.Timedelta(days=365.25)
_FEW_VALUES = 12
_LARGE_BROOD, _TIMES_THE_USUAL_BROOD = 6, 3


class PairTerm(NamedTuple):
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


class OwnTerm(NamedTuple):
    name: str
    values: np.ndarray
    """``[n, C]``: an amount, or a column for each class but one. NaN leaves an individual out."""
    subject: str
    """The attribute's name."""
    classes: Sequence[str] = ()
    against: str = ""
    notes: Sequence[str] = ()


def read_term(
    text: str, individuals: pd.DataFrame | None, pairs: Mapping[str, np.ndarray]
) -> PairTerm | OwnTerm:
    name = text.strip()
    if name in pairs:
        return PairTerm(name, pairs[name], name, "kin" if name == "kin" else f"pairs with {name}")
    if not (match := re.fullmatch(r"(same|difference|kin|own)\s*\((.+)\)", name, re.DOTALL)):
        raise InputError(
            f"The term {name!r} is not same(column), difference(column), kin(column) or "
            f"own(column), and no name in pairs= (--pairs NAME=FILE), which has {list(pairs)}."
        )
    if individuals is None:
        raise InputError(f"The term {name!r} needs individuals= (--individuals FILE).")
    column = find_attribute(individuals, unquoted(match[2]))
    if match[1] == "own":
        return _own(name, column)
    return {"same": _same, "difference": _difference, "kin": _kin}[match[1]](name, column)


def round_unit(values: np.ndarray) -> float:
    """The amount of 1, 2 or 5 times a power of ten that is nearest to the values' spread."""
    if np.isin(values, (0, 1)).all() or not np.ptp(values):
        return 1.0
    spread = values.std()
    amounts = np.array([1, 2, 5, 10]) * 10.0 ** np.floor(np.log10(spread))
    nearest = float(f"{amounts[np.abs(np.log(amounts / spread)).argmin()]:.0e}")
    # Half a rank or half a litter means nothing.
    return nearest if (values % 1).any() else max(nearest, 1.0)


def _classes(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each individual's class, or -1, and the classes' names in alphabetical order."""
    codes, found = pd.factorize(column)
    names = [label_text(value) for value in found]
    order = np.argsort(names, kind="stable")
    return np.append(np.argsort(order), -1)[codes], [names[k] for k in order]


def _amounts(column: pd.Series) -> tuple[np.ndarray, str] | None:
    """Numbers, or dates in years, and the words for their unit. ``None`` for any other column."""
    known, unit = column.dropna(), ""
    if len(known) and all(isinstance(value, pd.Timestamp) for value in known):
        first = known.min()
        known, unit = known.map(lambda date: (date - first) / _YEAR), ", in years,"
    if not all(isinstance(value, Real) for value in known):
        return None
    return known.reindex(column.index).to_numpy(float), unit


def _same(name: str, column: pd.Series) -> PairTerm:
    codes, names = _classes(column)
    low, high = np.minimum.outer(codes, codes), np.maximum.outer(codes, codes)
    values = np.where(low < 0, np.nan, low == high)
    holders = f"pairs of the same {column.name}"
    if len(names) > _FEW_VALUES:
        return PairTerm(name, values, name, holders, (low != high) * 1, ["same", "different"])
    class_names = [f"{one}-{other}" for one in names for other in names]
    return PairTerm(name, values, name, holders, low * len(names) + high, class_names)


def _difference(name: str, column: pd.Series) -> PairTerm:
    if (found := _amounts(column)) is None:
        odd = next(value for value in column.dropna() if not isinstance(value, Real))
        raise InputError(f"{name} needs numbers or dates, but {column.name!r} holds {odd!r}.")
    numbers, unit = found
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
    largest_in_study, notes = broods[is_in_study].max(initial=0), []
    for k in np.flatnonzero(~is_in_study & (broods >= _LARGE_BROOD)):
        usual = np.median(np.delete(broods, k)) if len(broods) > 1 else 0
        if broods[k] > largest_in_study and broods[k] >= _TIMES_THE_USUAL_BROOD * usual:
            written = column.iloc[np.argmax(mother == mothers[k])]
            notes.append(
                f"{written!r} is not in the study, and is the {column.name} of {broods[k]:,} "
                "individuals, who all count as siblings. If it stands for “not known”, leave those "
                "cells empty."
            )
    return notes


def _own(name: str, column: pd.Series) -> OwnTerm:
    if column.nunique() < 2:
        raise InputError(
            f"The term {name} is constant: no two individuals differ in {column.name}, so there "
            "is nothing to compare."
        )
    notes = []
    if unknown := int(column.isna().sum()):
        notes.append(f"{name} leaves out {counted(unknown, 'individual')} without that attribute.")
    if (found := _amounts(column)) is not None:
        return _own_amount(name, column, *found)._replace(notes=notes)
    codes, names = _classes(column)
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
    return OwnTerm(name, values, str(column.name), classes, names[commonest], notes)


def _own_amount(name: str, column: pd.Series, numbers: np.ndarray, unit: str) -> OwnTerm:
    """Two numbers, such as 0 and 1, stand for classes. The larger is set against the smaller."""
    if unit:
        return OwnTerm(name, numbers[:, None], f"date “{column.name}”{unit}")
    if column.nunique() > 2:
        return OwnTerm(name, numbers[:, None], str(column.name))
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    values = (numbers[:, None] - low) / (high - low)
    return OwnTerm(name, values, str(column.name), [f"{high:g}"], f"{low:g}")


def suggest_terms(individuals: pd.DataFrame, node_names: Sequence[Label]) -> list[str]:
    """Those that the attributes allow. None is tested, since a test must be chosen beforehand."""
    found, ids = [], set(map(id_key, node_names))
    for name, column in individuals.items():
        known, text = column.dropna(), quoted(str(name))
        distinct, is_text = known.nunique(), any(isinstance(value, str) for value in known)
        # A second column of each individual's own ID names no relative.
        is_own = sum(id_key(value) == id_key(node) for node, value in known.items()) > 0.9 * len(
            known
        )
        are_ids = is_text and 2 * sum(id_key(value) in ids for value in known) > len(known)
        names_others = are_ids and not is_own
        if re.search("mother|mum|mom|^dam$", str(name), re.IGNORECASE) or names_others:
            found.append(f"kin({text})")
        elif not is_text and distinct > 2:
            found.append(f"difference({text})")
        elif 1 < distinct <= max(_FEW_VALUES, len(known) // 2) and distinct < len(known):
            found.append(f"same({text})")
    return found
