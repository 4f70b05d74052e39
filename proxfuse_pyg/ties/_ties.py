"""The result of the search for ties."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from .._checks import ArgumentError
from .._html import as_html, counted
from .._types import Label
from ..opportunity import residual
from ..signal import MultiplexSignal
from ..significance import Correction, NamedPair, maximal_cliques, precision_and_recall
from ._baseline import Baseline
from ._history import History, full_history
from ._settings import TieSettings

if TYPE_CHECKING:
    from ..fitting import FitResult
    from ..nn import Fusion


def so_many_ties(number: int) -> str:
    """What follows "Of so many pairs"."""
    return {0: "none is a tie", 1: "1 is a tie"}.get(number, f"{number:,} are ties")


@dataclass(eq=False)
class Ties:
    """What :func:`find_ties` found.

    Attributes:
        pairs: One row for each pair that ever co-exists: ``a``, ``b``, ``periods`` (in which both
            are present), ``observed`` and ``expected`` (fused weight over those periods),
            ``affinity``, ``p``, ``p_adjusted``, ``significant``, ``ratio`` (observed over
            expected), ``affinity_low`` and ``affinity_high`` (NaN with one period), and
            ``ratio_low`` and ``ratio_high``. Affinity is a score for ranking pairs. Whether a pair
            is seen more or less than expected shows in the ratio and its interval.
            Past 15 million pairs, only those that ever had an edge are listed.
        num_pairs: The pairs that ever co-exist, which the correction covers.
        num_testable: The listed pairs that could be significant if they always ranked first.
        alpha: The error rate.
        correction: The correction's name.
        unit: The weight of a typical observation, u.
        fit: The weights. Its ``solver`` is ``"none"`` if nothing was fitted.
        group: ``[n]`` each node's group by number. All are 0 if no groups were given.
        signal: The input.
        fused: The input under ``layer``.
        least_ratio: The ``ratio`` that a significant pair must reach.
        confidence: The level of the intervals.
        notes: What was kept apart, and which pairs could not be compared.
    """

    pairs: pd.DataFrame = field(repr=False)
    num_pairs: int
    num_testable: int
    alpha: float
    correction: Correction
    unit: float
    fit: FitResult[Fusion] = field(repr=False)
    group: np.ndarray = field(repr=False)
    signal: MultiplexSignal = field(repr=False)
    fused: MultiplexSignal = field(repr=False)
    least_ratio: float = TieSettings.least_ratio
    confidence: float = TieSettings.confidence
    notes: list[str] = field(default_factory=list, repr=False)
    _baseline: Baseline = field(default=cast(Baseline, None), repr=False)

    def __post_init__(self) -> None:
        if self._baseline is None:  # As in an older pickle, whose expectation was a plain product.
            self._baseline = Baseline.of_products(self.signal, self.fused, self.group)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def has_exposure(self) -> bool:
        """Whether each pair's opportunity was given, in place of any effort."""
        return self._baseline.has_exposure

    @property
    def troops(self) -> pd.DataFrame:
        """Each node's troop in each period, by number: a row for a node, and a column for a period.

        Troops are the sets that keep to themselves, whether they were given or found. One who was
        not seen stays where it was.
        """
        names = pd.Index(self.node_names, tupleize_cols=False)
        periods = pd.Index(self.signal.periods, tupleize_cols=False)
        return pd.DataFrame(self._baseline.troops.troop.T, names, periods)

    @property
    def layer(self) -> Fusion:
        """The layer that weighed the levels."""
        return self.fit.layer

    @property
    def node_names(self) -> list[Label]:
        """The nodes' names."""
        return self.signal.node_names

    def significant(self) -> pd.DataFrame:
        """The significant rows of ``pairs``, highest affinity first."""
        rows = self.pairs[self.pairs["significant"]]
        return rows.sort_values("affinity", ascending=False, kind="stable")

    def cliques(self, *, limit: int = 100_000) -> list[list[Label]]:
        """The maximal cliques of the significant pairs, dyads included, largest first.

        Args:
            limit: Large, nearly complete groups have very many cliques. More than this is an error.
        """
        return maximal_cliques(self.significant(), self.node_names, limit, "The ties")

    def precision_recall(self, truth: Iterable[NamedPair]) -> tuple[float, float]:
        """The share of the significant pairs that are true, and of the true ones that were found.

        A share of no pairs is NaN.

        Args:
            truth: The true pairs, by name. Only those whose members are both nodes count.
        """
        return precision_and_recall(self.significant(), self.node_names, truth)

    def by_period(self, a: Label, b: Label) -> pd.DataFrame:
        """One pair's history, with a row for each period in which both are present.

        Args:
            a: The name of one individual.
            b: The name of the other.

        Returns:
            ``period``; the fused weight ``observed`` and ``expected``, and affinity's ``residual``;
            then each level's observations under the level's name, and its ``expected`` ones.
            Unlike ``expected``, the residual allows neither for troops nor for seasons.
        """
        present, observed, expected = (part[0] for part in self.history([(a, b)]))
        graph = dict(zip(self.node_names, self.signal.graph_of_nodes(), strict=True))
        if graph[a] != graph[b]:
            raise ArgumentError(f"{a!r} and {b!r} are in different graphs of the batch")
        names = [str(name) for name in self.signal.level_names]
        i, j = (np.array([self.node_names.index(name)]) for name in (a, b))
        overall = [self._baseline.expected(t, i, j, overall=True)[0] for t in range(len(present))]
        residuals = residual(observed[:, 0], np.array(overall), self.unit)
        table = pd.DataFrame(
            np.column_stack(
                [observed[:, 0], expected[:, 0], residuals, observed[:, 1:], expected[:, 1:]]
            ),
            columns=["observed", "expected", "residual", *names, *(f"expected {n}" for n in names)],
        )
        table.insert(0, "period", self.signal.periods, allow_duplicates=True)
        return table[present].reset_index(drop=True)

    def history(self, pairs: Sequence[NamedPair]) -> History:
        """What many pairs had, and were expected to have, in each period.

        Args:
            pairs: The two names of each.

        Returns:
            ``present`` of shape ``[pairs, T]``, and ``observed`` and ``expected`` of shape
            ``[pairs, T, 1 + H]``: the fused weight, and then each level.
        """
        number = {name: i for i, name in enumerate(self.node_names)}
        for pair in pairs:
            if pair[0] == pair[1] or not all(name in number for name in pair):
                raise ArgumentError(f"A pair must be two different individuals; got {pair!r}")
        ends = np.array([[number[name] for name in pair] for pair in pairs], int).reshape(-1, 2)
        return full_history(self._baseline, ends)

    def summary(self) -> str:
        """The findings in a few sentences, which say so if the test had no power."""
        if not self.num_pairs:
            return "No two individuals are ever present together, so there is nothing to test."
        if not self.num_testable:
            return (
                f"None of the {self.num_pairs:,} pairs could be a significant tie, even if it had "
                "come first in every period. The test needs more periods, or more pairs to compare "
                "each one with."
            )
        found, untestable = int(self.pairs["significant"].sum()), self.num_pairs - self.num_testable
        text = (
            f"Of {self.num_pairs:,} pairs, {so_many_ties(found)}. "
            "A tie is seen together period after period, and in all at least "
            f"{self.least_ratio:g} times as much as their own amounts of contact explain."
        )
        if untestable:
            too_brief = counted(untestable, "pair was", "pairs were")
            text += f" {too_brief} seen too briefly to test"
            if not self.pairs["expected"].all():
                text += ", or had no opportunity to meet, such as those of two troops"
            text += f", which leaves {self.num_testable:,}."
        return text

    def to_html(self) -> str:
        """The summary and the ties, then other pairs by affinity, as a notebook shows them."""
        rows = self.pairs.sort_values(["significant", "affinity"], ascending=False)
        return as_html("Ties", self.summary(), rows)

    def _repr_html_(self) -> str:
        return self.to_html()


def baseline_of(ties: Ties) -> Baseline:
    """What the pairs were set against in each period."""
    return ties._baseline  # noqa: SLF001
