"""All steps in order, from a signal to its bonds."""

from ._analysis import Analysis, analyze

__all__ = ["Analysis", "analyze"]
