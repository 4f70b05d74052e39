"""Communities in each period's fused network."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._checks import InputWarning, check_count, warn_of_options
from .._parallel import start_tasks
from .._progress import Stage
from .._types import Label
from ..signal import LazySequence, MultiplexSignal, Pairs, SignalLike, as_fused
from ._cdlib import Method, TimesOrPeriods, import_cdlib
from ._graphs import networkx_of, populations, present_part
from ._search import Partition, Search, join_partitions

if TYPE_CHECKING:
    from cdlib import TemporalClustering


@dataclass(eq=False)
class Communities:
    """What :func:`detect_communities` found.

    Attributes:
        labels: ``[T, n]`` communities, numbered in each period from the largest. -1 is absent.
        modularity: ``[T]`` weighted modularity. NaN for a period without edges. In a batch, the
            mean over its graphs.
        agreement: ``[T]`` the share of runs that gave this very partition.
        node_names: The signal's node names.
        periods: The signal's periods.
        fused: The signal.
        search: The ``method``, ``runs``, ``resolution`` and ``consensus`` that were used.
        is_repeatable: ``[T]`` whether no other partition tied with this one, and so many runs gave
            it that a new search would miss it less than once in a million times.
    """

    labels: np.ndarray
    modularity: np.ndarray
    agreement: np.ndarray
    node_names: list[Label] = field(repr=False)
    periods: list[Label] = field(repr=False)
    fused: MultiplexSignal = field(repr=False)
    search: Search = field(repr=False)
    is_repeatable: np.ndarray = field(repr=False)

    def to_cdlib(self) -> TemporalClustering:
        """A ``TemporalClustering`` of the periods with edges, on weighted networkx graphs.

        Its times are 0, 1, 2 and so on, because cdlib's ``LifeCycle`` numbers them so. Its
        attribute ``periods`` has their labels. A label that is a whole number, and no time, also
        finds its period, as in ``get_clustering_at(2004)``.
        """
        cdlib = import_cdlib()
        clustering = cdlib.TemporalClustering()
        clustering.periods = []
        clustering.time_to_obs = TimesOrPeriods(clustering.periods)
        for position, period in enumerate(self.periods):
            nodes, pairs = present_part(self.fused, position)
            if len(nodes):
                names, labels = [self.node_names[i] for i in nodes], self.labels[position, nodes]
                groups = [
                    [names[i] for i in np.flatnonzero(labels == c)] for c in np.unique(labels)
                ]
                found = cdlib.NodeClustering(
                    groups, networkx_of(pairs, names), self.search.name, {}
                )
                clustering.add_clustering(found, len(clustering.periods))
                clustering.periods.append(period)
        times = range(len(clustering.periods))
        if any(period in times and period != t for t, period in enumerate(clustering.periods)):
            warnings.warn(
                "cdlib's times count from 0, and some are another period's label. A number means "
                "the time, and clustering.periods has each time's label.",
                InputWarning,
                stacklevel=2,
            )
        return clustering

    def redrawn(self, seed: int, number: int, n_jobs: int | None = None) -> Communities:
        """A copy in which the periods that are not repeatable have been searched again.

        Args:
            seed: The random seed.
            number: Which of that seed's independent searches to make, from 1 on.
            n_jobs: joblib workers.
        """
        positions = np.flatnonzero(~self.is_repeatable).tolist()
        seeds = check_count("seed", seed, 0), check_count("number", number, 0)
        with _search_periods(self.fused, self.search, positions, seeds, n_jobs, False) as results:
            found = results()
        labels, modularity, agreement = map(np.copy, (self.labels, self.modularity, self.agreement))
        for t, partition in zip(positions, found, strict=True):
            labels[t], modularity[t], agreement[t], _ = partition
        return replace(self, labels=labels, modularity=modularity, agreement=agreement)


def detect_communities(
    fused: SignalLike,
    *,
    method: Method = Search.method,
    runs: int = Search.runs,
    resolution: float = Search.resolution,
    seed: int = 0,
    consensus: bool = Search.consensus,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Communities:
    """Partition each period many times, and keep the run with the best weighted modularity.

    Each graph of a batch is partitioned on its own. An :class:`OptionWarning` says if the method
    leaves the weights or the resolution unused.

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

    Returns:
        Each node's community in each period.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]], [[9, 1, 9]], num_nodes=5)
        >>> pf.detect_communities(fused).labels.tolist()
        [[0, 0, 1, 1, -1]]
    """
    search = Search(method=method, runs=runs, resolution=resolution, consensus=consensus)
    with start_communities(as_fused(fused), search, seed, n_jobs, progress) as result:
        communities = result()
    warn_of_options(search.without_effect())
    return communities


@contextmanager
def start_communities(
    fused: MultiplexSignal, search: Search, seed: int, n_jobs: int | None, progress: bool
) -> Iterator[Callable[[], Communities]]:
    """Set any workers searching, and give the function that waits for them."""
    search.check()
    seed = check_count("seed", seed, 0)
    with _search_periods(fused, search, range(len(fused)), (seed, 0), n_jobs, progress) as found:
        yield lambda: _gathered(found(), fused, search)


def _gathered(found: list[Partition], fused: MultiplexSignal, search: Search) -> Communities:
    return Communities(
        labels=np.array([p.labels for p in found], dtype=int).reshape(len(fused), fused.num_nodes),
        modularity=np.array([partition.modularity for partition in found]),
        agreement=np.array([partition.agreement for partition in found]),
        node_names=fused.node_names,
        periods=fused.periods,
        fused=fused,
        search=search,
        is_repeatable=np.array([partition.is_repeatable for partition in found], dtype=bool),
    )


def _search_periods(
    fused: MultiplexSignal,
    search: Search,
    positions: Sequence[int],
    seed: tuple[int, int],
    n_jobs: int | None,
    progress: bool,
) -> AbstractContextManager[Callable[[], list[Partition]]]:
    tasks = LazySequence(lambda t: (fused.pairs_at(t), (*seed, t)), positions)
    work = partial(_search_period, search, fused.graph_of_nodes())
    return start_tasks(work, tasks, n_jobs, stage=Stage.COMMUNITIES, show=progress)


def _search_period(
    search: Search, graph: np.ndarray, pairs: Pairs, seed: tuple[int, ...]
) -> Partition:
    networks = list(populations(pairs, graph))
    parts = [search.partition(own_pairs, seed) for _, own_pairs in networks]
    return join_partitions(parts, [nodes for nodes, _ in networks], len(graph))
