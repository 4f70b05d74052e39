"""From a file's columns to a suggested command, which has been tried."""

from ._profile import Profile
from ._sample import Sample, take_sample
from ._suggest import Suggestion, suggest
from ._times import occasion_for

__all__ = ["Profile", "Sample", "Suggestion", "occasion_for", "suggest", "take_sample"]
