"""The intervals of the weights, and those doubts about the weights that apply to this study."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from .._notes import Doubt
from ..fitting import (
    Diagnostic,
    FitResult,
    IntervalSettings,
    intervals_with,
    resamples_needed,
    too_few_resamples,
    weight_table,
)
from ..nn import Fusion
from ..signal import MultiplexSignal, level_totals
from ._options import Options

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


def diagnostics_that_apply(result: FitResult[Fusion], observed: Observed) -> list[Diagnostic]:
    found = list(result.diagnostics)
    if not observed.has_repeats:
        found = [one for one in found if one.code != "no_repeats"]
    if len(observed.levels) < 2:
        found = [one for one in found if one.code not in ("flat", "unbounded")]
    return found


def weights_with_intervals(
    signal: MultiplexSignal,
    result: FitResult[Fusion],
    settings: IntervalSettings,
    may_add_resamples: bool,
    n_jobs: int | None,
    progress: bool,
) -> Intervals:
    """A short series needs more resamples than the default, and gets them unless they are given."""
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
