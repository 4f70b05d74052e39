"""The terms of individuals, at each level and at all levels together."""

from collections.abc import Sequence

from ..opportunity import SamplingEffort
from ..terms import OwnTerm
from ._likings import Liking
from ._opportunity import Scope
from ._own_terms import own_findings
from ._own_totals import Totals, stacked, totals_of
from ._stretches import Stretch
from ._uncertainty import UNKNOWN, Finding


class OwnLevels:
    """It takes one level at a time, and keeps only each individual's totals."""

    def __init__(self, terms: list[OwnTerm], scope: Scope) -> None:
        self.is_binary = {term.name: bool(term.classes) for term in terms}
        self._terms, self._scope = terms, scope
        asked = dict.fromkeys(term.role for term in terms)
        self._totals: dict[str, dict[int, Totals | None]] = {role: {} for role in asked}
        self._untold: dict[int, frozenset[str]] = {}
        self.notes: list[str] = []

    def add(
        self,
        level: int,
        stretches: list[Stretch],
        sampling: SamplingEffort,
        liking: Liking,
        roles: Sequence[str],
    ) -> None:
        """``roles`` are those that this level can tell of."""
        self._untold[level] = liking.untold
        for role in roles:
            if role in self._totals:
                totals = totals_of(stretches, sampling, liking, self._scope.finest_part, role)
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
            for name, found in own_findings(terms, by_level, part, is_in_a_part, seed).items():
                untold = self._untold_levels(name, by_level, joined)
                findings[name] = [
                    one._replace(estimate=UNKNOWN) if one.level in untold else one for one in found
                ]
                overall = [one.estimate for one in found if one.level == num_levels]
                if num_levels in untold and any(one is not UNKNOWN for one in overall):
                    self.notes.append(
                        f"For {name}, how sociable a class is cannot be told apart from a liking "
                        "for one's own class, as when only one class is ever followed."
                    )
        return findings

    def _untold_levels(
        self, name: str, by_level: dict[int, Totals | None], joined: list[int]
    ) -> set[int]:
        """All levels together are among them if those hold most of the counts."""
        untold = {level for level, names in self._untold.items() if name in names}
        counts = {h: one.counts.sum() for h in joined if (one := by_level.get(h)) is not None}
        if 2 * sum(count for h, count in counts.items() if h in untold) > sum(counts.values()):
            untold.add(max(by_level))
        return untold
