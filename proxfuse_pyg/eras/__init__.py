"""When a society changed: similarity between periods, breaks, and subgroups."""

from ._eras import Eras
from ._find import EraSettings, eras_with, find_eras
from ._subgroups import sets_that_hardly_meet

__all__ = [
    "EraSettings",
    "Eras",
    "eras_with",
    "find_eras",
    "sets_that_hardly_meet",
]
