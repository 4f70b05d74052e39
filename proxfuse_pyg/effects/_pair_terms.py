"""The terms of pairs: their checks, their fit at each level, and their relabelling."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import one_observation
from .._checks import InputError
from ._gravity import fit_gravity
from ._model import AllPairs, Design, Fit, fit_at, fit_model
from ._plain import CLASS_COLUMNS, Plain
from ._relabelling import pairs_p, relabellings
from ._stretches import Stretch
from ._terms import PairTerm, round_unit
from ._uncertainty import UNKNOWN, Estimate, Finding, estimates

_MOST_WIDENING = 100.0
"""Past this, the individuals' factors in each stretch have left next to nothing of a term."""


class PairSums(NamedTuple):
    """One level over the whole study. The arrays are of all pairs, and in the counts' unit."""

    counts: np.ndarray
    opportunity: np.ndarray
    exposure: np.ndarray
    means: np.ndarray
    information: np.ndarray
    unit: float
    """What one observation amounts to."""


class LevelFit(NamedTuple):
    estimates: list[Estimate]
    scores: np.ndarray
    """``[K, all pairs]`` the residuals of the fit without each term."""
    about: dict[str, float]
    rows: np.ndarray
    counts: np.ndarray
    """Those of the ``rows``, over phi."""
    means: np.ndarray


