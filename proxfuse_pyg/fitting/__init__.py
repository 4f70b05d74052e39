"""Solvers, splits, diagnostics and intervals."""

from ._diagnostics import Diagnostic
from ._fit import FitResult, fit, fit_with
from ._given import GivenLayer, as_layer, unfitted
from ._intervals import (
    intervals_with,
    resamples_needed,
    too_few_resamples,
    weight_intervals,
    weight_table,
)
from ._protocol import split_in_time
from ._settings import FitSettings, IntervalSettings, Solver, SplitPart, Starts

__all__ = [
    "Diagnostic",
    "FitResult",
    "FitSettings",
    "GivenLayer",
    "IntervalSettings",
    "SplitPart",
    "Solver",
    "Starts",
    "as_layer",
    "fit",
    "fit_with",
    "intervals_with",
    "split_in_time",
    "resamples_needed",
    "too_few_resamples",
    "unfitted",
    "weight_intervals",
    "weight_table",
]
