"""The same study under other weights, which shows how much depends on them."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pandas as pd

from .._types import Label
from ..community import start_communities
from ..fitting import FitResult, FitSettings, fit_with
from ..nn import Fusion
from ..objectives import OBJECTIVES
from ..signal import MultiplexSignal
from ..significance import KINDS, Bonds, bonds_with, top_partners
from ._settings import Settings, comparison_search

Cliques = dict[str, list[list[Label]]]
"""The cliques of each kind of test."""


def both_objectives(
    signal: MultiplexSignal, known: list[FitResult[Fusion]], settings: FitSettings, may_fit: bool
) -> dict[str, FitResult[Fusion]]:
    """A fit for each objective: the first known one, or else a new one."""
    fits: dict[str, FitResult[Fusion]] = {}
    for name in OBJECTIVES:
        found = [fit for fit in known if fit.objective == name and fit.solver != "none"]
        if found:
            fits[name] = found[0]
        elif may_fit and name == "consistency":
            fits[name] = fit_with(signal, replace(settings, objective=name, solver="auto"))
        elif may_fit:
            fits[name] = fit_with(signal, FitSettings(objective=name, split=None))
    return fits


def side_by_side(signal: MultiplexSignal, fits: dict[str, FitResult[Fusion]]) -> pd.DataFrame:
    """A row for each level and one for repeats, and a column for each objective."""
    table = pd.DataFrame(
        {
            "parameter": ["level_weight"] * signal.num_levels + ["repeat_weight"],
            "level": [*signal.level_names, ""],
        }
    )
    for name in OBJECTIVES:
        fit = fits.get(name)
        table[name] = np.nan if fit is None else [*fit.level_weights, fit.repeat_weight]
    return table


def cliques_of(bonds: Bonds, notes: list[str], prefix: str = "") -> Cliques:
    """A kind that has too many to list is left out, with a note."""
    cliques: Cliques = {}
    for kind in KINDS:
        try:
            cliques[kind] = bonds.cliques(kind)
        except ValueError as error:
            notes.append(f"{prefix}{error} They are not listed.")
    return cliques


def start_bonds_under(
    running: ExitStack,
    signal: MultiplexSignal,
    settings: Settings,
    n_jobs: int | None,
    progress: bool,
    layer: Fusion,
) -> Callable[[], Bonds]:
    """Start on the bonds under other weights, and return the function that waits for them."""
    fused = layer.fuse(signal)
    if (k := settings.top_k) is not None:
        return lambda: bonds_with(top_partners(fused, k), settings.bonds, n_jobs)
    search = comparison_search(signal, settings)
    communities = running.enter_context(
        start_communities(fused, search, settings.bonds.seed, n_jobs, progress)
    )
    return lambda: bonds_with(communities(), settings.bonds, n_jobs)
