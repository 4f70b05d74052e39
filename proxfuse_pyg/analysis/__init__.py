"""All steps in order, from a signal to its bonds."""

from ._analysis import analyze
from ._options import Options
from ._questions import QUESTIONS, Question, planned_extras
from ._result import Analysis
from ._settings import Settings
from ._steps import (
    BondsTested,
    Compared,
    ErasTested,
    Expected,
    Explained,
    Fitted,
    Fused,
    Indexed,
    Searched,
    Steps,
    TiesTested,
    Weighed,
)

__all__ = [
    "BondsTested",
    "Compared",
    "ErasTested",
    "Expected",
    "Explained",
    "Fitted",
    "Fused",
    "Indexed",
    "Searched",
    "Steps",
    "TiesTested",
    "Weighed",
    "QUESTIONS",
    "Analysis",
    "Options",
    "Question",
    "Settings",
    "analyze",
    "planned_extras",
]
