"""Communities in each period's fused network."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._checks import check_count, check_range
from .._parallel import run_tasks
from ..signal import MultiplexSignal
from ..signal._lazy import LazySequence
from ..signal._multiplex import as_fused
from ._cdlib import find_algorithm, import_cdlib
from ._graphs import networkx_of, present_part
from ._search import Search


@dataclass(eq=False)
class Communities:
    """What :func:`detect_communities` found.

    Attributes:
        labels: ``[T, n]`` communities, numbered in each period from the largest. -1 is absent.
        modularity: ``[T]`` weighted modularity. NaN for a period without edges.
        agreement: ``[T]`` the share of runs that reached that modularity.
        node_names: The signal's node names.
        periods: The signal's periods.
    """

    labels: np.ndarray
    modularity: np.ndarray
    agreement: np.ndarray
    node_names: list[Any] = field(repr=False)
    periods: list[Any] = field(repr=False)
    _fused: MultiplexSignal = field(repr=False)
    _search: Search = field(repr=False)

    def to_cdlib(self) -> Any:
        """A ``TemporalClustering`` of the periods with edges, on weighted networkx graphs.

        cdlib needs whole numbers as times: the periods if they are such, and else their positions.
        """
        cdlib = import_cdlib()
        clustering = cdlib.TemporalClustering()
        numbered = all(isinstance(period, int) for period in self.periods)
        for position, period in enumerate(self.periods):
            nodes, pairs = present_part(self._fused, position)
            if len(nodes):
                names, labels = [self.node_names[i] for i in nodes], self.labels[position, nodes]
                groups = [
                    [names[i] for i in np.flatnonzero(labels == c)] for c in np.unique(labels)
                ]
                found = cdlib.NodeClustering(
                    groups, networkx_of(pairs, names), self._search.name, {}
                )
                clustering.add_clustering(found, period if numbered else position)
        return clustering

    def _searched(
        self, positions: Any, seed: tuple[int, ...], n_jobs: int | None, progress: str | None
    ) -> "Communities":
        """A copy in which these periods have been partitioned with this seed."""
        tasks = LazySequence(lambda t: (present_part(self._fused, t)[1], (*seed, t)), positions)
        found = run_tasks(self._search.partition, tasks, n_jobs, progress)
        labels, modularity, agreement = map(np.copy, (self.labels, self.modularity, self.agreement))
        for t, partition in zip(positions, found, strict=True):
            labels[t, labels[t] >= 0], modularity[t], agreement[t] = partition
        return replace(self, labels=labels, modularity=modularity, agreement=agreement)


def detect_communities(
    fused: Any,
    *,
    method: Any = "leiden",
    runs: int = 100,
    resolution: float = 1.0,
    seed: int = 0,
    consensus: bool = False,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Communities:
    """Partition each period many times, and keep the run with the best weighted modularity.

    Args:
        fused: A signal with one weight for each edge.
        method: ``"leiden"`` (igraph's), ``"leidenalg"``, the name of a function in
            ``cdlib.algorithms``, or a callable. A callable gets an igraph graph whose edges have a
            ``weight`` and whose vertices are named by number, and returns a cdlib clustering or
            lists of vertices. It is given weights, resolution and seed if it has such arguments.
        runs: Runs for each period, each with its own seed.
        resolution: Higher values give smaller communities.
        seed: The random seed.
        consensus: Whether to keep the partition that the runs agree on, in place of the best.
        n_jobs: joblib workers. The result does not depend on their number.
        progress: Whether to show a progress bar.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]], [[9, 1, 9]], num_nodes=5)
        >>> pf.detect_communities(fused).labels.tolist()
        [[0, 0, 1, 1, -1]]
    """
    fused = as_fused(fused)
    search = checked_search(method, runs, resolution, consensus)
    check_count("seed", seed, 0)
    labels = np.full((len(fused), fused.num_nodes), -1)
    for row, (index, _) in zip(labels, fused._edges, strict=True):
        row[index[0]] = 0
    unknown = np.full(len(fused), np.nan)
    blank = Communities(labels, unknown, unknown, fused.node_names, fused.periods, fused, search)
    return blank._searched(range(len(fused)), (seed, 0), n_jobs, "Communities" * progress)


def checked_search(method: Any, runs: int, resolution: float, consensus: bool) -> Search:
    check_count("runs", runs)
    check_range("resolution", resolution)
    if method not in ("leiden", "leidenalg"):
        find_algorithm(method)
    return Search(method, runs, resolution, consensus)
