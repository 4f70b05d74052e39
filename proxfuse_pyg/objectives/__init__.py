"""Transitions, and the kernels that give a loss and its gradient."""

from ._consistency import KERNELS, Consistency, Form, Reduction, Terms
from ._objective import OBJECTIVES, Loss, Objective, ObjectiveName, equal_weights, level_weights
from ._reliability import Reliability
from ._transitions import Transition, by_time, find_transitions, has_transitions, sides

__all__ = [
    "KERNELS",
    "OBJECTIVES",
    "Consistency",
    "Form",
    "Loss",
    "Objective",
    "ObjectiveName",
    "Reduction",
    "Reliability",
    "Terms",
    "Transition",
    "by_time",
    "equal_weights",
    "find_transitions",
    "has_transitions",
    "level_weights",
    "sides",
]
