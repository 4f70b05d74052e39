"""Network statistics, the change curve, and the comparison with baselines."""

from ._change import change_curve
from ._compare import compare
from ._statistics import network_statistics

__all__ = ["change_curve", "compare", "network_statistics"]
