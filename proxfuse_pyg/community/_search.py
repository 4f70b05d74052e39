"""Many seeded runs on one period, and the choice among them."""

from __future__ import annotations

import random
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._checks import WholeFields, check_count, check_range, without_effect
from ..signal import Pairs
from ._cdlib import (
    Method,
    find_algorithm,
    ignores_weights,
    method_name,
    run_algorithm,
    takes_resolution,
)
from ._consensus import consensus_of
from ._graphs import igraph_of

if TYPE_CHECKING:
    import igraph

_RANDOM_STATE = threading.Lock()
"""igraph's generator is global, so threads take turns."""
_TIE = 1e-10
_SURE = 1e-6
_BUILT_IN = ("leiden", "leidenalg")


class Run(NamedTuple):
    labels: list[int]
    modularity: float


class Partition(NamedTuple):
    labels: np.ndarray
    modularity: float
    agreement: float
    is_repeatable: bool


@dataclass(frozen=True, kw_only=True)
class SearchSettings(WholeFields):
    """The keywords of :func:`detect_communities` that say how a period is partitioned."""

    method: Method = "leiden"
    runs: int = 100
    resolution: float = 1.0
    consensus: bool = False


@dataclass(frozen=True, kw_only=True)
class Search(SearchSettings):
    """The search that those settings describe."""

    enough: int | None = None
    """Stop early once this many runs have reached the best modularity so far."""

    @property
    def name(self) -> str:
        return method_name(self.method)

    @property
    def uses_resolution(self) -> bool:
        return self.method in _BUILT_IN or takes_resolution(self.method)

    def check(self) -> None:
        check_count("runs", self.runs)
        check_range("resolution", self.resolution)
        if self.method not in _BUILT_IN:
            find_algorithm(self.method)

    def without_effect(self) -> list[str]:
        """Messages about what the method leaves unused."""
        found = without_effect("with one run", consensus=self.consensus and self.runs == 1)
        if self.resolution != 1 and not self.uses_resolution:
            (unused,) = without_effect(f"on {self.name}, which does not take one", resolution=True)
            found.append(unused + " It only enters the modularity by which runs are compared.")
        if self.method not in _BUILT_IN and ignores_weights(self.method):
            found.append(
                f"{self.name} gave the same communities on a trial network whatever its weights, "
                "so the fused weights probably have no effect on it. Leiden uses them."
            )
        return found

    def partition(self, pairs: Pairs, seed: tuple[int, ...]) -> Partition:
        """Partition a network in which every node has an edge."""
        import igraph

        # Vertices are named by number, because cdlib rewrites some names of its own accord.
        graph = igraph_of(pairs, [str(node) for node in range(pairs.b.max() + 1)])
        with _RANDOM_STATE:
            try:
                runs = self._until_enough(self._runs(graph, np.random.default_rng(seed)))
                best = max(runs, key=lambda run: round(run.modularity / _TIE))
                if self.method == "leiden" and not self.consensus:
                    best = self._refined(graph, best)
            finally:
                igraph.set_random_number_generator(random)
        if self.consensus:
            labels = _by_size(consensus_of(np.array([run.labels for run in runs]), pairs).tolist())
        else:
            labels = _by_size(best.labels)
        modularity = self._modularity(graph, labels.tolist())
        tied = [run.labels for run in runs if abs(run.modularity - modularity) <= _TIE]
        same = sum(np.array_equal(_by_size(other), labels) for other in tied)
        rivals = len(runs) - same if self.consensus else len(tied) - same
        # The run that was kept agrees with itself, which is no evidence.
        chance_to_miss = (1 - max(same - 1, 0) / len(runs)) ** len(runs)
        return Partition(
            labels, modularity, same / len(runs), not rivals and chance_to_miss <= _SURE
        )

    def _until_enough(self, runs: Iterator[Run]) -> list[Run]:
        kept, best, times = [], -np.inf, 0
        for run in runs:
            kept.append(run)
            if run.modularity > best + _TIE:
                best, times = run.modularity, 0
            times += run.modularity >= best - _TIE
            if times == self.enough:
                break
        return kept

    def _runs(self, graph: igraph.Graph, rng: np.random.Generator) -> Iterator[Run]:
        import igraph

        weights = graph.es["weight"]
        strengths = graph.strength(weights=weights)
        second_pass: dict[tuple[int, ...], Run] = {}
        for seed in rng.choice(2**31, self.runs, replace=False).tolist():
            igraph.set_random_number_generator(random.Random(seed))
            if self.method == "leiden":
                # Two passes, as in leidenalg. Runs that agree after the first share the second.
                first = self._leiden_pass(graph, weights, strengths, None).labels
                if (key := tuple(first)) not in second_pass:
                    second_pass[key] = self._leiden_pass(graph, weights, strengths, first)
                yield second_pass[key]
            else:
                labels = self._other_method(graph, seed)
                yield Run(labels, self._modularity(graph, labels))

    def _leiden_pass(
        self,
        graph: igraph.Graph,
        weights: list[float],
        strengths: list[float],
        labels: list[int] | None,
    ) -> Run:
        found = graph.community_leiden(
            "modularity",
            weights,
            self.resolution,
            initial_membership=labels,
            n_iterations=1,
            node_weights=strengths,
        )
        return Run(found.membership, found.quality)

    def _refined(self, graph: igraph.Graph, best: Run) -> Run:
        """Further passes on the best run until one brings no gain, at most one for four runs."""
        weights = graph.es["weight"]
        strengths = graph.strength(weights=weights)
        for _ in range(self.runs // 4):
            further = self._leiden_pass(graph, weights, strengths, best.labels)
            if further.modularity <= best.modularity + _TIE:
                break
            best = further
        return best

    def _other_method(self, graph: igraph.Graph, seed: int) -> list[int]:
        if self.method != "leidenalg":
            return run_algorithm(self.method, graph, self.resolution, seed)
        import leidenalg

        return leidenalg.find_partition(
            graph,
            leidenalg.RBConfigurationVertexPartition,
            weights="weight",
            resolution_parameter=self.resolution,
            seed=seed,
        ).membership

    def _modularity(self, graph: igraph.Graph, labels: list[int]) -> float:
        return graph.modularity(labels, weights="weight", resolution=self.resolution)


def _by_size(labels: list[int]) -> np.ndarray:
    """Number the communities from the largest down, and by first member where sizes tie."""
    _, first, number, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    return np.lexsort((first, -sizes)).argsort()[number]


def join_partitions(parts: list[Partition], members: list[np.ndarray], size: int) -> Partition:
    """One period's partition of all nodes, from that of each graph of a batch."""
    labels = np.full(size, -1)
    if not parts:
        return Partition(labels, np.nan, np.nan, True)
    for part, nodes in zip(parts, members, strict=True):
        labels[nodes] = part.labels + labels.max() + 1
    labels[labels >= 0] = _by_size(labels[labels >= 0].tolist())
    return Partition(
        labels,
        float(np.mean([part.modularity for part in parts])),
        min(part.agreement for part in parts),
        all(part.is_repeatable for part in parts),
    )
