"""Describing a network: statistics, change, indices and sociality."""

from ._change import CHANGE_COLUMNS, change_curve
from ._indices import association_index, indices_with_notes
from ._sociality import sociality, sociality_with
from ._statistics import STATISTICS, network_statistics

__all__ = [
    "CHANGE_COLUMNS",
    "STATISTICS",
    "association_index",
    "change_curve",
    "indices_with_notes",
    "network_statistics",
    "sociality",
    "sociality_with",
]
