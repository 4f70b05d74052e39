"""The link task, its baselines, training, and their comparison."""

from ..comparing import format_comparison
from ._compare import compare
from ._forecast import forecast_links
from ._link_task import LinkTask
from ._ranker import LinkRanker

__all__ = ["LinkRanker", "LinkTask", "compare", "forecast_links", "format_comparison"]
