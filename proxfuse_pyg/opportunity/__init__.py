"""What opportunity a pair had to be seen, and what chance then expects of it."""

from ._by_period import Opportunities, about_lost_records, sampling_of_levels
from ._expectation import Expectation, expect, residual
from ._exposure import GivenExposure
from ._factors import Opportunity
from ._sampling_effort import Present, SamplingEffort, levels_from
from ._windows import GROUPS_IN_A_WINDOW

__all__ = [
    "GROUPS_IN_A_WINDOW",
    "Expectation",
    "GivenExposure",
    "Opportunities",
    "Opportunity",
    "Present",
    "SamplingEffort",
    "about_lost_records",
    "expect",
    "levels_from",
    "residual",
    "sampling_of_levels",
]
