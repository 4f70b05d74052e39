"""The result of the tests: pairs, cliques, and what the tests could have found."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from .._checks import check_choice
from .._html import as_html, counted
from .._types import Label
from ._cliques import NamedPair, maximal_cliques, precision_and_recall
from ._corrections import Correction
from ._pair_tests import KINDS, Kind
from ._settings import BondSettings


@dataclass(eq=False)
class Bonds:
    """What :func:`find_bonds` found. Each ``kind`` is ``"count"`` or ``"duration"``.

    Attributes:
        pairs: One row for each tested pair: ``a``, ``b``, ``periods`` (in which both are present),
            ``count``, ``duration``, ``p_count``, ``p_duration``, ``significant_count``,
            ``significant_duration``, ``p_count_adjusted``, ``p_duration_adjusted``, ``expected``
            (the count by chance) and ``p_smallest`` (if the pair had always been related).
        num_pairs: The pairs that ever co-exist, which the correction covers.
        num_testable: The tested pairs that would be significant had they always been related.
        alpha: The level of each kind of test.
        correction: The correction's name.
        node_names: The nodes' names.
        settings: All keywords of the test.
    """

    pairs: pd.DataFrame = field(repr=False)
    num_pairs: int
    num_testable: int
    alpha: float
    correction: Correction
    node_names: list[Label] = field(repr=False)
    settings: BondSettings = field(repr=False)

    def significant(self, kind: Kind = "count") -> pd.DataFrame:
        """The significant rows of ``pairs``, smallest p-value first.

        Args:
            kind: The test: ``"count"`` of periods together, or ``"duration"`` of the longest run.
        """
        check_choice("kind", kind, KINDS)
        return self.pairs[self.pairs[f"significant_{kind}"]].sort_values(f"p_{kind}", kind="stable")

    def cliques(self, kind: Kind = "count", *, limit: int = 100_000) -> list[list[Label]]:
        """The maximal cliques of the significant pairs, dyads included, largest first.

        Args:
            kind: The test: ``"count"`` of periods together, or ``"duration"`` of the longest run.
            limit: Large, nearly complete groups have very many cliques. More than this is an error.
        """
        subject = f"The pairs that are significant by {kind}"
        return maximal_cliques(self.significant(kind), self.node_names, limit, subject)

    def precision_recall(
        self, true_bonds: Iterable[NamedPair], kind: Kind = "count"
    ) -> tuple[float, float]:
        """The share of the significant pairs that are true, and of the true ones that were found.

        A share of no pairs is NaN.

        Args:
            true_bonds: The true pairs, by name. Only those whose members are both nodes count.
            kind: The test: ``"count"`` of periods together, or ``"duration"`` of the longest run.
        """
        return precision_and_recall(self.significant(kind), self.node_names, true_bonds)

    def summary(self) -> str:
        """The findings in a few sentences, which say so if the tests had no power."""
        if not self.num_pairs:
            return "No two individuals are ever present together, so there is nothing to test."
        if not self.num_testable:
            tarone = "Tarone's correction, " if self.correction in ("bonferroni", "holm") else ""
            tested = "pairs" if len(self.pairs) == self.num_pairs else "candidate pairs"
            return (
                f"None of the {len(self.pairs):,} {tested} could be significant, even if it had "
                "always been together, so the empty result says nothing about bonds. What would "
                f"help: more or shorter periods, {tarone}smaller communities (a higher "
                "resolution), or top partners as the measure of relatedness."
            )
        count, duration = (int(self.pairs[f"significant_{kind}"].sum()) for kind in KINDS)
        text = (
            f"Of {counted(self.num_pairs, 'pair')}, {counted(count, 'was', 'were')} together in "
            f"more periods than chance allows, and {duration:,} for a longer unbroken run. "
        )
        if len(self.pairs) < self.num_pairs:
            text += f"Only {len(self.pairs):,} candidate pairs were tested. "
        return text + (
            f"{counted(self.num_testable, 'pair was', 'pairs were')} seen for long enough to be "
            "testable as bonds, which is another test than that of ties."
        )

    def to_html(self) -> str:
        """The summary and the first bonds, as a notebook shows them."""
        found = self.pairs[self.pairs["significant_count"] | self.pairs["significant_duration"]]
        columns = [
            "a",
            "b",
            "periods",
            "count",
            "expected",
            "duration",
            "p_count_adjusted",
            "p_duration_adjusted",
        ]
        return as_html("Bonds", self.summary(), found.sort_values("p_count")[columns])

    def _repr_html_(self) -> str:
        return self.to_html()