class PairTerms:
    """Some terms, as the model takes them.

    Args:
        terms: Without any, the fit still shows who meets less than their sociability explains.
        is_missing: ``[n, n]`` the pairs that are left out, whatever their terms.
        could_meet: ``[n, n]`` the pairs of one graph that were ever present together.
        part: ``[n]`` the parts within which pairs are compared.
    """

    def __init__(
        self,
        terms: list[PairTerm],
        is_missing: np.ndarray,
        could_meet: np.ndarray,
        part: np.ndarray,
    ) -> None:
        a, b = np.triu_indices(len(part), 1)
        values = np.column_stack([np.zeros((len(a), 0)), *(term.values[a, b] for term in terms)])
        has_values = ~np.isnan(values).any(axis=1) & ~is_missing[a, b]
        could_meet = could_meet[a, b]
        is_compared = could_meet & (part[a] == part[b]) & (part[a] >= 0)
        self.terms, self.part = terms, part
        self.num_missing = int((is_compared & ~has_values).sum())

        known = AllPairs(a, b, len(part), values, has_values)
        whole = known.design(np.flatnonzero(has_values & could_meet))
        if terms:
            _check(whole, terms, int((could_meet & ~has_values).sum()))
        self.is_binary = {
            term.name: bool(np.isin(whole.terms[:, k], (0, 1)).all())
            for k, term in enumerate(terms)
        }
        compared = values[has_values & is_compared] if is_compared.any() else whole.terms
        self.units = np.array([round_unit(column) for column in compared.T])
        # Centring changes no ratio, and keeps large values such as years from the exponent.
        self.pairs = known._replace(values=(values - whole.terms.mean(axis=0)) / self.units)

    def sums(self, stretches: list[Stretch]) -> PairSums:
        """Add up one level's stretches."""
        pairs = self.pairs
        stretches = [one.where(pairs.has_values[one.rows]) for one in stretches]
        counts, opportunity = np.zeros((2, len(pairs.a)))
        for one in stretches:
            counts[one.rows] += one.counts
            opportunity[one.rows] += one.opportunity
        seen = [one.counts[one.counts > 0] for one in stretches]
        has_zeros = any(not one.counts.all() for one in stretches)
        unit = one_observation(np.concatenate([np.zeros(0), *seen]), has_zeros)

        gravity = fit_gravity([one._replace(counts=one.counts / unit) for one in stretches], pairs)
        # Sources count effort in different units. In that of their counts, levels can be added.
        return PairSums(
            counts=counts,
            opportunity=_with_total(opportunity, counts.sum()),
            exposure=_with_total(gravity.exposure, counts.sum()),
            means=gravity.means * unit,
            information=gravity.information * unit,
            unit=unit,
        )

    def fit(self, sums: PairSums, confidence: float) -> LevelFit:
        """With a factor for each individual, so that its uncertainty is counted."""
        rows = np.flatnonzero(sums.exposure > 0)
        design, counts = self.pairs.design(rows), sums.counts[rows] / sums.unit
        found = [UNKNOWN] * len(self.terms)
        scores = np.zeros((len(self.terms), len(sums.counts)), dtype=np.float32)
        about = {"pairs": len(rows), "individuals": design.size, "psi": np.nan, "phi": np.nan}
        is_told = _can_be_told(design)
        if len(rows) <= design.size or (self.terms and not is_told.any()):
            return LevelFit(found, scores, about, rows[:0], counts[:0], counts[:0])

        # A term that cannot be told from the others stays in the model, so that it still adjusts.
        offset = np.log(sums.exposure[rows] / sums.unit)
        fit, phi = fit_model(design, counts, offset)
        counts = counts / phi
        widening = _widening(design, sums.means[rows], sums.information)
        for k, estimate in enumerate(estimates(design, counts, offset, fit, confidence)):
            if is_told[k] and (np.isinf(estimate.value) or widening[k] < _MOST_WIDENING):
                found[k] = estimate.widened(widening[k])
                scores[k, rows] = _fit_without(k, design, counts, offset, fit, estimate)
        return LevelFit(
            found, scores, about | {"psi": fit.psi, "phi": phi}, rows, counts, fit.means
        )

    def findings(
        self, sums: list[PairSums], fits: list[LevelFit], seed: int
    ) -> dict[str, list[Finding]]:
        """For each term, one for each of the levels. The last level must be that of all."""
        relabelled = self._relabelled(fits, sums[-1].counts, seed)
        found: dict[str, list[Finding]] = {term.name: [] for term in self.terms}
        for h, (level, fit) in enumerate(zip(sums, fits, strict=True)):
            rows = np.flatnonzero(level.opportunity)
            plain_rates = self._plain(level, rows)
            for k, term in enumerate(self.terms):
                plain = plain_rates.ratio(self.pairs.values[rows, k])
                about = fit.about | {"unit": self.units[k], "observed": level.counts.sum()}
                found[term.name].append(
                    Finding(h, fit.estimates[k], relabelled[k, h], plain, about)
                )
        return found

    def classes(self, sums: PairSums) -> pd.DataFrame:
        """The plain rates of the classes of each term of 0 and 1."""
        rows = np.flatnonzero(sums.opportunity)
        a, b = self.pairs.a[rows], self.pairs.b[rows]
        tables = [
            self._plain(sums, rows).classes(term, a, b)
            for term in self.terms
            if self.is_binary[term.name] and len(rows)
        ]
        return (
            pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=CLASS_COLUMNS)
        )

    def _plain(self, sums: PairSums, rows: np.ndarray) -> Plain:
        return Plain(sums.counts[rows], sums.opportunity[rows], self.part[self.pairs.a[rows]])

    def _relabelled(self, fits: list[LevelFit], counts: np.ndarray, seed: int) -> np.ndarray:
        """``[K, levels]``. Only individuals who are in some fit are relabelled."""
        pairs, num_terms = self.pairs, len(self.terms)
        scores = np.stack([fit.scores for fit in fits], axis=2)
        is_fitted = np.abs(scores).sum(axis=(0, 2)) > 0
        if not is_fitted.any():
            return np.ones((num_terms, len(fits)))

        is_in = pairs.members(np.flatnonzero(is_fitted))
        is_within = self.part[pairs.a] == self.part[pairs.b]
        rows = np.flatnonzero(is_in[pairs.a] & is_in[pairs.b] & is_within & pairs.has_values)
        design = pairs.design(rows)
        left = np.zeros((num_terms, design.size, design.size), dtype=np.float32)
        for k in range(num_terms):
            of_term = design.left_of(k, np.ones(len(rows)))
            left[k, design.a, design.b] = left[k, design.b, design.a] = of_term

        traits = [design.by_individual(x) for x in [*design.terms.T**2, counts[rows] ** 2]]
        traits += [design.by_individual(counts[rows] * x**2) for x in design.terms.T]
        traits.append(design.by_individual(counts[rows]))
        orders = relabellings(self.part[is_in], traits, seed)
        fitted = is_fitted[rows]
        return pairs_p(left, design.a[fitted], design.b[fitted], scores[:, rows[fitted]], orders)


