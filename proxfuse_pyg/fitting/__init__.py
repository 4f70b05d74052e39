"""Solvers, splits, diagnostics and intervals."""

from ._diagnostics import Diagnostic
from ._fit import FitResult, fit
from ._intervals import weight_intervals

__all__ = ["Diagnostic", "FitResult", "fit", "weight_intervals"]
