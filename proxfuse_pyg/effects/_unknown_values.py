"""Pairs or individuals that lack the value of one term, and still count for the others."""

import numpy as np

from .._html import counted
from ..terms import OwnTerm, PairTerm, in_a_sentence
from ._identifying import can_be_told
from ._model import AllPairs


def with_unknown_apart(terms: list[PairTerm]) -> tuple[list[PairTerm], dict[str, int]]:
    """The terms, filled in, a hidden term for each such set, and the sets' sizes.

    The hidden term's coefficient takes up whatever those pairs have, so that they say nothing of
    the term that they lack. A pair that lacks all terms is still left out.
    """
    if not terms:
        return [], {}
    has_none = np.logical_and.reduce([np.isnan(term.values) for term in terms])
    np.fill_diagonal(has_none, True)
    found, hidden, lacking = [], [], {}
    for term in terms:
        is_unknown = np.isnan(term.values) & ~has_none
        if not is_unknown.any():
            found.append(term)
            continue
        found.append(_filled(term, is_unknown))
        values = np.where(has_none, np.nan, is_unknown)
        name = f"{term.name} is not known"
        hidden.append(PairTerm(name, values, "", "", is_ordered=term.is_ordered, is_hidden=True))
        lacking[term.shown_name] = int(np.triu(is_unknown | is_unknown.T).sum())
    for term in hidden:
        if _adds_anything(term, found):
            found.append(term)
    return found, lacking


def lacked_by_individuals(terms: list[OwnTerm]) -> list[str]:
    """The terms that some lack who still count for another. Those of one role share a model."""
    has_value = {term.name: ~np.isnan(term.values).all(axis=1) for term in terms}
    lacked = []
    for term in terms:
        is_counted = np.any([has_value[x.name] for x in terms if x.role == term.role], axis=0)
        if (is_counted & ~has_value[term.name]).any():
            lacked.append(term.name)
    return lacked


def about_lacking(lacking: dict[str, int]) -> list[str]:
    return [
        f"{counted(pairs, 'pair has', 'pairs have')} no value for {in_a_sentence(term)}. They "
        "count "
        "for the other terms, with a coefficient of their own."
        for term, pairs in lacking.items()
    ]


def _filled(term: PairTerm, is_unknown: np.ndarray) -> PairTerm:
    is_known = ~np.isnan(term.values)
    known, in_period = term.values[is_known & ~np.eye(len(is_known), dtype=bool)], term.in_period
    mean = known.mean() if len(known) else 0.0

    def fill(one: PairTerm) -> PairTerm:
        return one._replace(values=np.where(is_unknown, mean, one.values))

    return fill(term)._replace(
        in_period=in_period and (lambda t: fill(in_period(t))),
        is_binary=bool(term.is_binary or np.isin(known, (0, 1)).all()),
        is_known=is_known,
    )


def _adds_anything(term: PairTerm, others: list[PairTerm]) -> bool:
    """The pairs of a single individual, for one, already have that individual's factor."""
    pairs = AllPairs.of(len(term.values), is_ordered=term.is_ordered)
    terms = [other for other in others if term.is_ordered or not other.is_ordered] + [term]
    values = np.column_stack([one.values[pairs.ends()] for one in terms])
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))
    return bool(can_be_told(pairs._replace(values=values).design(rows))[-1])
