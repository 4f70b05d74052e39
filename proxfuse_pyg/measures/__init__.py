"""Describing a network: statistics, change, indices and sociality."""

from ._change import CHANGE_COLUMNS, change_curve
from ._statistics import STATISTICS, network_statistics

__all__ = ["CHANGE_COLUMNS", "STATISTICS", "change_curve", "network_statistics"]
