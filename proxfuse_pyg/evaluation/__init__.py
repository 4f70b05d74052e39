"""Network statistics, the change curve, and the comparison with baselines."""

from ._change import CHANGE_COLUMNS, change_curve
from ._compare import compare
from ._forecast import forecast_links
from ._format import format_comparison
from ._statistics import STATISTICS, network_statistics

__all__ = [
    "CHANGE_COLUMNS",
    "STATISTICS",
    "change_curve",
    "compare",
    "forecast_links",
    "format_comparison",
    "network_statistics",
]
