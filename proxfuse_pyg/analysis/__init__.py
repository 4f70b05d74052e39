"""All steps in order, from a signal to its bonds."""

from ._analysis import Analysis, analyze
from ._settings import Settings

__all__ = ["Analysis", "Settings", "analyze"]
