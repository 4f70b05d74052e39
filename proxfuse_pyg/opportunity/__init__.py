"""What opportunity a pair had to be seen, and what chance then expects of it."""

from ._expectation import Expectation, residual
from ._exposure import GivenExposure, given_exposure
from ._sampling_effort import Present, SamplingEffort, levels_from

__all__ = [
    "Expectation",
    "GivenExposure",
    "Present",
    "SamplingEffort",
    "given_exposure",
    "levels_from",
    "residual",
]
