"""What the workers do, and when. No result depends on it."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from types import TracebackType
from typing import TypeVar

from .._parallel import start_tasks
from ..community import Communities, Search, search_jobs, start_communities
from ..eras import Eras, eras_with
from ..fitting import FitResult
from ..nn import BinaryFusion, Fusion, UnlearnedFusion
from ..objectives import has_transitions
from ..signal import MultiplexSignal
from ..significance import Bonds, bonds_with
from ..troops import FindSets, sets_that_hardly_meet
from ._bonds import bonds_of_top_partners
from ._request import Request
from ._settings import comparison_search

T = TypeVar("T")


class Schedule:
    """Starts each slow search as early as it can, so that workers run beside the caller's steps.

    What needs no learned weights starts on entering. Without workers, each search runs when its
    result is asked for.

    Attributes:
        number: That of the workers.
        sets: Waits for the sets that hardly meet, of which both ties and effects warn.
    """

    def __init__(self, request: Request, n_jobs: int | None, progress: bool) -> None:
        self.number = search_jobs(request.signal, request.settings.search, n_jobs)
        self._signal, self._settings, self._progress = request.signal, request.settings, progress
        self._running, self._request = ExitStack(), request
        self.sets: FindSets | None = None
        self._exposure = request.side_files.exposure
        self._wait_for_eras: Callable[[], Eras | None] = lambda: None
        self._wait_for_bonds: dict[str, Callable[[], Bonds]] = {}

    def __enter__(self) -> "Schedule":
        with self._running:  # If one cannot start, those before it are stopped.
            self._start_eras()
            self._start_sets()
            if self._settings.compare_fusions and has_transitions(self._signal):
                levels = self._signal.num_levels
                self._wait_for_bonds["unlearned"] = self._start_bonds(UnlearnedFusion(levels))
                self._wait_for_bonds["binary"] = self._start_bonds(BinaryFusion(levels))
            started = self._running.pop_all()
        self._running = started
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._running.__exit__(kind, error, trace)

    def start_communities(self, fused: MultiplexSignal) -> None:
        self._wait_for_communities = self._start_search(fused, self._settings.search)

    def start_learned_bonds(self, fits: dict[str, FitResult[Fusion]]) -> None:
        """Weights that were given are compared with learned ones too."""
        fit = fits.get(self._settings.fit.objective)
        if self._wait_for_bonds and self._settings.layer is not None and fit is not None:
            self._wait_for_bonds = {"learned": self._start_bonds(fit.layer), **self._wait_for_bonds}

    def eras(self) -> Eras | None:
        """``None`` if they are left out."""
        return self._wait_for_eras()

    def communities(self) -> Communities:
        return self._wait_for_communities()

    def other_bonds(self) -> dict[str, Bonds]:
        """Those under each of the other weights."""
        return {name: wait() for name, wait in self._wait_for_bonds.items()}

    def _start_eras(self) -> None:
        signal, settings = self._signal, self._settings.eras
        if settings.eras is None:
            return
        settings.check_for(signal)
        self._wait_for_eras = self._start_one(eras_with, signal, settings, self._exposure)

    def _start_sets(self) -> None:
        if not self._request.is_large:
            troop = self._request.troops.within_found()
            self.sets = self._start_one(sets_that_hardly_meet, self._signal, troop)

    def _start_one(self, function: Callable[..., T], *arguments: object) -> Callable[[], T]:
        # A lazy signal may hold something that cannot be sent to a worker.
        n_jobs = self.number if isinstance(self._signal.edge_weights, list) else 1
        wait = self._running.enter_context(start_tasks(function, [arguments], n_jobs))
        return cache(lambda: wait()[0])

    def _start_bonds(self, layer: Fusion) -> Callable[[], Bonds]:
        fused, settings = layer.fuse(self._signal), self._settings
        if (k := settings.top_k) is not None:
            return lambda: bonds_of_top_partners(fused, k, settings, self.number)
        wait = self._start_search(fused, comparison_search(self._signal, settings))
        return lambda: bonds_with(wait(), settings.bonds, self.number)

    def _start_search(self, fused: MultiplexSignal, search: Search) -> Callable[[], Communities]:
        seed = self._settings.bonds.seed
        tasks = start_communities(fused, search, seed, self.number, self._progress)
        return self._running.enter_context(tasks)
