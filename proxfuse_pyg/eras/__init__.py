"""When a society changed: similarity between periods, breaks, and subgroups."""

from ._eras import Eras
from ._events import FREELY, Event
from ._find import EraSettings, eras_with, find_eras

__all__ = [
    "Event",
    "FREELY",
    "EraSettings",
    "Eras",
    "eras_with",
    "find_eras",
]
