"""The whole method in one call."""

from dataclasses import dataclass, replace

import pandas as pd

from .._docstrings import described_as_in
from .._keywords import keywords_from
from .._notes import as_note, gravest_first
from ..community import detect_communities
from ..effects import explain_ties
from ..eras import find_eras
from ..fitting import fit
from ..measures import CHANGE_COLUMNS, change_curve, network_statistics
from ..objectives import has_transitions
from ..signal import SignalLike
from ..significance import find_bonds
from ..ties import find_ties, ties_with
from ._bonds import about_bonds, bonds_in, cliques_by_fusion
from ._classes import ties_by_class
from ._inputs import Inputs
from ._notes import about_size, warn_of_all
from ._options import Options
from ._questions import about_ties, answer_further_questions, explain
from ._request import Request
from ._result import Analysis
from ._schedule import Schedule
from ._weights import both_objectives, fit_weights, side_by_side, weights_with_intervals


@dataclass(frozen=True, kw_only=True)
class _Keywords(Inputs, Options):
    n_jobs: int | None = None
    progress: bool = False


@described_as_in(fit, detect_communities, find_bonds, find_ties, explain_ties, find_eras)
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
        **settings: The keywords below. Most are those of :func:`fit`, :func:`weight_intervals`,
            :func:`detect_communities`, :func:`find_bonds` and :func:`find_ties`.

    Keyword Args:
        individuals: A file or DataFrame with a column or index of IDs, and attributes such as sex.
            In place of any such file, a dict may hold it as ``file``, with keys that say how to
            read it, such as ``sheet``, ``id``, ``time`` and ``where``.
        effort: What ``signal.with_effort`` takes, in place of the signal's own effort.
        effort_kind: Its kind. By default that of the signal's own, or else ``"focal"``.
        explain: The terms of :func:`explain_ties`.
        effect_confidence: The level of the intervals of effects and reciprocity.
        confidence: That of the intervals of weights and ties.
        alpha: The error rate of the bonds, of the ties, and of the breaks between eras.
        seed: The seed of every step.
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
            ``None`` to leave the eras out.
        compare_fusions: Whether to find the bonds' cliques under other weights too.

    Returns:
        The result of each step, for :func:`write_results` or your own use.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.FissionFusionDatasetLoader(20, 4, 1200).get_dataset()
        >>> pf.analyze(signal, fit_periods=(1998, 2000), resamples=0).fit.transitions["train"]
        [(1998, 1999), (1999, 2000)]
    """
    # What can be wrong with the input shows before the slow steps start.
    request = Request.of(signal, settings)
    signal, steps = request.signal, request.settings

    with Schedule(request, n_jobs, progress) as workers:
        # The effects come first, since a term that cannot be fitted should stop the run early.
        effects = explain(request, workers.eras, workers.sets)

        fitted = fit_weights(request, progress)
        fused = fitted.layer.fuse(signal)
        workers.start_communities(fused)
        intervals = weights_with_intervals(request, fitted, n_jobs, progress)

        given_layer = None if steps.layer is None else fitted.layer
        exposure = request.side_files.exposure
        ties = ties_with(signal, given_layer, steps.ties, request.troops, exposure, workers.sets)
        fits = both_objectives(request, [fitted, ties.fit])
        workers.start_learned_bonds(fits)

        statistics = network_statistics(fused, closeness=not request.is_large)
        further, further_notes = answer_further_questions(request, ties)

        eras = workers.eras()
        communities = workers.communities()
        other_bonds = workers.other_bonds()
    bonds = bonds_in(communities, steps, workers.number, progress)
    cliques, by_fusion, about_cliques = cliques_by_fusion(bonds, other_bonds, fitted)
    change = change_curve(fused) if has_transitions(fused) else pd.DataFrame(columns=CHANGE_COLUMNS)

    options = replace(request.options, resamples=intervals.resamples)
    about_input = [
        *request.side_files.warnings,
        *ties.notes,
        *(eras.notes if eras else []),
        *(effects.notes if effects else []),
        *further_notes,
        *about_ties(ties, eras),
    ]
    if sets := eras and eras.about_sets():  # The report must not count them in two ways.
        about_input = [as_note(note).filled("sets", sets) for note in about_input]
    notes = warn_of_all(request, fitted, intervals.doubts, about_input)
    notes += about_bonds(bonds, request.troops) + about_cliques
    notes += about_size(fused, options, request.is_large)

    analysis = Analysis(
        signal=signal,
        settings=dict(vars(options)),
        fit=fitted,
        weights=intervals.table,
        fused=fused,
        communities=communities,
        bonds=bonds,
        cliques=cliques,
        change=change,
        statistics=statistics,
        notes=gravest_first(notes),
        is_large=request.is_large,
        ties=ties,
        objectives=side_by_side(signal, fits),
        cliques_by_fusion=by_fusion,
        individuals=request.attributes,
        classes=ties_by_class(ties, request.attributes, options),
        effects=effects,
        side_files=request.side_files.records,
        eras=eras,
        is_effort_given=request.side_files.effort is not None,
    )
    for name, table in further.items():
        setattr(analysis, name, table)
    return analysis
