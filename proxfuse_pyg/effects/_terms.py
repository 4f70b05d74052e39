"""Terms such as ``same(sex)``, as a value for each pair. They are parsed, and never evaluated."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Label
from ..io import find_attribute, id_key

_YEAR = pd.Timedelta(days=365.25)
_FEW_VALUES = 12


class Term(NamedTuple):
    name: str
    values: np.ndarray
    """``[n, n]``, with NaN for a pair that is left out."""
    subject: str
    """In words: the pairs that have the value 1, or else what the value measures."""
    note: str = ""


def read_term(text: str, individuals: pd.DataFrame | None, pairs: Mapping[str, np.ndarray]) -> Term:
    name = text.strip()
    if name in pairs:
        return Term(name, pairs[name], name)
    if not (match := re.fullmatch(r"(same|difference|kin)\s*\((.+)\)", name, re.DOTALL)):
        raise InputError(
            f"The term {name!r} is not same(column), difference(column) or kin(column), and no "
            f"name in pairs= (--pairs NAME=FILE), which has {list(pairs)}."
        )
    if individuals is None:
        raise InputError(f"The term {name!r} needs individuals= (--individuals FILE).")
    column = find_attribute(individuals, match[2].strip())
    return {"same": _same, "difference": _difference, "kin": _kin}[match[1]](name, column)


def _same(name: str, column: pd.Series) -> Term:
    codes = pd.factorize(column)[0]
    values = np.where(np.minimum.outer(codes, codes) < 0, np.nan, np.equal.outer(codes, codes))
    return Term(name, values, f"pairs of the same {column.name}")


def _difference(name: str, column: pd.Series) -> Term:
    known = column.dropna()
    is_date = len(known) and all(isinstance(value, pd.Timestamp) for value in known)
    if is_date:
        known = known.map(lambda date: (date - known.iloc[0]) / _YEAR)
    if odd := [value for value in known if not isinstance(value, Real)]:
        raise InputError(f"{name} needs numbers or dates, but {column.name!r} holds {odd[0]!r}.")
    numbers = known.reindex(column.index).to_numpy(float)
    subject = f"the difference in {column.name}{', in years,' if is_date else ''}"
    return Term(name, np.abs(np.subtract.outer(numbers, numbers)), subject)


def _kin(name: str, column: pd.Series) -> Term:
    """An unknown mother, as of a founder or an immigrant, makes nobody kin."""
    keys = [id_key(label) for label in [*column.index, *column]]
    own, mother = pd.factorize(pd.Series([key or None for key in keys]))[0].reshape(2, -1)
    is_young_of = np.equal.outer(mother, own)
    are_siblings = np.equal.outer(mother, mother) & (mother >= 0)
    note = ""
    if unknown := int((mother < 0).sum()):
        note = f"{unknown:,} individuals have no known mother, so their only kin are their young."
    return Term(name, (is_young_of | is_young_of.T | are_siblings).astype(float), "kin", note)


def suggest_terms(individuals: pd.DataFrame, node_names: Sequence[Label]) -> list[str]:
    """Those that the attributes allow. None is tested, since a test must be chosen beforehand."""
    found, ids = [], set(map(id_key, node_names))
    for name, column in individuals.items():
        known = column.dropna()
        distinct, is_text = known.nunique(), any(isinstance(value, str) for value in known)
        names_others = is_text and 2 * sum(id_key(value) in ids for value in known) > len(known)
        if re.search("mother|mum|mom|^dam$", str(name), re.IGNORECASE) or names_others:
            found.append(f"kin({name})")
        elif not is_text and distinct > 2:
            found.append(f"difference({name})")
        elif 1 < distinct <= max(_FEW_VALUES, len(known) // 2) and distinct < len(known):
            found.append(f"same({name})")
    return found
