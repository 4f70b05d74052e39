"""What each step of an analysis did. The methods are written from these records alone.

A step that did not run, or that had nothing to work on, has no record.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from .._types import Label
from ..effects import ALL, Effects
from ..fitting import FitResult
from ..nn import BinaryFusion, Fusion
from ..signal import Effort
from ..significance import KINDS
from ..ties import baseline_of

if TYPE_CHECKING:
    from ._result import Analysis


class Weighed(NamedTuple):
    """Some weights, as far as the study has anything to weigh."""

    layer: str
    """Its class, if it has no weight for each level."""
    is_binary: bool
    levels: list[float]
    """Those of the levels that have observations."""
    has_empty_levels: bool
    repeat: float | None
    penalty: float | None
    """If they were fitted."""


class Fused(NamedTuple):
    individuals: int
    levels: int
    periods: int
    period_length: str
    occasion: str
    """Such as "day", if the reader was told it in a word."""
    directed_levels: list[Label]
    weights: Weighed
    seed: int
    rows: int
    """Those that were read, or 0 if that is not known."""
    rows_left_out: dict[str, int]
    """By their reason."""


class Fitted(NamedTuple):
    objective: str
    factors: tuple[float, float, str]
    """Of the consistency loss: those of its two terms, and how it is summed."""
    adam: tuple[float, int] | None
    """Its learning rate and its most epochs."""
    probes: int
    starts: int
    chosen_by: str
    span: tuple[str, str]
    transitions: tuple[int, int, int]
    resamples: int
    confidence: float


class Searched(NamedTuple):
    method: str
    runs: int
    resolution: float
    uses_resolution: bool
    is_consensus: bool


class BondsTested(NamedTuple):
    tested: int
    pairs: int
    alpha: float
    correction: str
    permutations: int
    has_strata: bool
    top_k: int | None
    redraws: int


class Expected(NamedTuple):
    """How the pairs were set against their expectations."""

    weights: Weighed
    within: str | None
    opportunities: list[str]
    has_troops: bool
    unit: float
    confidence: float
    has_one_period: bool


class TiesTested(NamedTuple):
    pairs: int
    alpha: float
    correction: str
    least_ratio: float


class Indexed(NamedTuple):
    rule: str
    are_rates: bool
    """Unless the effort is known to be in the unit of the observations."""
    has_one_period: bool


class Compared(NamedTuple):
    """Some terms that were fitted in one way, and what they rest on."""

    terms: list[str]
    pairs: int
    individuals: int


class Explained(NamedTuple):
    opportunities: dict[str, list[Label]]
    """Each kind, with its levels."""
    levels: list[Label]
    """Those in the overall ratios, if others that have observations are not."""
    has_several_levels: bool
    within: str
    of_pairs: Compared | None
    lacking: list[str]
    """The terms for which some pairs have no value."""
    of_individuals: list[Compared]
    own_lacking: list[str]
    """The terms for which some of those individuals have no value."""
    has_givers: bool
    has_effort: bool
    is_directed: bool
    pooled: list[Label]
    confidence: float
    is_by_era: bool


class ErasTested(NamedTuple):
    levels: list[Label]
    """Those that were compared, if others that have observations were not."""
    is_given: bool
    least_change: float
    alpha: float
    has_sides: bool
    has_one_era: bool
    pooled: int


class Steps(NamedTuple):
    fused: Fused
    fitted: Fitted | None
    searched: Searched
    bonds: BondsTested | None
    expected: Expected
    ties: TiesTested | None
    indexed: Indexed | None
    explained: Explained | None
    eras: ErasTested | None

    @classmethod
    def of(cls, analysis: Analysis) -> Steps:
        return cls(
            _fused(analysis),
            _fitted(analysis),
            _searched(analysis),
            _bonds(analysis),
            _expected(analysis),
            _ties(analysis),
            _indexed(analysis),
            None if analysis.effects is None else _explained(analysis, analysis.effects),
            _eras(analysis),
        )


def _weighed(analysis: Analysis, fit: FitResult[Fusion]) -> Weighed:
    levels, has_repeats = observed = analysis.observed
    is_linear = not math.isnan(fit.repeat_weight)
    return Weighed(
        layer="" if is_linear else type(fit.layer).__name__,
        is_binary=isinstance(fit.layer, BinaryFusion),
        levels=[float(fit.level_weights[level]) for level in levels],
        has_empty_levels=len(levels) < len(fit.level_weights),
        repeat=fit.repeat_weight if has_repeats else None,
        penalty=fit.reg if fit.solver != "none" and observed.has_weights else None,
    )


def _fused(analysis: Analysis) -> Fused:
    signal, direction = analysis.signal, analysis.signal.direction()
    names = signal.counted().level_names
    # Of some periods that were cut from a study, the reader's counts say nothing.
    summary = {} if signal.timeline().is_part else signal.summary or {}
    return Fused(
        individuals=signal.num_nodes,
        levels=len(analysis.observed.levels),
        periods=len(signal),
        period_length=signal.timeline().length_in_words(),
        occasion=(signal.summary or {}).get("occasion", ""),
        directed_levels=[names[level] for level in direction.levels] if direction else [],
        weights=_weighed(analysis, analysis.fit),
        seed=analysis.options.seed,
        rows=summary.get("rows_read", 0),
        rows_left_out={why: x["count"] for why, x in summary.get("set_aside", {}).items()},
    )


def _fitted(analysis: Analysis) -> Fitted | None:
    fit, options = analysis.fit, analysis.options
    if fit.solver == "none" or not analysis.observed.has_weights:
        return None
    train, val, test = (fit.transitions[part] for part in ("train", "val", "test"))
    name = analysis.signal.timeline().name
    return Fitted(
        objective=str(fit.objective),
        factors=(options.sim, options.deg, options.reduction),
        adam=(options.lr, options.epochs) if fit.solver == "adam" else None,
        probes=(fit.terms.probes or 0) if fit.terms.solver == "probes" else 0,
        starts=len(fit.starts),
        chosen_by=options.select if fit.transitions[options.select] else "train",
        span=(name(train[0][0]), name((train + val + test)[-1][1])),
        transitions=(len(train), len(val), len(test)),
        resamples=options.resamples,
        confidence=options.confidence,
    )


def _searched(analysis: Analysis) -> Searched:
    search, options = analysis.communities.search, analysis.options
    return Searched(
        search.name, options.runs, options.resolution, search.uses_resolution, options.consensus
    )


def _bonds(analysis: Analysis) -> BondsTested | None:
    bonds, options = analysis.bonds, analysis.options
    if len(analysis.signal) < 2 or bonds.pairs.empty:
        return None
    return BondsTested(
        tested=len(bonds.pairs),
        pairs=bonds.num_pairs,
        alpha=bonds.alpha,
        correction=bonds.correction,
        permutations=options.permutations,
        has_strata=options.strata is not None,
        top_k=options.top_k,
        redraws=options.redraws if any(_has_stability(analysis, kind) for kind in KINDS) else 0,
    )


def _has_stability(analysis: Analysis, kind: str) -> bool:
    pairs = analysis.bonds.pairs
    return f"stability_{kind}" in pairs and bool(pairs[f"significant_{kind}"].any())


def _expected(analysis: Analysis) -> Expected:
    ties, baseline = analysis.ties, baseline_of(analysis.ties)
    kinds = list(map(_kind_of, analysis.signal.effort_by_source()))
    # Ties add up both directions, and a product of sightings is no more than x_i x_j.
    kinds = ["scans" if x in ("giver", "receiver") else x for x in kinds if x != "sightings"]
    kinds = ["given"] if baseline.has_exposure else list(dict.fromkeys(kinds))
    return Expected(
        weights=_weighed(analysis, ties.fit),
        within=analysis.options.within,
        opportunities=[] if baseline.is_too_large else kinds,
        has_troops=baseline.troops.is_beyond_parts and not baseline.is_too_large,
        unit=ties.unit,
        confidence=ties.confidence,
        has_one_period=len(analysis.signal) == 1,
    )


def _ties(analysis: Analysis) -> TiesTested | None:
    ties = analysis.ties
    if not ties.num_testable:
        return None
    return TiesTested(ties.num_pairs, ties.alpha, ties.correction, ties.least_ratio)


def _indexed(analysis: Analysis) -> Indexed | None:
    if analysis.indices is None:
        return None
    effort = analysis.signal.effort_by_source()[0]
    # A user's focal effort may be in scans or in hours, and small counts fit either.
    is_given = effort.rule == "focal" and (analysis.is_effort_given or effort.records is None)
    are_rates = is_given or "is_rate" in analysis.indices
    return Indexed(effort.rule, are_rates, len(analysis.signal) == 1)


def _explained(analysis: Analysis, effects: Effects) -> Explained:
    seen = effects.table[effects.table["observed"] > 0]
    overall, by_level = seen[seen["level"] == ALL], seen[seen["level"] != ALL]
    by_level = by_level if len(by_level) else overall
    kind_of = {effort.rule: _kind_of(effort) for effort in analysis.signal.effort_by_source()}
    kinds = by_level["exposure"].map(lambda rule: kind_of.get(rule, rule))
    # A level that has a direction has its factors for giving and receiving, whoever was followed.
    kinds[by_level["is_directed"] & (kinds == "scans")] = "focal"
    known = by_level["level"][kinds != "expectation"].unique().tolist()

    def compared(terms: list[str]) -> Compared:
        sizes = overall[overall["term"].isin(terms)][["pairs", "individuals"]].max().fillna(0)
        return Compared([effects.terms[term].words for term in terms], *map(int, sizes))

    of_pairs = [term for term in effects.subjects if term not in effects.own_terms]
    return Explained(
        opportunities={
            k: list(x.unique()) for k, x in by_level["level"].groupby(kinds, sort=False)
        },
        levels=known if len(known) < by_level["level"].nunique() else [],
        has_several_levels=by_level["level"].nunique() > 1,
        within=effects.within,
        of_pairs=compared(of_pairs) if of_pairs else None,
        lacking=[effects.terms[term].words for term in effects.lacking],
        of_individuals=[compared([term]) for term in effects.own_terms],
        own_lacking=[effects.terms[term].words for term in effects.own_lacking],
        has_givers=bool(set(effects.own_terms) & set(effects.directed_terms)),
        has_effort=bool(known),
        is_directed=bool(seen["is_directed"].any()),
        pooled=effects.pooled,
        confidence=effects.confidence,
        is_by_era=effects.by_era["era"].nunique() > 1,
    )


def _eras(analysis: Analysis) -> ErasTested | None:
    if (eras := analysis.eras) is None or eras.is_too_short:
        return None
    return ErasTested(
        levels=list(eras.levels) if len(eras.levels) < len(analysis.observed.levels) else [],
        is_given=eras.is_given,
        least_change=analysis.options.least_change,
        alpha=eras.alpha,
        has_sides=bool(eras.splits_and_joins),
        has_one_era=eras.breaks.empty,
        pooled=eras.pooled,
    )


def _kind_of(effort: Effort) -> str:
    """Where a pair's opportunity comes from."""
    if effort.focal_is != "either":
        return effort.focal_is
    if effort.records is None:
        return effort.rule
    return "scans" if effort.rule == "focal" else "groups"
