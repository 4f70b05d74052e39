"""Terms such as ``same(sex)``, as a value for each pair. They are parsed, and never evaluated."""

import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import Doubt, InputError
from .._html import counted, label_text
from .._lists import unquoted
from ..side_files import Individuals, PairValues, find_attribute, id_key

ROLES = ("own", "gives", "receives")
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
    is_ordered: bool = False
    """Whether it matters who is the giver, which is the row."""
    in_period: Callable[[int], "PairTerm"] | None = None
    """If the term changes, what it is in a period. ``values`` are then its means."""
    is_binary: bool | None = None
    """For such a term, since its means do not show that."""


class OwnTerm(NamedTuple):
    name: str
    values: np.ndarray
    """``[n, C]``: an amount, or a column for each class but one. NaN leaves an individual out."""
    subject: str
    """The attribute's name."""
    classes: Sequence[str] = ()
    against: str = ""
    notes: Sequence[str] = ()
    role: str = "own"
    """Whether it is about all of an individual's observations, or what it gives or receives."""
    by_period: np.ndarray | None = None
    """``[T, n, C]`` if the attribute changes. ``values`` are then its means."""


def read_term(
    text: str, individuals: Individuals | None, pairs: Mapping[str, PairValues]
) -> PairTerm | OwnTerm:
    name = text.strip()
    if name in pairs:
        values, by_period = pairs[name]
        if by_period is None:
            return _given(name, values)
        return _changing(lambda t: _given(name, by_period[t]), len(by_period))
    kinds = [*_OF_PAIRS, *ROLES]
    if not (match := re.fullmatch(rf"({'|'.join(kinds)})\s*\((.+)\)", name, re.DOTALL)):
        raise InputError(
            f"The term {name!r} is not {', '.join(f'{kind}(column)' for kind in kinds)}, and no "
            f"name in pairs= (--pairs NAME=FILE), which has {list(pairs)}."
        )
    if individuals is None:
        raise InputError(f"The term {name!r} needs individuals= (--individuals FILE).")
    kind, column = match[1], find_attribute(individuals.table, unquoted(match[2]))
    periods = individuals.changing.get(str(column.name))
    if periods is None:
        return (
            _own(name, column)._replace(role=kind)
            if kind in ROLES
            else _OF_PAIRS[kind](name, column)
        )
    if kind in ROLES:
        return _own_changing(name, column, periods)._replace(role=kind)
    columns = [periods[t].rename(column.name) for t in periods]
    return _changing(lambda t: _OF_PAIRS[kind](name, columns[t]), len(columns))


def _given(name: str, values: np.ndarray) -> PairTerm:
    is_ordered = not np.allclose(values, values.T, rtol=1e-6, atol=0, equal_nan=True)
    holders = "kin" if name == "kin" else f"pairs with {name}"
    return PairTerm(name, values, name, holders, is_ordered=is_ordered)


def _changing(in_period: Callable[[int], PairTerm], num_periods: int) -> PairTerm:
    total, is_binary, is_ordered = np.zeros(()), True, False
    for term in map(in_period, range(num_periods)):
        total = total + term.values
        is_binary &= bool(np.isin(np.nan_to_num(term.values), (0, 1)).all())
        is_ordered |= term.is_ordered
    return term._replace(
        values=total / num_periods, is_ordered=is_ordered, in_period=in_period, is_binary=is_binary
    )


def _own_changing(name: str, usual: pd.Series, periods: pd.DataFrame) -> OwnTerm:
    """All periods are coded together, so that a class or a date means the same in each."""
    term = _own(name, pd.Series(periods.to_numpy().T.ravel(), name=usual.name, dtype=object))
    by_period = term.values.reshape(periods.shape[1], len(usual), -1)
    return term._replace(
        values=by_period.mean(axis=0), by_period=by_period, notes=_unknown(name, usual)
    )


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


def _needed_amounts(name: str, column: pd.Series) -> tuple[np.ndarray, str]:
    if (found := _amounts(column)) is None:
        odd = next(value for value in column.dropna() if not isinstance(value, Real))
        raise InputError(f"{name} needs numbers or dates, but {column.name!r} holds {odd!r}.")
    return found


def _higher(name: str, column: pd.Series) -> PairTerm:
    numbers, unit = _needed_amounts(name, column)
    excess = numbers - numbers[:, None]
    more = "later" if unit else "larger"
    return PairTerm(
        name,
        np.where(np.isnan(excess), np.nan, excess > 0),
        subject=name,
        holders=f"those whose {column.name} is {more} than their own",
        classes=(1 - np.sign(np.nan_to_num(excess))).astype(int),
        class_names=[f"to {more}", "to equal", "to earlier" if unit else "to smaller"],
        is_ordered=True,
    )


def _difference(name: str, column: pd.Series) -> PairTerm:
    numbers, unit = _needed_amounts(name, column)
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


_OF_PAIRS = {"same": _same, "difference": _difference, "kin": _kin, "higher": _higher}


def _own(name: str, column: pd.Series) -> OwnTerm:
    if column.nunique() < 2:
        raise InputError(
            f"The term {name} is constant: no two individuals differ in {column.name}, so there "
            "is nothing to compare."
        )
    notes = _unknown(name, column)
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


def _unknown(name: str, column: pd.Series) -> list[str]:
    if not (unknown := int(column.isna().sum())):
        return []
    return [f"{name} leaves out {counted(unknown, 'individual')} without that attribute."]


def _own_amount(name: str, column: pd.Series, numbers: np.ndarray, unit: str) -> OwnTerm:
    """Two numbers, such as 0 and 1, stand for classes. The larger is set against the smaller."""
    if unit:
        return OwnTerm(name, numbers[:, None], f"date “{column.name}”{unit}")
    if column.nunique() > 2:
        return OwnTerm(name, numbers[:, None], str(column.name))
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    values = (numbers[:, None] - low) / (high - low)
    return OwnTerm(name, values, str(column.name), [f"{high:g}"], f"{low:g}")
