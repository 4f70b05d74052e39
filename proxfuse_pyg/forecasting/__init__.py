"""The link task, its baselines, training, and their comparison."""

from ._compare import compare
from ._forecast import forecast_links
from ._format import format_comparison

__all__ = ["compare", "forecast_links", "format_comparison"]
