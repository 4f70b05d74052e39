"""Expected weights, affinity and its test."""

from ._expectation import Expectation, residual
from ._find import find_ties, ties_with
from ._groups import Groups, group_labels, group_numbers
from ._history import History, compact_history
from ._settings import TIE_CORRECTIONS, TieCorrection, TieSettings
from ._ties import Ties, so_many_ties

__all__ = [
    "TIE_CORRECTIONS",
    "Expectation",
    "Groups",
    "History",
    "TieCorrection",
    "TieSettings",
    "Ties",
    "compact_history",
    "find_ties",
    "group_labels",
    "group_numbers",
    "residual",
    "so_many_ties",
    "ties_with",
]