def added(levels: list[PairSums]) -> PairSums:
    """Each level keeps its own factors, since those who are often near need not often groom."""
    arrays = [np.sum(same, axis=0) for same in zip(*(one[:-1] for one in levels), strict=True)]
    counts, opportunity, exposure, means, information = arrays
    unit = min((one.unit for one in levels if one.counts.any()), default=1.0)
    return PairSums(counts, opportunity, exposure, means, information, unit)


def _with_total(values: np.ndarray, total: float) -> np.ndarray:
    return values * (total / (values.sum() or 1))


def _fit_without(
    term: int, design: Design, counts: np.ndarray, offset: np.ndarray, fit: Fit, estimate: Estimate
) -> np.ndarray:
    """The residuals. Coefficients that have run off are no place to start from."""
    start = None
    if np.isfinite(estimate.value):
        start = np.delete(fit.coefficients, design.size + term)
    return fit_at(design.without(term), counts, offset, fit.psi, start).scores(counts)


def _widening(design: Design, means: np.ndarray, information: np.ndarray) -> np.ndarray:
    """How many times as large each standard error is, since the exposure was itself fitted.

    The sums' model takes the exposure as known, and so has more ``information`` than the fit of
    the stretches really had.
    """
    found = np.ones(len(information))
    for k in range(len(information)):
        others = np.delete(np.arange(len(information)), k)
        slopes = np.linalg.lstsq(information[np.ix_(others, others)], information[others, k])[0]
        real = information[k, k] - information[k, others] @ slopes
        claimed = means @ design.left_of(k, means) ** 2
        found[k] = np.sqrt(max(claimed / real, 1)) if real > 0 else np.inf
    return found


def _can_be_told(design: Design) -> np.ndarray:
    """For each term, whether anything is left of it after the individuals and the other terms."""
    if len(design.a) <= design.size:
        return np.zeros(design.terms.shape[1], dtype=bool)
    varies = np.ptp(design.terms, axis=0) > 0
    spread = np.where(varies, design.terms.std(axis=0), 1)
    scaled = design._replace(terms=(design.terms - design.terms.mean(axis=0)) / spread)
    left = [scaled.left_of(k, np.ones(len(design.a))).std() for k in range(len(spread))]
    return (np.array(left) > 1e-5) & varies


def _check(design: Design, terms: list[PairTerm], num_missing: int) -> None:
    left_out = f" {num_missing:,} pairs lack a value, and are left out." if num_missing else ""
    if len(design.a) <= design.size + len(terms):
        raise InputError(
            f"{len(design.a):,} pairs of {design.size:,} observed individuals are too few to "
            f"explain.{left_out}"
        )
    for k, term in enumerate(terms):
        if not np.ptp(design.terms[:, k]):
            raise InputError(
                f"The term {term.name} is constant: it is {design.terms[0, k]:g} for every pair, "
                f"so there is nothing to compare.{left_out}"
            )
        if not _can_be_told(design._replace(terms=design.terms[:, [k]]))[0]:
            raise InputError(
                f"The term {term.name} is collinear with the individuals' own sociability, as when "
                "only one individual differs from the rest."
            )
    is_told = _can_be_told(design)
    if unclear := [term.name for k, term in enumerate(terms) if not is_told[k]]:
        raise InputError(f"The terms {unclear} are collinear: one follows from the rest.")
