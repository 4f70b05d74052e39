"""Fitting all terms at each level, and at all levels together."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._notes import option
from .._types import Label
from ..signal import MultiplexSignal
from ..terms import OwnTerm, PairTerm, Term
from ._doubts import about_absences, about_left_out
from ._exceptions import by_holm
from ._likings import Likings
from ._opportunity import Scope, sampling_by_level
from ._ordering import in_order
from ._own_levels import OwnLevels
from ._pair_levels import FittedCounts, PairLevels
from ._relabelling import RELABELLINGS
from ._sentences import ALL
from ._stretches import Level, Stretch, read_level
from ._uncertainty import Finding

_COLUMNS = [
    *["term", "level", "unit", "ratio", "low", "high", "p", "pairs", "individuals", "psi"],
    *["exposure", "plain_ratio", "observed", "stretches", "phi", "class", "against", "is_directed"],
    "p_adjusted",
]


class Fitted(NamedTuple):
    table: pd.DataFrame
    classes: pd.DataFrame
    is_binary: dict[str, bool]
    num_missing: int
    pooled: list[Label]
    notes: list[str]
    over_all_levels: FittedCounts
    has_windows: bool


def fit_levels(
    signal: MultiplexSignal,
    terms: list[PairTerm | OwnTerm],
    scope: Scope,
    confidence: float,
    seed: int,
) -> Fitted:
    """A level that has a direction is fitted on ordered pairs."""
    samplings, was_away = sampling_by_level(signal, scope)
    part, direction, overall = scope.finest_part, signal.direction(), signal.num_levels
    directed = direction.levels if direction else []
    with_effort = [h for h, one in enumerate(samplings) if one.rule != "expectation"]
    in_all = with_effort or list(range(overall))
    directed_in_all = [h for h in directed if h in in_all] or directed

    pair_terms = [term for term in terms if isinstance(term, PairTerm)]
    own_terms = [term for term in terms if isinstance(term, OwnTerm)]
    of_pairs = PairLevels(pair_terms, samplings, scope, directed)
    of_individuals = OwnLevels(own_terms, scope)
    likings = Likings(own_terms, pair_terms, samplings, scope, directed) if own_terms else None

    # A level's stretches are large, so each is reduced to sums before the next is read.
    levels: list[Level] = []
    for h, sampling in enumerate(samplings):
        unordered, level = read_level(sampling, h, part, scope.periods)
        stretches = unordered
        if direction and h in directed:
            stretches = [in_order(one, sampling, direction, h) for one in unordered]
            level = level._replace(unwatched=level.unwatched + _lost(unordered, stretches))
        levels.append(level)
        of_pairs.add(h, stretches)

        if likings and (h in with_effort or h in directed):
            liking = likings.at(h, stretches)
            if h in with_effort:
                of_individuals.add(h, unordered, sampling, liking, ["own"])
            if h in directed:
                of_individuals.add(h, stretches, sampling, liking, ["gives", "receives"])

    fitted = of_pairs.fit(in_all, directed_in_all, confidence, seed)
    findings = fitted.findings | of_individuals.fit(overall, in_all, directed_in_all, seed)
    is_binary = fitted.is_binary | of_individuals.is_binary

    labels = level_labels(signal)

    def about(level: int, term: PairTerm | OwnTerm) -> dict[str, Label]:
        joined = [level]
        if level == overall:
            joined = directed_in_all if _needs_direction(term) else in_all
        names = {"term": term.name}
        if isinstance(term, PairTerm) and term.part_of:
            names = dict(zip(("term", "class", "against"), term.part_of, strict=True))
        return names | {
            "level": [*labels, ALL][level],
            "exposure": samplings[joined[0]].rule,
            "stretches": max(levels[h].num_stretches for h in joined),
        }

    shown = [term for term in terms if isinstance(term, OwnTerm) or not term.is_hidden]
    rows = [_row(one, confidence) | about(one.level, x) for x in shown for one in findings[x.name]]
    table = pd.DataFrame(rows).reindex(columns=_COLUMNS)
    adjusted = table.groupby("level", sort=False)["p_adjusted"].transform(by_holm)
    return Fitted(
        table=table.assign(p_adjusted=np.maximum(adjusted, table["p"])),
        classes=fitted.classes,
        is_binary={term.shown_name: is_binary[term.name] for term in shown},
        num_missing=fitted.num_missing,
        pooled=[name for name, x in zip(labels, levels, strict=True) if x.is_pooled],
        over_all_levels=fitted.over_all_levels,
        has_windows=any(one.has_windows for one in samplings),
        notes=[
            *of_individuals.notes,
            *about_left_out(levels),
            *about_absences([signal.node_names[node] for node in np.flatnonzero(was_away)]),
        ],
    )


def _lost(before: list[Stretch], after: list[Stretch]) -> float:
    """Where a follow records one direction, some of the others had no effort."""
    had, has = (sum(one.counts.sum() for one in stretches) for stretches in (before, after))
    return 0.0 if np.isclose(had, has) else had - has


def level_labels(signal: MultiplexSignal) -> list[Label]:
    """The levels' names in the table. One that is called like all levels together is set apart."""
    names = enumerate(signal.level_names, 1)
    return [f"{ALL} (level {number})" if name == ALL else name for number, name in names]


def _needs_direction(term: PairTerm | OwnTerm) -> bool:
    return term.is_ordered if isinstance(term, PairTerm) else term.role != "own"


def check_needs(terms: Iterable[Term], has_effort: bool, has_direction: bool) -> None:
    for term in terms:
        if term.kind.needs_direction and not has_direction:
            raise InputError(
                f"{term.text} needs to know who gave and who received. Read the observations with "
                + option("directed", True)
                + "."
            )
        if term.kind.needs_effort and not has_effort:
            raise InputError(
                f"{term.text} needs to know how much each individual was watched, or it would only "
                "measure that. Give "
                + option("effort", ..., python="the effort")
                + " or "
                + option("exposure", ..., python="an exposure")
                + "."
            )


def _row(finding: Finding, confidence: float) -> dict[str, float | str]:
    row = {"class": "", "against": "", "plain_ratio": finding.plain_ratio, **finding.about}
    if np.isnan(finding.estimate.value):
        return row
    low, high, p = finding.estimate.with_p(finding.relabelled, confidence)
    with np.errstate(over="ignore"):
        ratio, low, high = np.exp([finding.estimate.value, low, high])
    # No relabelling can give less than its own share, which among many terms would hide them all.
    finest = finding.estimate.p if finding.relabelled * (RELABELLINGS + 1) < 1.5 else p
    return row | {"ratio": ratio, "low": low, "high": high, "p": p, "p_adjusted": finest}
