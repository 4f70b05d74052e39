"""Network statistics, the change curve, and the comparison with baselines."""

from ._change import change_curve
from ._compare import compare
from ._forecast import forecast_links
from ._format import format_comparison
from ._statistics import STATISTICS, network_statistics

__all__ = [
    "STATISTICS",
    "change_curve",
    "compare",
    "forecast_links",
    "format_comparison",
    "network_statistics",
]
