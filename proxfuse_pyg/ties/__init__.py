"""Expected weights, affinity and its test."""

from ._find import find_ties, ties_with
from ._history import History, compact_history
from ._settings import TIE_CORRECTIONS, TieCorrection, TieSettings
from ._ties import Ties, baseline_of, so_many_ties

__all__ = [
    "TIE_CORRECTIONS",
    "History",
    "TieCorrection",
    "TieSettings",
    "Ties",
    "baseline_of",
    "compact_history",
    "find_ties",
    "so_many_ties",
    "ties_with",
]
