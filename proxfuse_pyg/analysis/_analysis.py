"""The whole method in one call."""

import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._checks import FitWarning, warn_of_options
from .._keywords import build, keywords_from
from .._types import Label
from ..community import Communities, communities_with
from ..evaluation import change_curve, network_statistics
from ..fitting import (
    FitResult,
    as_layer,
    fit_with,
    intervals_with,
    too_few_resamples,
    unfitted,
    weight_table,
)
from ..nn import Fusion
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import KINDS, Bonds, bond_stability, bonds_with, top_partners
from ._settings import Settings, checked_settings, is_large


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
        notes: What was left out or had no effect, and why.
        is_large: Whether the study was past the size at which the defaults are scaled down.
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
    is_large: bool = False

    @property
    def options(self) -> Settings:
        """The settings as a typed, frozen dataclass."""
        return build(Settings, self.settings)


@dataclass(frozen=True, kw_only=True)
class _Keywords(Settings):
    n_jobs: int | None = None
    progress: bool = False


@keywords_from(_Keywords, keep_rest=True)
def analyze(
    signal: SignalLike, *, n_jobs: int | None = None, progress: bool = False, **settings: object
) -> Analysis:
    """Fit, fuse, find communities and test bonds, as ``proxfuse run`` does.

    Past 2,000 nodes or 2 million edges, the defaults are fewer runs, no resamples and no redraws.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        n_jobs: joblib workers. The result does not depend on their number.
        progress: Whether to show progress bars.
        **settings: The keywords of :func:`fit`, :func:`weight_intervals`,
            :func:`detect_communities` and :func:`find_bonds`, and those below.

    Keyword Args:
        layer: Weights to use in place of fitted ones: any :class:`Fusion`, ``"unlearned"``,
            ``"equal"``, ``"binary"``, or a list of level weights.
        repeat_weight: The worth of a repeat, with such a list. By default 1.
        fit_periods: The first and last period to fit on. All are analysed.
        top_k: Test this many :func:`top_partners` in place of communities.
        resamples: Refits for the intervals; 0 leaves them out.
        redraws: New searches for each bond's stability; 0 leaves it out.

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
    options = checked_settings(signal, settings, large)

    result, weights, doubts = _weights(signal, options, n_jobs, progress)
    fused = result.layer.fuse(signal)
    communities = communities_with(fused, options.for_communities, options.seed, n_jobs, progress)
    bonds = _bonds(communities, options, n_jobs, progress)

    unused = options.without_effect()
    if options.layer is None:
        unused += options.for_fit.without_effect(result.terms, bool(result.transitions["test"]))
    warn_of_options(unused)
    for message in [f"{code}: {text}" for code, text in result.diagnostics] + doubts:
        warnings.warn(message, FitWarning, stacklevel=2)
    notes = unused + doubts
    cliques: dict[str, list[list[Label]]] = {}
    for kind in KINDS:
        try:
            cliques[kind] = bonds.cliques(kind)
        except ValueError as error:
            notes.append(f"{error} They are not listed.")
    if large:
        notes.append(
            "The study is large, so closeness and the figures that show individuals are left out. "
            f"It had {options.runs} community runs for each period, {options.resamples} resamples "
            f"and {options.redraws} redraws; --runs, --resamples and --redraws set those."
        )
    return Analysis(
        signal=signal,
        settings=dict(vars(options)),
        fit=result,
        weights=weights,
        fused=fused,
        communities=communities,
        bonds=bonds,
        cliques=cliques,
        change=change_curve(fused),
        statistics=network_statistics(fused, closeness=not large),
        notes=notes,
        is_large=large,
    )


def _weights(
    signal: MultiplexSignal, options: Settings, n_jobs: int | None, progress: bool
) -> tuple[FitResult[Fusion], pd.DataFrame, list[str]]:
    """The weights, their table, and any doubt about its intervals."""
    if options.layer is not None:
        given = unfitted(signal, as_layer(options.layer, signal.num_levels, options.repeat_weight))
        return given, weight_table(given), []
    fitted = signal if options.fit_periods is None else signal.between(*options.fit_periods)
    result = fit_with(fitted, options.for_fit, progress)
    if not options.resamples:
        return result, weight_table(result), []
    table = intervals_with(fitted, result, options.for_intervals, n_jobs, progress)
    return result, table, too_few_resamples(result, options.for_intervals)


def _bonds(
    communities: Communities, options: Settings, n_jobs: int | None, progress: bool
) -> Bonds:
    if options.top_k is not None:
        return bonds_with(top_partners(communities.fused, options.top_k), options.for_bonds, n_jobs)
    bonds = bonds_with(communities, options.for_bonds, n_jobs)
    if options.redraws:
        stability = bond_stability(
            communities,
            bonds,
            redraws=options.redraws,
            seed=options.seed,
            n_jobs=n_jobs,
            progress=progress,
        )
        bonds.pairs = bonds.pairs.join(stability.drop(columns=["a", "b"]))
    return bonds
