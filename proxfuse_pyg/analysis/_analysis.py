"""The whole method in one call."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import pandas as pd

from .._html import as_html
from .._keywords import build, keywords_from
from .._notes import gravest_first
from .._types import Label, SideRecord
from ..community import Communities, search_jobs, start_communities
from ..effects import Effects
from ..eras import Eras
from ..fitting import Diagnostic, FitResult, as_layer, fit_with, unfitted
from ..measures import (
    CHANGE_COLUMNS,
    change_curve,
    network_statistics,
    sociality_with,
)
from ..nn import BinaryFusion, Fusion, UnlearnedFusion
from ..objectives import has_transitions
from ..side_files import SIDE_FILES, read_sides
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import Bonds, bond_stability, bonds_with, top_partners
from ..ties import Ties, group_numbers, ties_with
from ._classes import ties_by_class
from ._comparisons import Cliques, both_objectives, cliques_of, side_by_side, start_bonds_under
from ._inputs import Inputs, with_given_effort
from ._notes import about_size, warned
from ._options import Options
from ._questions import Grouping, Questions, start_eras
from ._settings import Settings, checked_options, is_large
from ._weights import Observed, diagnostics_that_apply, weights_with_intervals


@dataclass(eq=False, repr=False)
class Analysis:
    """What :func:`analyze` found.

    Attributes:
        signal: The input.
        settings: Every setting that was used, by name. :attr:`options` has them as fields.
        fit: The weights that were used, whether fitted or given.
        weights: The table of :func:`weight_intervals`.
        fused: The fused signal, for all periods.
        communities: Its communities.
        bonds: The tests. ``pairs`` has the columns of :func:`bond_stability` too.
        cliques: The cliques of each kind.
        change: The :func:`change_curve`.
        statistics: The :func:`network_statistics`.
        notes: What to doubt, and then what was left out or had no effect.
        is_large: Whether the study was past the size at which the defaults are scaled down.
        ties: Affinity and its test, from :func:`find_ties`.
        objectives: The weights under both objectives, side by side.
        cliques_by_fusion: The paper's comparison: the bonds' cliques under ``"learned"``,
            ``"unlearned"`` and ``"binary"`` weights, and under ``"given"`` ones if there are any.
        individuals: The attributes, with a row for each node, or ``None``.
        classes: For each attribute and class of pair: ``pairs``, ``ties`` and ``mean_affinity``.
        indices: The :func:`association_index`, if the effort is known.
        sociality: The :func:`sociality` in plain counts, if the effort or a direction is known.
        effects: What :func:`explain_ties` found, if there were terms to ``explain``.
        side_files: The path, checksum and keys of each file that was read beside the observations.
        reciprocity: The :func:`reciprocity`, if some level has a direction.
        eras: What :func:`find_eras` found, unless they were left out.
    """

    signal: MultiplexSignal
    settings: dict[str, Any]
    fit: FitResult[Fusion]
    weights: pd.DataFrame
    fused: MultiplexSignal
    communities: Communities
    bonds: Bonds
    cliques: dict[str, list[list[Label]]]
    change: pd.DataFrame
    statistics: pd.DataFrame
    notes: list[str]
    is_large: bool
    ties: Ties
    objectives: pd.DataFrame
    cliques_by_fusion: dict[str, Cliques]
    individuals: pd.DataFrame | None
    classes: pd.DataFrame
    indices: pd.DataFrame | None = None
    sociality: pd.DataFrame | None = None
    effects: Effects | None = None
    side_files: dict[str, SideRecord] = field(default_factory=dict)
    reciprocity: pd.DataFrame | None = None
    eras: Eras | None = None

    @property
    def options(self) -> Options:
        """The settings as a typed, frozen dataclass."""
        return build(Options, self.settings)

    @cached_property
    def observed(self) -> Observed:
        """The ``levels`` that have any observation, by position, and whether it ``has_repeats``."""
        return Observed.of(self.signal)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Those of the fit, without any about repeats or levels that the study does not have."""
        return diagnostics_that_apply(self.fit, self.observed)

    def __repr__(self) -> str:
        ties, bonds = len(self.ties.significant()), len(self.bonds.significant())
        return f"Analysis({self.signal}, ties={ties}, bonds={bonds})"

    def _repr_html_(self) -> str:
        notes = " ".join([*(message for _, message in self.diagnostics), *self.notes])
        levels = self.weights[self.weights["parameter"] != "increment"]
        weights = as_html("Weights", notes, levels, rows=len(levels))
        effects = "" if self.effects is None else self.effects.to_html()
        eras = "" if self.eras is None else self.eras.to_html()
        return weights + self.ties.to_html() + effects + eras + self.bonds.to_html()


