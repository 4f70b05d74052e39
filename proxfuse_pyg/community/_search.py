"""Many seeded runs on one period, and the choice among them."""

import random
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..signal._edges import Pairs
from ._cdlib import run_algorithm
from ._graphs import igraph_of

_RANDOM_STATE = threading.Lock()
"""igraph's generator is global, so threads take turns."""
_TIE = 1e-10
_CONSENSUS_ROUNDS = 10


class Partition(NamedTuple):
    labels: np.ndarray
    modularity: float
    agreement: float


@dataclass(frozen=True)
class Search:
    method: Any
    runs: int
    resolution: float
    consensus: bool

    @property
    def name(self) -> str:
        return getattr(self.method, "__name__", str(self.method))

    def partition(self, pairs: Pairs, seed: tuple[int, ...]) -> Partition:
        import igraph

        if not len(pairs.a):
            return Partition(np.empty(0, dtype=np.int64), np.nan, np.nan)
        # Vertices are named by number, because cdlib rewrites some names of its own accord.
        graph = igraph_of(pairs, [str(node) for node in range(pairs.b.max() + 1)])
        rng = np.random.default_rng(seed)
        with _RANDOM_STATE:
            try:
                found = list(self._runs(graph, rng))
                if self.consensus:
                    labels = self._consensus(graph, pairs, found, rng)
                else:
                    labels = max(found, key=lambda run: round(run[1] / _TIE))[0]
                    labels = self._settled(graph, labels) if self.method == "leiden" else labels
            finally:
                igraph.set_random_number_generator(random)
        modularity = self._modularity(graph, labels)
        agreement = np.mean([abs(score - modularity) <= _TIE for _, score in found])
        return Partition(_by_size(labels), modularity, float(agreement))

    def _runs(self, graph: Any, rng: np.random.Generator) -> Iterator[tuple[list[int], float]]:
        import igraph

        weights = graph.es["weight"]
        strengths = graph.strength(weights=weights)
        second_pass: dict[int, tuple[list[int], float]] = {}
        for seed in rng.choice(2**31, self.runs, replace=False).tolist():
            igraph.set_random_number_generator(random.Random(seed))
            if self.method == "leiden":
                # Two passes, as in leidenalg. Runs that agree after the first share the second.
                labels, score = self._leiden_pass(graph, weights, strengths, None)
                key = round(score / _TIE)
                if key not in second_pass:
                    second_pass[key] = self._leiden_pass(graph, weights, strengths, labels)
                yield second_pass[key]
            else:
                labels = self._other_method(graph, seed)
                yield labels, self._modularity(graph, labels)

    def _leiden_pass(
        self, graph: Any, weights: Any, strengths: Any, labels: list[int] | None
    ) -> tuple[list[int], float]:
        found = graph.community_leiden(
            "modularity",
            weights,
            self.resolution,
            initial_membership=labels,
            n_iterations=1,
            node_weights=strengths,
        )
        return found.membership, found.quality

    def _settled(self, graph: Any, labels: list[int]) -> list[int]:
        """Further passes on the best run until one brings no gain, at most one for four runs."""
        best, strengths = self._modularity(graph, labels), graph.strength(weights="weight")
        for _ in range(self.runs // 4):
            further, score = self._leiden_pass(graph, "weight", strengths, labels)
            if score <= best + _TIE:
                break
            labels, best = further, score
        return labels

    def _other_method(self, graph: Any, seed: int) -> list[int]:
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

    def _modularity(self, graph: Any, labels: list[int]) -> float:
        return graph.modularity(labels, weights="weight", resolution=self.resolution)

    def _consensus(
        self,
        graph: Any,
        pairs: Pairs,
        found: list[tuple[list[int], float]],
        rng: np.random.Generator,
    ) -> list[int]:
        """Weigh each edge by the share of runs that keep it inside a community, drop those under a
        half, and partition again until the runs agree."""
        for _ in range(_CONSENSUS_ROUNDS):
            runs = (np.array(labels) for labels, _ in found)
            share = sum(labels[pairs.a] == labels[pairs.b] for labels in runs) / np.array(
                len(found)
            )
            pairs = Pairs(*(part[share >= 0.5] for part in (pairs.a, pairs.b, share)))
            graph = igraph_of(pairs, graph.vs["name"])
            if np.isin(share, (0, 1)).all() or not len(pairs.a):
                break
            found = list(self._runs(graph, rng))
        return graph.connected_components().membership


def _by_size(labels: list[int]) -> np.ndarray:
    """Number the communities from the largest down, and by first member where sizes tie."""
    _, first, number, sizes = np.unique(labels, True, True, True)
    return np.lexsort((first, -sizes)).argsort()[number]
