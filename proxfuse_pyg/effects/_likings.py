"""The likings between pairs that the terms of individuals must allow for.

If each sex prefers its own, the partners of the much-followed sex are mostly of that sex, which
would make it look sociable. So where the effort is known, each attribute brings its own term of
pairs, asked for or not.
"""

from typing import NamedTuple

import numpy as np

from ..opportunity import SamplingEffort
from ..terms import OwnTerm, PairTerm
from ._opportunity import Scope
from ._pair_levels import PairLevels
from ._pair_terms import PairTerms
from ._stretches import Stretch

_CONFIDENCE = 0.95


class Liking(NamedTuple):
    """The fit of the terms of pairs at one level."""

    model: PairTerms
    beta: np.ndarray
    errors: np.ndarray
    """Both are 0 for a term that cannot be told."""
    untold: frozenset[str]
    """The terms of classes that cannot be told from a liking for one's own class."""

    def in_stretch(self, stretch: Stretch) -> np.ndarray:
        """``[1 + K, rows]`` each pair's liking, and that with each term a standard error larger."""
        terms = self.model.with_terms(stretch).terms
        if terms is None:
            terms = self.model.pairs.values[stretch.rows]
        trials = self.beta + np.vstack([0 * self.errors, np.diag(self.errors)])
        return np.exp((trials @ np.nan_to_num(terms).T).clip(-30, 30))


class Likings:
    """Fits them level by level. The other arguments are those of :class:`PairLevels`.

    Args:
        own_terms: Those of individuals.
        pair_terms: Those that were asked for. An ordered one is a part of what giving means.
    """

    def __init__(
        self,
        own_terms: list[OwnTerm],
        pair_terms: list[PairTerm],
        samplings: list[SamplingEffort],
        scope: Scope,
        directed: list[int],
    ) -> None:
        terms = [_filled(term) for term in pair_terms if not term.is_ordered]
        self._num_asked = len(terms)
        self._of_classes: dict[str, int] = {}
        is_uneven = any(one.rule != "expectation" for one in samplings)
        for own in own_terms if is_uneven else []:
            likeness = _likeness(own)
            twins = [k for k, term in enumerate(terms) if _is_alike(term, likeness)]
            if not twins:
                terms.append(_filled(likeness))
            if own.classes:
                self._of_classes[own.name] = twins[0] if twins else len(terms) - 1
        self._levels = PairLevels(terms, samplings, scope, directed, is_checked=False)

    def at(self, level: int, stretches: list[Stretch]) -> Liking:
        self._levels.add(level, stretches)
        model, estimates = self._levels.fit_one(level, _CONFIDENCE)
        beta, errors = np.zeros((2, len(estimates)))
        for k, one in enumerate(estimates):
            if np.isfinite(one.value):
                # One that nobody asked for, and that is within its error, would only cost power.
                if k < self._num_asked or abs(one.value) > one.error:
                    beta[k], errors[k] = one.value, one.error
            elif np.isinf(one.value):  # A class never met, so the ratio lies beyond its bound.
                beta[k], errors[k] = one.bound + np.sign(one.value), 1
        untold = [name for name, k in self._of_classes.items() if np.isnan(estimates[k].value)]
        return Liking(model, beta, errors, frozenset(untold))


def _likeness(own: OwnTerm) -> PairTerm:
    """Whether two are of one class, or how far their amounts differ."""

    def between(values: np.ndarray) -> np.ndarray:
        # A class is the number of its column, and 0 for the one that has none.
        number = values @ np.arange(1, values.shape[1] + 1)
        apart = np.abs(np.subtract.outer(number, number))
        return np.sign(apart) if own.classes else apart

    if (by_period := own.by_period) is None:
        return PairTerm(own.name, between(own.values), "", "")

    def in_period(t: int) -> PairTerm:
        return PairTerm(own.name, between(by_period[t]), "", "")

    mean = sum(between(values) for values in by_period) / len(by_period)
    return PairTerm(own.name, np.asarray(mean), "", "", in_period=in_period)


def _filled(term: PairTerm) -> PairTerm:
    """A pair without a value still counts in its members' totals, and so gets the mean."""
    known = term.values[~np.isnan(term.values)]
    mean, in_period = known.mean() if len(known) else 0.0, term.in_period

    def fill(one: PairTerm) -> PairTerm:
        return one._replace(values=np.nan_to_num(one.values, nan=mean))

    return fill(term)._replace(in_period=in_period and (lambda t: fill(in_period(t))))


def _is_alike(term: PairTerm, other: PairTerm) -> bool:
    """Whether one follows from the other, where both are known."""
    is_used = np.triu(~np.isnan(other.values), 1)
    values = np.stack([term.values[is_used], other.values[is_used]])
    return bool(
        is_used.any() and np.ptp(values, axis=1).all() and abs(np.corrcoef(values)[0, 1]) > 0.999
    )
