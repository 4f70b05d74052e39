"""From a term and the side files to its values, which may change from period to period."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import counted
from .._notes import option
from ..side_files import Individuals, PairValues, find_attribute
from ._given import class_term, follows_an_attribute, given_term
from ._kinds import KINDS
from ._term import Term
from ._values import OwnTerm, PairTerm


class ReadTerm(NamedTuple):
    term: Term
    """For a table of pairs, its kind now says what the values have shown."""
    columns: Sequence[PairTerm | OwnTerm]
    """One, or for a table of words one for each but the commonest."""


def read_term(
    text: str, individuals: Individuals | None, pairs: Mapping[str, PairValues]
) -> ReadTerm:
    term = Term.parse(text, pairs)
    if term.text in pairs:
        return _of_pairs(term, pairs[term.text])
    if term.column is None:
        raise InputError(
            f"The term {term.text!r} is not {', '.join(f'{kind}(column)' for kind in KINDS)}, and "
            "no name in " + option("pairs", ...) + f", which has {list(pairs)}."
        )
    if individuals is None:
        raise InputError(f"The term {term.text!r} needs " + option("individuals", ...) + ".")

    column = find_attribute(individuals.table, term.column)
    odd = individuals.odd_cells.get(str(column.name))
    if odd and list(term.kind.suits) == ["amounts"]:
        raise InputError(
            f"{term.text} needs numbers or dates, and {odd} is neither. Correct it, or leave it "
            "empty."
        )
    by_period = individuals.changing.get(str(column.name))
    if term.kind.role == "pair":
        return ReadTerm(term, [_pair_term(term, column, by_period)])
    return ReadTerm(term, [_own_term(term, column, by_period)])


def _of_pairs(term: Term, given: PairValues) -> ReadTerm:
    by_period = given.values[None] if given.by_period is None else given.by_period

    def column(in_period: Callable[[int], PairTerm]) -> PairTerm:
        return in_period(0) if given.by_period is None else _changing(in_period, len(by_period))

    def of_class(number: int) -> PairTerm:
        return column(lambda t: class_term(term.text, by_period[t], given.classes, number))

    if len(given.classes) > 1:
        columns = list(map(of_class, range(1, len(given.classes))))
    else:
        columns = [column(lambda t: given_term(term.text, by_period[t]))]
    is_ordered = any(one.is_ordered for one in columns)
    may_be_habit = not is_ordered and all(map(follows_an_attribute, by_period))
    kind = term.kind._replace(needs_direction=is_ordered, may_be_habit=may_be_habit)
    return ReadTerm(term._replace(kind=kind), [x._replace(is_ordered=is_ordered) for x in columns])


def _pair_term(term: Term, usual: pd.Series, by_period: pd.DataFrame | None) -> PairTerm:
    def build(column: pd.Series) -> PairTerm:
        values = cast(PairTerm, term.kind.build(term.text, column))
        return values._replace(is_ordered=term.kind.needs_direction)

    if by_period is None:
        return build(usual)
    columns = [by_period[t].rename(usual.name) for t in by_period]
    return _changing(lambda t: build(columns[t]), len(columns))


def _changing(in_period: Callable[[int], PairTerm], num_periods: int) -> PairTerm:
    """A term with its mean over the periods, which can still give its values in each."""
    total, is_binary, is_ordered = np.zeros(()), True, False
    for term in map(in_period, range(num_periods)):
        total = total + term.values
        is_binary &= bool(np.isin(np.nan_to_num(term.values), (0, 1)).all())
        is_ordered |= term.is_ordered
    return term._replace(
        values=total / num_periods, is_ordered=is_ordered, in_period=in_period, is_binary=is_binary
    )


def _own_term(term: Term, usual: pd.Series, by_period: pd.DataFrame | None) -> OwnTerm:
    column = usual
    if by_period is not None:
        # All periods are coded together, so that a class or a date means the same in each.
        column = pd.Series(by_period.to_numpy().T.ravel(), name=usual.name, dtype=object)
    own = cast(OwnTerm, term.kind.build(term.text, column))._replace(role=term.kind.role)
    if by_period is not None:
        values = own.values.reshape(by_period.shape[1], len(usual), -1)
        own = own._replace(values=values.mean(axis=0), by_period=values)
    if unknown := int(usual.isna().sum()):
        whom = counted(unknown, "individual")
        note = f"The effect of {term.words} leaves out {whom} without that attribute."
        own = own._replace(notes=[*own.notes, note])
    return own
