"""The weights: their fit, their intervals, both objectives, and the doubts that apply to them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._notes import Doubt
from ..fitting import (
    Diagnostic,
    FitResult,
    FitSettings,
    as_layer,
    fit_with,
    intervals_with,
    resamples_needed,
    too_few_resamples,
    unfitted,
    weight_table,
)
from ..nn import Fusion, UnlearnedFusion
from ..objectives import OBJECTIVES, has_transitions
from ..signal import MultiplexSignal, level_totals
from ._options import Options
from ._request import Request

_MOST_BY_DEFAULT = 1000
_FEWEST_TRANSITIONS = 5


class Observed(NamedTuple):
    """What a study has to weigh."""

    levels: list[int]
    """The positions of the levels that have any observation."""
    has_repeats: bool

    @classmethod
    def of(cls, signal: MultiplexSignal) -> "Observed":
        totals = level_totals(signal.edge_weights, signal.level_names)
        levels = [h for h, total in enumerate(totals) if total["raw"] or total["repeats"]]
        return cls(levels, any(total["repeats"] for total in totals))

    @property
    def has_weights(self) -> bool:
        """One level without repeats leaves nothing to learn."""
        return len(self.levels) > 1 or self.has_repeats


class Intervals(NamedTuple):
    table: pd.DataFrame
    resamples: int
    doubts: list[str]


def fit_weights(request: Request, progress: bool) -> FitResult[Fusion]:
    """Those that were given, or else fitted ones. One period alone has nothing to fit them to."""
    signal, settings = request.training, request.settings
    if settings.layer is not None:
        return unfitted(signal, as_layer(settings.layer, signal.num_levels, settings.repeat_weight))
    if settings.fit_periods is None and not has_transitions(signal):
        return unfitted(signal, UnlearnedFusion(signal.num_levels))
    return fit_with(signal, settings.fit, progress)


def diagnostics_that_apply(result: FitResult[Fusion], observed: Observed) -> list[Diagnostic]:
    found = list(result.diagnostics)
    if not observed.has_repeats:
        found = [one for one in found if one.code != "no_repeats"]
    if len(observed.levels) < 2:
        found = [one for one in found if one.code not in ("flat", "unbounded")]
    return found


def weights_with_intervals(
    request: Request, result: FitResult[Fusion], n_jobs: int | None, progress: bool
) -> Intervals:
    """A short series needs more resamples than the default, and gets them unless they are given."""
    signal, settings = request.training, request.settings.intervals
    may_add_resamples = "resamples" not in request.given
    if result.solver == "none" or not settings.resamples:
        return Intervals(weight_table(result), settings.resamples, [])
    has_weights = Observed.of(signal).has_weights
    is_default = (settings.resamples, settings.confidence) == (
        Options.resamples,
        Options.confidence,
    )
    needed = resamples_needed(result, settings.confidence)
    if may_add_resamples and has_weights and settings.resamples < needed <= _MOST_BY_DEFAULT:
        settings = replace(settings, resamples=needed)
    table = intervals_with(signal, result, settings, n_jobs, progress)
    if not has_weights:
        return Intervals(table, settings.resamples, [])

    doubts = []
    is_short = len(result.transitions["train"]) < _FEWEST_TRANSITIONS
    # No number of resamples mends so short a series, so the default is not to blame.
    if not (is_short and is_default):
        doubts = too_few_resamples(result, settings)
    if is_short:
        text = (
            f"Training had {len(result.transitions['train']) + 1} periods, which is too few to "
            "show how the weights vary over time, so their intervals are probably too narrow."
        )
        doubts.append(Doubt(text, answer="weights"))
    return Intervals(table, settings.resamples, doubts)


def both_objectives(
    request: Request, known: list[FitResult[Fusion]]
) -> dict[str, FitResult[Fusion]]:
    """A fit for each objective: the first known one, or else a new one."""
    signal, settings = request.training, request.settings.fit
    may_fit = not request.is_large and has_transitions(signal)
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
