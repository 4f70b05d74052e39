"""Expected weights, affinity and its test."""

from ._find import TIE_CORRECTIONS, Groups, TieCorrection, find_ties
from ._history import History, compact_history
from ._ties import Ties

__all__ = [
    "TIE_CORRECTIONS",
    "Groups",
    "History",
    "TieCorrection",
    "Ties",
    "compact_history",
    "find_ties",
]
