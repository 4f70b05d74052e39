"""The terms of pairs over all levels, of which some may have a direction and others not."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..opportunity import SamplingEffort
from ..terms import PairTerm
from ._opportunity import Scope
from ._ordering import by_focal
from ._pair_terms import PairSums, PairTerms
from ._plain import CLASS_COLUMNS
from ._stretches import Stretch
from ._uncertainty import Estimate, Finding


class FittedCounts(NamedTuple):
    """The pairs that were compared, in units of one independent observation."""

    a: np.ndarray
    b: np.ndarray
    counts: np.ndarray
    means: np.ndarray


class FittedPairs(NamedTuple):
    findings: dict[str, list[Finding]]
    classes: pd.DataFrame
    is_binary: dict[str, bool]
    num_missing: int
    over_all_levels: FittedCounts


class PairLevels:
    """It is given each level's stretches in turn, and then fits them.

    Args:
        terms: Those that need a direction are fitted only at the levels that have one.
        samplings: One for each level.
        scope: Who could have met whom.
        directed: The positions of the levels that have a direction.
        is_checked: Whether a term that cannot be told is an error.
    """

    def __init__(
        self,
        terms: list[PairTerm],
        samplings: list[SamplingEffort],
        scope: Scope,
        directed: list[int],
        is_checked: bool = True,
    ) -> None:
        self._terms, self._signal, self._directed = terms, samplings[0].signal, directed
        self._samplings = samplings
        self._compared = *_missing_and_possible(samplings, scope), scope.part, scope.finest_part
        self._models: dict[bool, PairTerms] = {}
        """By whether their pairs are ordered."""
        if directed:
            self._models[True] = PairTerms(terms, *self._compared, True, is_checked)
        if len(directed) < len(samplings):
            mutual = [term for term in terms if not term.is_ordered]
            self._models[False] = PairTerms(mutual, *self._compared, False, is_checked)
        self._sums: dict[bool, dict[int, PairSums]] = {kind: {} for kind in self._models}

    def add(self, level: int, stretches: list[Stretch]) -> None:
        """Those of a level that has a direction must be of ordered pairs."""
        is_ordered, sampling = level in self._directed, self._samplings[level]
        model = self._models[is_ordered]
        if is_ordered or not sampling.levels_with_focals([level]):
            self._sums[is_ordered][level] = model.sums(stretches)
            return
        # To be a focal and to be a partner are two roles, each with its own factor.
        sums = self._by_focal.sums([by_focal(one, sampling, level) for one in stretches])
        self._sums[False][level] = model.unordered(sums, self._by_focal)

    def fit_one(self, level: int, confidence: float) -> tuple[PairTerms, list[Estimate]]:
        """The model of a level that has been added, and its estimates."""
        is_ordered = level in self._directed
        model = self._models[is_ordered]
        return model, model.fit(self._sums[is_ordered].pop(level), confidence).estimates

    def fit(
        self, in_all: list[int], directed_in_all: list[int], confidence: float, seed: int
    ) -> FittedPairs:
        """Over all levels, a term has those ``in_all``, or if it needs a direction, the others."""
        overall, is_all_ordered = self._signal.num_levels, set(in_all) <= set(self._directed)
        findings: dict[str, list[Finding]] = {term.name: [] for term in self._terms}
        classes = {}
        for is_ordered, model in self._models.items():
            sums = self._sums[is_ordered]
            if is_ordered:
                joined = [sums[h] for h in directed_in_all]
            else:
                joined = list(map(self._unordered, in_all))
            sums[overall] = model.added(joined)
            levels = sums if model.terms else [overall]
            fits = {h: model.fit(sums[h], confidence) for h in levels}
            if is_ordered == is_all_ordered:
                fit = fits[overall]
                counts = FittedCounts(*model.pairs.ends(fit.rows), fit.counts, fit.means)
            if not model.terms:
                continue

            found, rates = model.findings(sums, fits, seed), model.classes(sums[overall])
            for term in model.terms:
                *at_each_level, over_all = found[term.name]
                findings[term.name] += at_each_level
                # A term may be in both models, and only one of them has all of its levels.
                if term.is_ordered or is_ordered == is_all_ordered:
                    findings[term.name].append(over_all)
                    if term.name in rates:
                        classes[term.name] = rates[term.name]

        tables = [classes[term.name] for term in self._terms if term.name in classes]
        widest = self._models[bool(self._directed)]
        return FittedPairs(
            {name: sorted(found, key=lambda one: one.level) for name, found in findings.items()},
            pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=CLASS_COLUMNS),
            dict(widest.is_binary),
            widest.num_missing,
            counts,
        )

    @cached_property
    def _by_focal(self) -> PairTerms:
        terms = self._models[False].terms
        return PairTerms(terms, *self._compared, is_ordered=True, is_checked=False)

    def _unordered(self, level: int) -> PairSums:
        if level not in self._directed:
            return self._sums[False][level]
        return self._models[False].unordered(self._sums[True][level], self._models[True])


def _missing_and_possible(
    samplings: list[SamplingEffort], scope: Scope
) -> tuple[np.ndarray, np.ndarray]:
    """``[n, n]`` twice: the pairs without an exposure, and those that could ever have met."""
    graph, n = samplings[0].signal.graph_of_nodes(), len(scope.part)
    is_missing, could_meet = np.zeros((2, n, n), dtype=bool)
    if scope.exposure is not None:
        is_missing, could_meet = np.isnan(scope.exposure.values), scope.exposure.values != 0
    else:
        for sampling in set(samplings):
            could_meet |= sampling.shared_periods(slice(None), np.arange(n)) > 0
    return is_missing, could_meet & np.equal.outer(graph, graph)
