"""Expected weights, affinity and its test."""

from ._find import TIE_CORRECTIONS, Groups, TieCorrection, find_ties
from ._history import history_of
from ._ties import Ties

__all__ = ["TIE_CORRECTIONS", "Groups", "TieCorrection", "Ties", "find_ties", "history_of"]
