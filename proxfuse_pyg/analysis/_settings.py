"""An analysis's settings: each step's own defaults, scaled down for a large study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from multiprocessing import parent_process

from joblib import cpu_count
from numpy.typing import ArrayLike

from .._checks import check_count, check_share, without_effect
from .._keywords import as_list, build
from .._types import Label
from ..community import Method, Search
from ..fitting import FitSettings, GivenLayer, IntervalSettings, Part, Solver, Starts
from ..nn import Fusion
from ..objectives import ObjectiveName, Reduction
from ..signal import MultiplexSignal
from ..significance import BondSettings, Candidates, Correction
from ..ties import TieCorrection

_LARGE_NODES, _LARGE_EDGES = 2_000, 2_000_000
_LONG_SEARCH = 5_000_000
"""Edges times runs."""
_MOST_WORKERS, _ENOUGH_RUNS = 8, 15
_LEIDEN_EDGES = 50_000_000
"""In a large study, the default number of runs is as many as visit this many edges."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of :func:`analyze`, which describes them."""

    layer: GivenLayer | None = None
    repeat_weight: float | None = None
    fit_periods: Sequence[Label] | None = None
    top_k: int | None = None
    objective: ObjectiveName = FitSettings.objective
    solver: Solver = FitSettings.solver
    sim: float = FitSettings.sim
    deg: float = FitSettings.deg
    reg: float = FitSettings.reg
    reduction: Reduction = FitSettings.reduction
    split: Sequence[float] | None = FitSettings.split
    starts: Starts = FitSettings.starts
    select: Part = FitSettings.select
    seed: int = FitSettings.seed
    probes: int | None = FitSettings.probes
    epochs: int = FitSettings.epochs
    patience: int = FitSettings.patience
    lr: float = FitSettings.lr
    confidence: float = IntervalSettings.confidence
    resamples: int = 100
    method: Method = Search.method
    runs: int = Search.runs
    resolution: float = Search.resolution
    consensus: bool = Search.consensus
    alpha: float = BondSettings.alpha
    correction: Correction = BondSettings.correction
    candidates: Candidates = BondSettings.candidates
    permutations: int = BondSettings.permutations
    strata: ArrayLike | None = BondSettings.strata
    redraws: int = 10
    within: str | None = None
    compare_fusions: bool = True

    @property
    def for_fit(self) -> FitSettings:
        return FitSettings(
            objective=self.objective,
            solver=self.solver,
            sim=self.sim,
            deg=self.deg,
            reg=self.reg,
            reduction=self.reduction,
            split=self.split,
            starts=self.starts,
            select=self.select,
            seed=self.seed,
            probes=self.probes,
            epochs=self.epochs,
            patience=self.patience,
            lr=self.lr,
        )

    @property
    def for_intervals(self) -> IntervalSettings:
        return IntervalSettings(
            confidence=self.confidence, resamples=self.resamples, seed=self.seed
        )

    @property
    def for_communities(self) -> Search:
        return Search(
            method=self.method, runs=self.runs, resolution=self.resolution, consensus=self.consensus
        )

    @property
    def for_bonds(self) -> BondSettings:
        return BondSettings(
            alpha=self.alpha,
            correction=self.correction,
            candidates=self.candidates,
            permutations=self.permutations,
            strata=self.strata,
            seed=self.seed,
        )

    @property
    def tie_correction(self) -> TieCorrection:
        """The bonds' correction, except that ties have no use for permutations."""
        return "bonferroni" if self.correction == "permutation" else self.correction

    def without_effect(self) -> list[str]:
        """Messages about options that other options void. The fit's depend on its data too."""
        found = self.for_communities.without_effect() + self.for_bonds.without_effect()
        if self.layer is not None:
            names = {field.name for field in fields(FitSettings)} - {"seed"}
            names |= {"fit_periods", "confidence", "resamples"}
            given = {name: self._is_changed(name) for name in sorted(names)}
            given["resamples"] &= bool(self.resamples)
            found += without_effect("on weights that are given and not fitted", **given)
        elif not self.resamples:
            found += without_effect("without resamples", confidence=self._is_changed("confidence"))
        if self.layer is None or isinstance(self.layer, str | Fusion):
            changed = self._is_changed("repeat_weight")
            found += without_effect("unless level weights are listed", repeat_weight=changed)
        if self.top_k is not None:
            changed = self.redraws not in (0, Settings.redraws)
            found += without_effect("with top_k, which involves no search", redraws=changed)
        return found

    def _is_changed(self, name: str) -> bool:
        """A list from run.json equals the tuple that it was written from."""
        return as_list(getattr(self, name)) != as_list(getattr(Settings, name))


def is_large(signal: MultiplexSignal) -> bool:
    return signal.num_nodes > _LARGE_NODES or _num_edges(signal) > _LARGE_EDGES


def search_jobs(signal: MultiplexSignal, settings: Settings, n_jobs: int | None) -> int | None:
    """By default, several processes for a search that takes longer than starting them."""
    is_long = _is_long_search(signal, settings) and len(signal) > 1
    is_built_in = isinstance(settings.method, str)  # A user's own function may not reach a worker.
    # Somebody's worker has its share of the cores, and would wait minutes for ours as it exits.
    if n_jobs is None and is_long and is_built_in and parent_process() is None:
        return min(cpu_count(), _MOST_WORKERS)
    return n_jobs


def comparison_search(signal: MultiplexSignal, settings: Settings) -> Search:
    """The search under other weights. It only checks the main one, so a long one may stop early."""
    may_stop = _is_long_search(signal, settings) and not settings.consensus
    return replace(settings.for_communities, enough=_ENOUGH_RUNS if may_stop else None)


def _is_long_search(signal: MultiplexSignal, settings: Settings) -> bool:
    return _num_edges(signal) * settings.runs > _LONG_SEARCH


def checked_settings(signal: MultiplexSignal, given: Mapping[str, object], large: bool) -> Settings:
    """Every setting, checked before any of the work starts."""
    names = [field.name for field in fields(Settings)]
    if unknown := [name for name in given if name not in names]:
        raise ValueError(f"There is no setting {unknown[0]!r}. Settings: {', '.join(names)}")
    if large:
        runs = min(Settings.runs, max(1, _LEIDEN_EDGES // max(_num_edges(signal), 1)))
        given = {"resamples": 0, "redraws": 0, "runs": runs, "compare_fusions": False, **given}
    settings = build(Settings, given)

    check_count("redraws", settings.redraws, 0)
    check_count("resamples", settings.resamples, 2 if settings.resamples else 0)
    check_share("confidence", settings.confidence)
    if settings.top_k is not None:
        check_count("top_k", settings.top_k)
    if settings.fit_periods is not None and len(settings.fit_periods) != 2:
        raise ValueError(f"fit_periods must be a first and a last; got {settings.fit_periods}")
    settings.for_fit.check()
    settings.for_communities.check()
    return replace(settings, candidates=settings.for_bonds.check(signal.num_nodes, has_edges=True))


def _num_edges(signal: MultiplexSignal) -> int:
    return sum(index.shape[1] for index in signal.edge_indices) // 2
