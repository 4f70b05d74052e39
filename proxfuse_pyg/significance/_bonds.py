"""The result of the tests: pairs, cliques, and what the tests could have found."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._checks import check_choice
from ._pair_tests import KINDS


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
    """

    pairs: pd.DataFrame = field(repr=False)
    num_pairs: int
    num_testable: int
    alpha: float
    correction: str
    node_names: list[Any] = field(repr=False)
    _options: dict[str, Any] = field(repr=False)

    def significant(self, kind: str = "count") -> pd.DataFrame:
        """The significant rows of ``pairs``, smallest p-value first."""
        check_choice("kind", kind, KINDS)
        return self.pairs[self.pairs[f"significant_{kind}"]].sort_values(f"p_{kind}", kind="stable")

    def cliques(self, kind: str = "count", *, limit: int = 100_000) -> list[list[Any]]:
        """The maximal cliques of the significant pairs, dyads included, largest first.

        Large, nearly complete groups have very many cliques. More than ``limit`` is an error.
        """
        import networkx

        number = {name: i for i, name in enumerate(self.node_names)}
        graph = networkx.Graph([(number[a], number[b]) for a, b in self._named(kind)])
        found = [sorted(clique) for clique in islice(networkx.find_cliques(graph), limit + 1)]
        if len(found) > limit:
            raise ValueError(
                f"The pairs that are significant by {kind} form more than {limit:,} maximal "
                "cliques, so they are better described as large stable groups."
            )
        found.sort(key=lambda clique: (-len(clique), clique))
        return [[self.node_names[i] for i in clique] for clique in found]

    def precision_recall(
        self, true_bonds: Iterable[tuple[Any, Any]], kind: str = "count"
    ) -> tuple[float, float]:
        """Against the true pairs whose members are both nodes. An empty side gives NaN."""
        names = set(self.node_names)
        truth = {pair for pair in map(frozenset, true_bonds) if pair <= names}
        found = set(map(frozenset, self._named(kind)))
        hits = len(found & truth)
        return hits / len(found) if found else np.nan, hits / len(truth) if truth else np.nan

    def summary(self) -> str:
        """The findings in a few sentences, which say so if the tests had no power."""
        if not self.num_pairs:
            return "No two individuals are ever present together, so there is nothing to test."
        if not self.num_testable:
            tarone = "Tarone's correction, " * (self.correction in ("bonferroni", "holm"))
            return (
                f"None of the {self.num_pairs:,} pairs could be significant, even if it had always "
                "been together, so the empty result says nothing about bonds. What would help: "
                f"more or shorter periods, {tarone}smaller communities (a higher resolution), or "
                "top partners as the measure of relatedness."
            )
        count, duration = (int(self.pairs[f"significant_{kind}"].sum()) for kind in KINDS)
        text = (
            f"Of {self.num_pairs:,} pairs, {count:,} were together in more periods than chance "
            f"allows, and {duration:,} for a longer unbroken run. "
        )
        if len(self.pairs) < self.num_pairs:
            text += f"Only {len(self.pairs):,} candidate pairs were tested. "
        return text + f"{self.num_testable:,} pairs were seen for long enough to be testable."

    def _named(self, kind: str) -> Iterable[tuple[Any, Any]]:
        rows = self.significant(kind)
        return zip(rows["a"].tolist(), rows["b"].tolist(), strict=True)
