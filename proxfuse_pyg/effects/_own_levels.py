"""The terms of individuals, at each level and at all levels together."""

from collections.abc import Sequence

from ..opportunity import SamplingEffort
from ..terms import OwnTerm
from ._opportunity import Scope
from ._own_terms import Totals, own_findings, stacked, totals_of
from ._stretches import Stretch
from ._uncertainty import Finding


class OwnLevels:
    """It takes one level at a time, and keeps only each individual's totals."""

    def __init__(self, terms: list[OwnTerm], scope: Scope) -> None:
        self.is_binary = {term.name: bool(term.classes) for term in terms}
        self._terms, self._scope = terms, scope
        asked = dict.fromkeys(term.role for term in terms)
        self._totals: dict[str, dict[int, Totals | None]] = {role: {} for role in asked}

    def add(
        self, level: int, stretches: list[Stretch], sampling: SamplingEffort, roles: Sequence[str]
    ) -> None:
        """``roles`` are those that this level can tell of."""
        for role in roles:
            if role in self._totals:
                totals = totals_of(stretches, sampling, self._scope.finest_part, role)
                self._totals[role][level] = totals

    def fit(
        self, num_levels: int, in_all: list[int], directed_in_all: list[int], seed: int
    ) -> dict[str, list[Finding]]:
        """Over all levels, ``own`` has those ``in_all``, and the other roles the directed ones."""
        part, is_in_a_part = self._scope.finest_part, self._scope.part >= 0
        findings: dict[str, list[Finding]] = {}
        for role, by_level in self._totals.items():
            joined = directed_in_all
            if role == "own":
                # A level without effort still gets its row, which is empty.
                by_level = {level: by_level.get(level) for level in range(num_levels)}
                joined = in_all
            known = [totals for totals in map(by_level.get, joined) if totals is not None]
            by_level[num_levels] = stacked(known)
            terms = [term for term in self._terms if term.role == role]
            findings |= own_findings(terms, by_level, part, is_in_a_part, seed)
        return findings
