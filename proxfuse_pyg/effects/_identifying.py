"""Whether the data can tell a term from the individuals' own sociability, and from other terms."""

import numpy as np

from .._checks import InputError
from ..terms import PairTerm
from ._model import Design


def can_be_told(design: Design) -> np.ndarray:
    """For each term, whether anything is left of it after the individuals and the other terms."""
    if len(design.a) <= design.size:
        return np.zeros(design.terms.shape[1], dtype=bool)
    varies = np.ptp(design.terms, axis=0) > 0
    spread = np.where(varies, design.terms.std(axis=0), 1)
    scaled = design._replace(terms=(design.terms - design.terms.mean(axis=0)) / spread)
    left = [scaled.left_of(k, np.ones(len(design.a))).std() for k in range(len(spread))]
    return (np.array(left) > 1e-5) & varies


def check_terms(design: Design, terms: list[PairTerm], num_missing: int) -> None:
    left_out = f" {num_missing:,} pairs lack a value, and are left out." if num_missing else ""
    if len(design.a) <= design.size + len(terms):
        raise InputError(
            f"{len(design.a):,} pairs of {design.num_individuals:,} observed individuals are too "
            f"few to explain.{left_out}"
        )
    for k, term in enumerate(terms):
        if not np.ptp(design.terms[:, k]):
            raise InputError(
                f"The term {term.name} is constant: it is {design.terms[0, k]:g} for every pair, "
                f"so there is nothing to compare.{left_out}"
            )
        if not can_be_told(design._replace(terms=design.terms[:, [k]]))[0]:
            raise InputError(
                f"The term {term.name} is collinear with the individuals' own sociability, as when "
                "only one individual differs from the rest."
            )
    is_told = can_be_told(design)
    if unclear := [term.name for k, term in enumerate(terms) if not is_told[k]]:
        raise InputError(f"The terms {unclear} are collinear: one follows from the rest.")
