"""Fitting all terms at each level, and at all levels together."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Label
from ..measures import Watching
from ..signal import MultiplexSignal, Pairs
from ._doubts import about_absences, about_hidden_groups, about_left_out
from ._opportunity import watching_by_level
from ._own_terms import Totals, own_findings, stacked, totals_of
from ._pair_terms import PairSums, PairTerms, added
from ._sentences import ALL
from ._stretches import Level, read_level
from ._terms import OwnTerm, PairTerm
from ._uncertainty import Finding

_COLUMNS = [
    *["term", "level", "unit", "ratio", "low", "high", "p", "pairs", "individuals", "psi"],
    *["exposure", "plain_ratio", "observed", "stretches", "phi", "class", "against"],
]


class Fitted(NamedTuple):
    table: pd.DataFrame
    classes: pd.DataFrame
    is_binary: dict[str, bool]
    num_missing: int
    pooled: list[Label]
    notes: list[str]


def fit_levels(
    signal: MultiplexSignal,
    terms: list[PairTerm | OwnTerm],
    given: np.ndarray | None,
    part: np.ndarray,
    confidence: float,
    seed: int,
) -> Fitted:
    """``given`` is the user's ``[n, n]`` exposure, and ``part`` is -1 for those left out."""
    watchings, was_away = watching_by_level(signal, given, part)
    with_effort = [h for h, one in enumerate(watchings) if one.rule != "expectation"]
    own_terms = [term for term in terms if isinstance(term, OwnTerm)]
    if own_terms and not with_effort:
        raise InputError(
            f"{own_terms[0].name} needs to know how much each individual was watched, or it would "
            "only measure that. Give the effort (--effort FILE) or an exposure (--exposure FILE)."
        )
    of_pairs = _pair_terms(terms, watchings, given, part)

    # A level's stretches are large, so each is reduced to sums before the next is read.
    sums: list[PairSums] = []
    totals: list[Totals | None] = []
    levels: list[Level] = []
    for h, watching in enumerate(watchings):
        stretches, level = read_level(watching, h, part)
        levels.append(level)
        sums.append(of_pairs.sums(stretches))
        if own_terms:
            totals.append(totals_of(stretches, watching, part) if h in with_effort else None)

    in_all = with_effort or list(range(len(levels)))
    sums.append(added([sums[h] for h in in_all]))
    overall, pairs = of_pairs.fit(sums[-1], confidence), of_pairs.pairs
    counts = Pairs(pairs.a[overall.rows], pairs.b[overall.rows], overall.counts)
    notes = [
        *about_left_out(levels),
        *about_hidden_groups(counts, overall.means, signal.node_names),
    ]

    notes += about_absences([signal.node_names[node] for node in np.flatnonzero(was_away)])

    findings: dict[str, list[Finding]] = {}
    if of_pairs.terms:
        fits = [of_pairs.fit(one, confidence) for one in sums[:-1]]
        findings |= of_pairs.findings(sums, [*fits, overall], seed)
    if own_terms:
        totals.append(stacked([one for one in totals if one is not None]))
        findings |= own_findings(own_terms, totals, part, seed)
    is_binary = of_pairs.is_binary | {term.name: bool(term.classes) for term in own_terms}

    about_levels = [
        {"level": name, "exposure": watching.rule, "stretches": level.num_stretches}
        for name, watching, level in zip(signal.level_names, watchings, levels, strict=True)
    ]
    most = max(levels[h].num_stretches for h in in_all)
    about_levels.append(about_levels[in_all[0]] | {"level": ALL, "stretches": most})
    rows = [
        {"term": term.name} | about_levels[one.level] | _row(one, confidence)
        for term in terms
        for one in findings[term.name]
    ]
    return Fitted(
        table=pd.DataFrame(rows).reindex(columns=_COLUMNS),
        classes=of_pairs.classes(sums[-1]),
        is_binary={term.name: is_binary[term.name] for term in terms},
        num_missing=of_pairs.num_missing,
        pooled=[name for name, x in zip(signal.level_names, levels, strict=True) if x.is_pooled],
        notes=notes,
    )


def _pair_terms(
    terms: list[PairTerm | OwnTerm],
    watchings: list[Watching],
    given: np.ndarray | None,
    part: np.ndarray,
) -> PairTerms:
    of_pairs = [term for term in terms if isinstance(term, PairTerm)]
    graph, nodes = watchings[0].signal.graph_of_nodes(), np.arange(len(part))
    could_meet = np.zeros((len(part), len(part)), dtype=bool)
    for watching in set(watchings):
        could_meet |= watching.shared_periods(slice(None), nodes) > 0
    is_missing = np.zeros_like(could_meet)
    if given is not None:
        could_meet, is_missing = given != 0, np.isnan(given)
    return PairTerms(of_pairs, is_missing, could_meet & np.equal.outer(graph, graph), part)


def _row(finding: Finding, confidence: float) -> dict[str, float | str]:
    row = {"class": "", "against": "", "plain_ratio": finding.plain_ratio, **finding.about}
    if np.isnan(finding.estimate.value):
        return row
    low, high, p = finding.estimate.with_p(finding.relabelled, confidence)
    with np.errstate(over="ignore"):
        ratio, low, high = np.exp([finding.estimate.value, low, high])
    return row | {"ratio": ratio, "low": low, "high": high, "p": p}
