"""An analysis's settings: each step's own defaults, scaled down for a large study."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import get_args

from .._checks import ArgumentError, check_choice, check_count, must, without_effect
from .._keywords import as_list, build, changed_fields, part_of
from .._notes import option
from ..community import Search, SearchSettings, is_long_search, num_edges
from ..effects import EffectSettings
from ..eras import EraSettings
from ..fitting import FitSettings, IntervalSettings
from ..nn import Fusion
from ..side_files import SIDE_FILES
from ..signal import EffortKind, MultiplexSignal
from ..significance import BondSettings
from ..ties import TieSettings
from ._options import Options, OwnOptions

_LARGE_NODES, _LARGE_EDGES = 2_000, 2_000_000
_ENOUGH_RUNS = 15
_LEIDEN_EDGES = 50_000_000
"""In a large study, the default number of runs is as many as visit this many edges."""


@dataclass(frozen=True, kw_only=True)
class Settings(OwnOptions):
    """The options, sorted into the dataclasses that the steps take."""

    fit: FitSettings
    intervals: IntervalSettings
    search: Search
    bonds: BondSettings
    ties: TieSettings
    effects: EffectSettings
    eras: EraSettings

    @classmethod
    def of(cls, options: Options) -> "Settings":
        ties = part_of(options, TieSettings)
        if ties.correction == "permutation":  # Ties allow for uneven watching without it.
            ties = replace(ties, correction="bonferroni")
        return cls(
            **vars(part_of(options, OwnOptions)),
            fit=part_of(options, FitSettings),
            intervals=part_of(options, IntervalSettings),
            search=Search(**vars(part_of(options, SearchSettings))),
            bonds=part_of(options, BondSettings),
            ties=ties,
            effects=part_of(options, EffectSettings),
            eras=part_of(options, EraSettings),
        )

    def check(self) -> None:
        check_count("redraws", self.redraws, 0)
        check_count("resamples", self.intervals.resamples, 2 if self.intervals.resamples else 0)
        if self.effort_kind is not None:
            check_choice("effort_kind", self.effort_kind, get_args(EffortKind))
        if self.top_k is not None:
            check_count("top_k", self.top_k)
        if self.fit_periods is not None and len(self.fit_periods) != 2:
            raise ArgumentError(
                must("fit_periods", f"be a first and a last; got {self.fit_periods}")
            )
        for step in (self.fit, self.search, self.ties, self.effects, self.eras):
            step.check()


def checked_options(
    signal: MultiplexSignal, keywords: Mapping[str, object], large: bool
) -> Options:
    """Every option among the keywords of :func:`analyze`, checked before the work starts."""
    given = {name: value for name, value in keywords.items() if name not in SIDE_FILES}
    names = [field.name for field in fields(Options)]
    if unknown := [name for name in given if name not in names]:
        raise ArgumentError(f"There is no setting {unknown[0]!r}. Settings: {', '.join(names)}")
    if large:
        runs = min(Options.runs, max(1, _LEIDEN_EDGES // max(num_edges(signal), 1)))
        given = {
            "resamples": 0,
            "redraws": 0,
            "runs": runs,
            "compare_fusions": False,
            "eras": None,
            **given,
        }
    options = build(Options, given)
    if isinstance(options.eras, str) and options.eras.lower() in ("auto", "none"):
        options = replace(options, eras=None if options.eras.lower() == "none" else "auto")
    elif options.eras is not None:
        options = replace(options, eras=as_list(options.eras))
    settings = Settings.of(options)
    candidates = settings.bonds.checked_candidates(signal.num_nodes, has_edges=True)
    settings.check()
    return replace(options, candidates=candidates, explain=as_list(options.explain))


def voided_options(options: Options) -> list[str]:
    """Messages about options that other options void. The fit's depend on its data too."""
    changed = changed_fields(options)
    settings = Settings.of(options)
    found = settings.search.without_effect() + settings.bonds.without_effect()
    if options.layer is not None:
        names = {field.name for field in fields(FitSettings)} - {"seed"}
        names |= {"fit_periods", "resamples"}
        given = {name: name in changed for name in sorted(names)}
        given["resamples"] &= bool(options.resamples)
        found += without_effect("on weights that are given and not fitted", **given)
    if options.layer is None or isinstance(options.layer, str | Fusion):
        is_given = "repeat_weight" in changed
        found += without_effect("unless level weights are listed", repeat_weight=is_given)
    if options.eras != "auto":
        is_given = "least_change" in changed
        found += without_effect("unless breaks are searched for", least_change=is_given)
    if options.top_k is not None:
        is_given = "redraws" in changed and options.redraws != 0
        found += without_effect(
            "with " + option("top_k") + ", which involves no search", redraws=is_given
        )
    return found


def is_large(signal: MultiplexSignal) -> bool:
    return signal.num_nodes > _LARGE_NODES or num_edges(signal) > _LARGE_EDGES


def comparison_search(signal: MultiplexSignal, settings: Settings) -> Search:
    """The search under other weights. It only checks the main one, so a long one may stop early."""
    may_stop = is_long_search(signal, settings.search) and not settings.search.consensus
    return replace(settings.search, enough=_ENOUGH_RUNS if may_stop else None)
