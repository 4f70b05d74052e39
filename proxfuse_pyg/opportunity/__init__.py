"""What opportunity a pair had to be seen, and what chance then expects of it."""

from ._expectation import Expectation, expect, residual
from ._exposure import GivenExposure, given_exposure
from ._factors import Opportunity
from ._sampling_effort import Present, SamplingEffort, levels_from

__all__ = [
    "Expectation",
    "GivenExposure",
    "Opportunity",
    "Present",
    "SamplingEffort",
    "expect",
    "given_exposure",
    "levels_from",
    "residual",
]
