"""The terms of pairs: their checks, their fit at each level, and their relabelling."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from .._arrays import one_observation
from ..signal import Pairs
from ..terms import PairTerm, round_unit
from ._gravity import fit_gravity
from ._identifying import can_be_told, check_terms
from ._model import AllPairs, Design, Fit, fit_at, fit_model
from ._plain import Plain, classes_of
from ._relabelling import pairs_p, relabellings
from ._stretches import Stretch
from ._uncertainty import UNKNOWN, Estimate, Finding, estimates

_MOST_WIDENING = 100.0
"""Past this, the individuals' factors in each stretch have left next to nothing of a term."""


class PairSums(NamedTuple):
    """One level over the whole study. The arrays are of all pairs, and in the counts' unit."""

    counts: np.ndarray
    opportunity: np.ndarray
    """That of the plain rates."""
    exposure: np.ndarray
    means: np.ndarray
    information: np.ndarray
    unit: float
    """What one observation amounts to."""
    values: np.ndarray
    """``[pairs, K]`` the terms, or the means of those that change."""
    stretches: list[Stretch]
    """Where terms or groups change, the plain rates need these. Else there are none."""
    beta: np.ndarray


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
        usual_part: ``[n]`` the parts of the whole study.
        part: ``[n]`` those within which pairs are compared now.
        is_ordered: Whether each direction of a pair is a row of its own.
        is_checked: Whether a term that cannot be told is an error.
    """

    def __init__(
        self,
        terms: list[PairTerm],
        is_missing: np.ndarray,
        could_meet: np.ndarray,
        usual_part: np.ndarray,
        part: np.ndarray,
        is_ordered: bool,
        is_checked: bool = True,
    ) -> None:
        known = AllPairs.of(len(part), is_ordered)
        a, b = known.ends()
        values = np.column_stack([known.values, *(term.values[a, b] for term in terms)])
        has_values = ~np.isnan(values).any(axis=1) & ~is_missing[a, b]
        could_meet = could_meet[a, b]
        is_compared = could_meet & (part[a] == part[b]) & (part[a] >= 0)
        self.terms, self.part = terms, part
        self.num_missing = int((is_compared & ~has_values & (a < b)).sum())

        known = known._replace(values=values, has_values=has_values)
        whole = known.design(np.flatnonzero(has_values & could_meet))
        if terms and is_checked:
            shown = [k for k, term in enumerate(terms) if not term.is_hidden]
            check_terms(
                whole._replace(terms=whole.terms[:, shown]),
                [terms[k] for k in shown],
                int((could_meet & ~has_values & (a < b)).sum()),
            )
        self.is_binary = {
            term.name: bool(term.is_binary or np.isin(whole.terms[:, k], (0, 1)).all())
            for k, term in enumerate(terms)
        }
        # The unit must be the same in every era, whatever its parts.
        is_usual = has_values & could_meet & (usual_part[a] == usual_part[b]) & (usual_part[a] >= 0)
        rows = np.flatnonzero(is_usual if is_usual.any() else has_values & could_meet)
        own_rows = [rows[_is_known(term, a[rows], b[rows])] for term in terms]
        self.units = np.array([round_unit(values[x, k]) for k, x in enumerate(own_rows)])
        self.units[list(self.is_binary.values())] = 1
        # Centring changes no ratio, and keeps large values such as years from the exponent.
        self._centres = whole.terms.mean(axis=0)
        self.pairs = known._replace(values=(values - self._centres) / self.units)

    def sums(self, stretches: list[Stretch]) -> PairSums:
        """Add up one level's stretches."""
        pairs = self.pairs
        stretches = [self.with_terms(one.where(pairs.has_values[one.rows])) for one in stretches]
        counts, opportunity = np.zeros((2, len(pairs.a)))
        for one in stretches:
            counts[one.rows] += one.counts
            opportunity[one.rows] += one.plain
        seen = [one.counts[one.counts > 0] for one in stretches]
        has_zeros = any(not one.counts.all() for one in stretches)
        unit = one_observation(np.concatenate([np.zeros(0), *seen]), has_zeros)

        gravity = fit_gravity([one._replace(counts=one.counts / unit) for one in stretches], pairs)
        # Sources count effort in different units. In that of their counts, levels can be added.
        rate = counts.sum() / (opportunity.sum() or 1)
        changing = [one for one in stretches if one.terms is not None or one.group is not self.part]
        return PairSums(
            counts=counts,
            opportunity=opportunity * rate,
            exposure=_with_total(gravity.exposure, counts.sum()),
            means=gravity.means * unit,
            information=gravity.information * unit,
            unit=unit,
            values=gravity.values,
            stretches=[one._replace(plain=one.plain * rate) for one in changing],
            beta=gravity.beta,
        )

    def unordered(self, sums: PairSums, ordered: "PairTerms") -> PairSums:
        """A directed level's sums over both directions, so that they can join other levels.

        The terms that need a direction become a part of the exposure.
        """
        is_kept = np.array([not term.is_ordered for term in ordered.terms], dtype=bool)
        values = np.nan_to_num(sums.values[:, is_kept])
        exposure = sums.means * np.exp(-values @ sums.beta[is_kept])
        counts, opportunity, exposure, means = (
            x.reshape(2, -1).sum(axis=0)
            for x in (sums.counts, sums.opportunity, exposure, sums.means)
        )
        mixed, own = sums.information[is_kept][:, ~is_kept], sums.information[~is_kept][:, ~is_kept]
        information = sums.information[is_kept][:, is_kept] - mixed @ np.linalg.pinv(own) @ mixed.T

        # The two models may have taken a term's centre and its unit from different pairs.
        scale = ordered.units[is_kept] / self.units
        shift = (ordered._centres[is_kept] - self._centres) / self.units  # noqa: SLF001
        stretches = [
            self.with_terms(one._replace(rows=one.rows % len(counts), terms=None))
            for one in sums.stretches
        ]
        return PairSums(
            counts=counts,
            opportunity=opportunity,
            exposure=_with_total(exposure, counts.sum()),
            means=means,
            information=information * np.outer(scale, scale),
            unit=sums.unit,
            values=values.reshape(2, len(counts), -1).mean(axis=0) * scale + shift,
            stretches=[one for one in stretches if self._changes or one.group is not self.part],
            beta=sums.beta[is_kept] / scale,
        )

    def added(self, levels: list[PairSums]) -> PairSums:
        """Each level keeps its own factors, since those who are often near need not often groom."""
        levels = _under_one_ratio(levels)
        exposure = np.sum([level.exposure for level in levels], axis=0)
        values = self.pairs.values
        if self._changes:
            weighted = sum(one.exposure[:, None] * np.nan_to_num(one.values) for one in levels)
            values = np.divide(
                weighted, exposure[:, None], values.copy(), where=exposure[:, None] > 0
            )
        return PairSums(
            counts=np.sum([level.counts for level in levels], axis=0),
            opportunity=np.sum([level.opportunity for level in levels], axis=0),
            exposure=exposure,
            means=np.sum([level.means for level in levels], axis=0),
            information=np.sum([level.information for level in levels], axis=0),
            unit=min((one.unit for one in levels if one.counts.any()), default=1.0),
            values=values,
            stretches=[stretch for one in levels for stretch in one.stretches],
            beta=np.full(len(self.terms), np.nan),
        )

    def fit(self, sums: PairSums, confidence: float) -> LevelFit:
        """With a factor for each individual, so that its uncertainty is counted."""
        rows = np.flatnonzero(sums.exposure > 0)
        design, counts = self.pairs.design(rows, sums.values[rows]), sums.counts[rows] / sums.unit
        found = [UNKNOWN] * len(self.terms)
        scores = np.zeros((len(self.terms), len(sums.counts)), dtype=np.float32)
        num_pairs = len(design.by_cluster(counts)[0])
        about = {
            "pairs": num_pairs,
            "individuals": design.num_individuals,
            "psi": np.nan,
            "phi": np.nan,
        }
        is_told = can_be_told(design)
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
        self, sums: dict[int, PairSums], fits: dict[int, LevelFit], seed: int
    ) -> dict[str, list[Finding]]:
        """For each term, one for each of these levels. The last level must be that of all."""
        relabelled = self._relabelled(list(fits.values()), sums[max(sums)], seed)
        found: dict[str, list[Finding]] = {term.name: [] for term in self.terms}
        for position, (h, fit) in enumerate(fits.items()):
            plain_rates, values, rows = self._plain(sums[h])
            for k, term in enumerate(self.terms):
                about = fit.about | {"unit": self.units[k], "observed": sums[h].counts.sum()}
                about["is_directed"] = self.pairs.is_ordered
                keep = self._is_compared(k, values, rows)
                plain = plain_rates.take(keep).ratio(values[keep, k])
                found[term.name].append(
                    Finding(h, fit.estimates[k], relabelled[k, position], plain, about)
                )
        return found

    def classes(self, sums: PairSums) -> dict[str, pd.DataFrame]:
        """The plain rates of the classes of each term of 0 and 1."""
        plain_rates, values, rows = self._plain(sums)
        found = {}
        for k, term in enumerate(self.terms):
            keep = _is_known(term, *self.pairs.ends(rows))
            is_said = term.is_hidden or any(x.shown_name == term.shown_name for x in self.terms[:k])
            if not self.is_binary[term.name] or is_said or not keep.any():
                continue
            if term.in_period is None:
                classes = classes_of(term, *self.pairs.ends(rows))
            else:
                in_period = term.in_period
                classes = union_categoricals(
                    [
                        classes_of(in_period(x.middle), *self.pairs.ends(x.rows))
                        for x in sums.stretches
                    ]
                )
            found[term.name] = plain_rates.take(keep).classes(
                term.shown_name, values[keep, k], classes[keep], rows[keep]
            )
        return found

    def with_terms(self, stretch: Stretch) -> Stretch:
        """Terms that change take their mean over the stretch's periods."""
        if not self._changes:
            return stretch
        values, ends = self.pairs.values[stretch.rows], self.pairs.ends(stretch.rows)
        periods = range(stretch.periods.start, stretch.periods.stop)
        for k, term in enumerate(self.terms):
            if term.in_period is not None:
                total = sum(term.in_period(t).values[ends] for t in periods)
                values[:, k] = (total / len(periods) - self._centres[k]) / self.units[k]
        return stretch._replace(terms=values)

    @property
    def _changes(self) -> bool:
        return any(term.in_period for term in self.terms)

    def _is_compared(self, k: int, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The entries of a plain ratio. A class is set against the commonest alone."""
        keep = _is_known(self.terms[k], *self.pairs.ends(rows))
        for other, term in enumerate(self.terms):
            if other != k and term.shown_name == self.terms[k].shown_name:
                keep &= values[:, other] + self._centres[other] < 0.5
        return keep

    def _plain(self, sums: PairSums) -> tuple[Plain, np.ndarray, np.ndarray]:
        """What the plain rates count, with each entry's terms and its pair."""
        pairs, stretches = self.pairs, sums.stretches
        if not stretches:
            rows = np.flatnonzero(sums.opportunity)
            plain = Plain(sums.counts[rows], sums.opportunity[rows], self.part[pairs.a[rows]])
            return plain, pairs.values[rows], rows
        columns = [
            (
                x.counts,
                x.plain,
                x.group[pairs.a[x.rows]],
                pairs.design(x.rows, x.terms).terms,
                x.rows,
            )
            for x in stretches
        ]
        counts, opportunity, group, values, rows = map(np.concatenate, zip(*columns, strict=True))
        return Plain(counts, opportunity, group), values, rows

    def _relabelled(self, fits: list[LevelFit], overall: PairSums, seed: int) -> np.ndarray:
        """``[K, levels]``. Only individuals who are in some fit are relabelled."""
        pairs, num_terms = self.pairs, len(self.terms)
        scores = np.stack([fit.scores for fit in fits], axis=2)
        is_fitted = np.abs(scores).sum(axis=(0, 2)) > 0
        if not is_fitted.any():
            return np.ones((num_terms, len(fits)))

        a, b = pairs.ends()
        is_in = Pairs(a[is_fitted], b[is_fitted], a[is_fitted]).present(len(self.part))
        is_within = self.part[a] == self.part[b]
        rows = np.flatnonzero(is_in[a] & is_in[b] & is_within & pairs.has_values)
        number, size = is_in.cumsum() - 1, is_in.sum()
        a, b = number[a[rows]], number[b[rows]]
        design, counts = pairs.design(rows, overall.values[rows]), overall.counts[rows]
        left = np.zeros((num_terms, size, size), dtype=np.float32)
        for k in range(num_terms):
            left[k, a, b] = design.left_of(k, np.ones(len(rows)))
        if not pairs.is_ordered:
            left[:, b, a] = left[:, a, b]

        of_pairs = [*design.terms.T**2, counts**2, *(counts * design.terms.T**2), counts]
        traits = [Pairs(a, b, values).strength(size) for values in of_pairs]
        orders = relabellings(self.part[is_in], traits, seed)
        fitted = is_fitted[rows]
        return pairs_p(left, a[fitted], b[fitted], scores[:, rows[fitted]], orders)


def _is_known(term: PairTerm, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.ones(len(a), dtype=bool) if term.is_known is None else term.is_known[a, b]


def _with_total(values: np.ndarray, total: float) -> np.ndarray:
    return values * (total / (values.sum() or 1))


def _under_one_ratio(levels: list[PairSums]) -> list[PairSums]:
    """With exposures that give each level its own total, once the terms' common ratios apply.

    Else a level that only some pairs have would lend those pairs too much or too little.
    """
    information = np.sum([one.information for one in levels], axis=0)
    if len(levels) < 2 or not information.size:
        return levels
    beta = np.linalg.pinv(information) @ sum(one.information @ one.beta for one in levels)
    found = []
    for one in levels:
        means = one.exposure @ np.exp((np.nan_to_num(one.values) @ beta).clip(-300, 300))
        found.append(one._replace(exposure=one.exposure * one.counts.sum() / (means or 1)))
    return found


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