@dataclass(frozen=True, kw_only=True)
class _Keywords(Inputs, Options):
    n_jobs: int | None = None
    progress: bool = False


@keywords_from(_Keywords, keep_rest=True)
def analyze(
    signal: SignalLike,
    *,
    n_jobs: int | None = None,
    progress: bool = False,
    **settings: object,
) -> Analysis:
    """Fit, fuse, find communities, test bonds and find ties, as ``proxfuse run`` does.

    Past 2,000 nodes or 2 million edges, the defaults are fewer runs, and no resamples, redraws,
    eras or comparison of fusions.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        n_jobs: joblib workers. By default a study with a long search for communities uses up to
            eight cores. The result does not depend on their number.
        progress: Whether to show progress bars.
        **settings: The keywords of :func:`fit`, :func:`weight_intervals`,
            :func:`detect_communities`, :func:`find_bonds` and :func:`find_ties`, and those below.

    Keyword Args:
        individuals: A file or DataFrame with a column or index of IDs, and attributes such as sex.
            In place of any such file, a dict may hold it as ``file``, with keys that say how to
            read it, such as ``sheet``, ``id``, ``time`` and ``where``.
        effort: What ``signal.with_effort`` takes, in place of the signal's own effort.
        effort_kind: Its kind. By default that of the signal's own, or else ``"focal"``.
        explain: The terms of :func:`explain_ties`, which also describes ``pairs`` and ``exposure``.
        effect_confidence: The level of its intervals. ``confidence`` is that of weights and ties.
        layer: Weights to use in place of fitted ones: any :class:`Fusion`, ``"unlearned"``,
            ``"equal"``, ``"binary"``, or a list of level weights.
        repeat_weight: The worth of a repeat, with such a list. By default 1.
        fit_periods: The first and last period to fit on. All are analysed.
        top_k: Test this many :func:`top_partners` in place of communities.
        resamples: Refits for the intervals; 0 leaves them out. By default 100, or as many as a
            short series needs, up to 1,000.
        redraws: New searches for each bond's stability; 0 leaves it out.
        within: An attribute of the individuals, whose values are the ``groups`` of the ties and
            of the effects.
        eras: ``"auto"`` to search for breaks as :func:`find_eras` does, dates that you know, or
            ``None`` to leave the eras out. ``least_change`` is as there.
        compare_fusions: Whether to find the bonds' cliques under other weights too.

    Returns:
        The result of each step, for :func:`write_results` or your own use.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.FissionFusionDatasetLoader(20, 4, 1200).get_dataset()
        >>> pf.analyze(signal, fit_periods=(1998, 2000), resamples=0).fit.transitions["train"]
        [(1998, 1999), (1999, 2000)]
    """
    signal = as_signal(signal)
    large = is_large(signal)
    inputs = build(Inputs, {name: settings.pop(name) for name in SIDE_FILES if name in settings})
    options = checked_options(signal, settings, large)
    steps = Settings.of(options)

    # What can be wrong with the input shows before the slow steps start.
    sides = read_sides(signal, vars(inputs))
    signal = with_given_effort(signal, sides, steps.effort_kind)
    attributes = None if sides.individuals is None else sides.individuals.table
    groups = Grouping.of(sides.individuals, steps.within)
    group = group_numbers(groups.usual, signal.node_names)

    fitted = signal if steps.fit_periods is None else signal.between(*steps.fit_periods)
    workers = search_jobs(signal, steps.search, n_jobs)

    # What workers can do starts as early as it can, so that they run beside the fits.
    with ExitStack() as running:
        eras = start_eras(running, signal, steps.eras, workers)
        start_bonds = partial(start_bonds_under, running, signal, steps, workers, progress)
        others = {}
        if steps.compare_fusions and has_transitions(signal):
            others["unlearned"] = start_bonds(UnlearnedFusion(signal.num_levels))
            others["binary"] = start_bonds(BinaryFusion(signal.num_levels))

        @cache
        def ask() -> Questions:
            return Questions.of(signal, sides, groups, steps, large, eras())

        if steps.effects.explain:
            ask()  # A term that cannot be fitted stops the run here, and not after the slow steps.
        result = _fit(fitted, steps, progress)
        fused = result.layer.fuse(signal)
        search = running.enter_context(
            start_communities(fused, steps.search, options.seed, workers, progress)
        )
        weights, resamples, doubts = weights_with_intervals(
            fitted, result, steps.intervals, "resamples" not in settings, n_jobs, progress
        )
        options = replace(options, resamples=resamples)
        ties = ties_with(signal, None if steps.layer is None else result.layer, group, steps.ties)
        may_fit = not large and has_transitions(fitted)
        fits = both_objectives(fitted, [result, ties.fit], steps.fit, may_fit)
        if others and steps.layer is not None and options.objective in fits:
            others = {"learned": start_bonds(fits[options.objective].layer), **others}
        statistics = network_statistics(fused, closeness=not large)
        asked, social = ask(), None
        if asked.indices is not None or signal.direction():
            social = sociality_with(signal, None, ties, betweenness=not large)
        communities = search()
        other_bonds = {name: wait() for name, wait in others.items()}

    bonds = _bonds(communities, steps, workers, progress)
    about_input = [*sides.warnings, *ties.notes, *asked.notes, *asked.about_ties(ties, groups)]
    notes = warned(signal, options, inputs, result, doubts, gravest_first(about_input))
    cliques, by_fusion = cliques_of(bonds, notes), {}
    if others:
        by_fusion["given" if result.solver == "none" else "learned"] = cliques
    for name, other in other_bonds.items():
        by_fusion[name] = cliques_of(other, notes, f"With {name} weights: ")
    has_time = has_transitions(fused)
    notes += about_size(len(fused), has_time, options, large)
    notes = gravest_first(notes)
    change = pd.DataFrame(columns=CHANGE_COLUMNS)
    if has_time:
        change = change_curve(fused)
    return Analysis(
        signal=signal,
        settings=dict(vars(options)),
        fit=result,
        weights=weights,
        fused=fused,
        communities=communities,
        bonds=bonds,
        cliques=cliques,
        change=change,
        statistics=statistics,
        notes=notes,
        is_large=large,
        ties=ties,
        objectives=side_by_side(signal, fits),
        cliques_by_fusion=by_fusion,
        individuals=attributes,
        classes=ties_by_class(ties, attributes, options),
        indices=asked.indices,
        sociality=social,
        effects=asked.effects,
        side_files=sides.records,
        reciprocity=asked.reciprocity,
        eras=asked.eras,
    )


def _fit(signal: MultiplexSignal, settings: Settings, progress: bool) -> FitResult[Fusion]:
    if settings.layer is not None:
        return unfitted(signal, as_layer(settings.layer, signal.num_levels, settings.repeat_weight))
    if settings.fit_periods is None and not has_transitions(signal):
        return unfitted(signal, UnlearnedFusion(signal.num_levels))
    return fit_with(signal, settings.fit, progress)


def _bonds(
    communities: Communities, settings: Settings, n_jobs: int | None, progress: bool
) -> Bonds:
    if settings.top_k is not None:
        partners = top_partners(communities.fused, settings.top_k)
        return bonds_with(partners, settings.bonds, n_jobs)
    bonds = bonds_with(communities, settings.bonds, n_jobs)
    if settings.redraws:
        stability = bond_stability(
            communities,
            bonds,
            redraws=settings.redraws,
            seed=settings.bonds.seed,
            n_jobs=n_jobs,
            progress=progress,
        )
        bonds.pairs = bonds.pairs.join(stability.drop(columns=["a", "b"]))
    return bonds
