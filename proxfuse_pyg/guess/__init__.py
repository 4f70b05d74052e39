"""From a file's columns to a suggested command, which has been tried."""

from ._suggest import Suggestion, suggest

__all__ = ["Suggestion", "suggest"]
