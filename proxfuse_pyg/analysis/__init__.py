"""All steps in order, from a signal to its bonds."""

from ._analysis import Analysis, analyze
from ._options import Options
from ._settings import Extra, Settings, planned_extras

__all__ = [
    "Analysis",
    "Extra",
    "Options",
    "Settings",
    "analyze",
    "planned_extras",
]
