"""From a file's columns to a suggested command, which has been tried."""

from ._profile import Profile
from ._sample import take_sample
from ._suggest import Suggestion, suggest

__all__ = ["Profile", "Suggestion", "suggest", "take_sample"]
