"""The whole method in one call."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..community import Communities, detect_communities
from ..evaluation import change_curve, network_statistics
from ..fitting import FitResult, fit, weight_intervals
from ..fitting._intervals import weight_table
from ..signal import MultiplexSignal
from ..signal._multiplex import as_signal
from ..significance import Bonds, bond_stability, find_bonds, top_partners
from ..significance._pair_tests import KINDS
from ._settings import is_large, keywords, settle


@dataclass(eq=False, repr=False)
class Analysis:
    """What :func:`analyze` found.

    Attributes:
        signal: The input.
        settings: Every setting that was used.
        fit: The fitted weights.
        weights: The table of :func:`weight_intervals`.
        fused: The fused signal, for all periods.
        communities: Its communities.
        bonds: The tests. ``pairs`` has the columns of :func:`bond_stability` too.
        cliques: The cliques of each kind.
        change: The :func:`change_curve`.
        statistics: The :func:`network_statistics`.
        notes: What was left out, and why.
    """

    signal: MultiplexSignal
    settings: dict[str, Any]
    fit: FitResult
    weights: pd.DataFrame
    fused: MultiplexSignal
    communities: Communities
    bonds: Bonds
    cliques: dict[str, list[list[Any]]]
    change: pd.DataFrame
    statistics: pd.DataFrame
    notes: list[str]


def analyze(
    signal: Any, *, n_jobs: int | None = None, progress: bool = False, **settings: Any
) -> Analysis:
    """Fit, fuse, find communities and test bonds, as ``proxfuse run`` does.

    Past 2,000 nodes or 2 million edges, the defaults are fewer runs, no resamples and no redraws.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        n_jobs: joblib workers. The result does not depend on their number.
        progress: Whether to show progress bars.
        **settings: The keywords of :func:`fit`, :func:`weight_intervals`,
            :func:`detect_communities` and :func:`find_bonds`, and these. ``fit_periods``: the first
            and last period to fit on; all are analysed. ``top_k``: test :func:`top_partners` in
            place of communities. ``resamples`` (100) and ``redraws`` (10): 0 leaves out the
            intervals or the stability.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.FissionFusionDatasetLoader(20, 4, 1200).get_dataset()
        >>> pf.analyze(signal, fit_periods=(1998, 2000), resamples=0).fit.transitions["train"]
        [(1998, 1999), (1999, 2000)]
    """
    signal = as_signal(signal)
    settings, large = settle(signal, settings), is_large(signal)
    effort: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}

    def run(step: Callable[..., Any], *arguments: Any, **extra: Any) -> Any:
        return step(*arguments, **{name: settings[name] for name in keywords(step)}, **extra)

    fitted = signal if settings["fit_periods"] is None else signal.between(*settings["fit_periods"])
    result = run(fit, fitted, progress=progress)
    weights = weight_table(result)
    if settings["resamples"]:
        weights = run(weight_intervals, fitted, result, **effort)
    fused = result.layer.fuse(signal)
    communities = run(detect_communities, fused, **effort)
    related = communities if settings["top_k"] is None else top_partners(fused, settings["top_k"])
    bonds = run(find_bonds, related, n_jobs=n_jobs)
    if settings["redraws"] and related is communities:
        stability = run(bond_stability, communities, bonds, **effort)
        bonds.pairs = bonds.pairs.join(stability.drop(columns=["a", "b"]))

    notes, cliques = [], {}
    for kind in KINDS:
        try:
            cliques[kind] = bonds.cliques(kind)
        except ValueError as error:
            notes.append(f"{error} They are not listed.")
    if large:
        notes.append(
            "The study is large, so closeness and the figures that show individuals are left out. "
            "It had {runs} community runs for each period, {resamples} resamples and {redraws} "
            "redraws; --runs, --resamples and --redraws set those.".format(**settings)
        )
    change, statistics = change_curve(fused), network_statistics(fused, closeness=not large)
    return Analysis(
        signal,
        settings,
        result,
        weights,
        fused,
        communities,
        bonds,
        cliques,
        change,
        statistics,
        notes,
    )
