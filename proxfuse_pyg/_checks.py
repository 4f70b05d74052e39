"""The error and warning classes, and the argument checks that every package shares."""

import math
import warnings
from collections.abc import Collection, Iterable
from numbers import Integral, Real

import psutil


class InputError(ValueError):
    """A file or table cannot be read as asked. The message says where, and why."""


class InputWarning(UserWarning):
    """The input was read, but something in it deserves a look."""


class FitWarning(UserWarning):
    """The fitted weights are doubtful. The message gives a remedy."""


class OptionWarning(UserWarning):
    """An option that was given has no effect, or less than it seems to have."""


def without_effect(condition: str, **given: bool) -> list[str]:
    """A message that names the options which were given although ``condition`` voids them."""
    names = [name for name, is_given in given.items() if is_given]
    verb = "has" if len(names) == 1 else "have"
    return [f"{' and '.join(names)} {verb} no effect {condition}."] if names else []


def warn_of_options(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, OptionWarning, stacklevel=3)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def check_count(name: str, value: object, least: int = 1) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}; got {value!r}")


def check_range(name: str, value: object, low: float = 0, high: float = math.inf) -> None:
    if not isinstance(value, Real) or not math.isfinite(value) or not low <= float(value) <= high:
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a finite number {span}; got {value!r}")


def check_share(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1; got {value!r}")


def check_memory(work: str, needed: float, remedy: str) -> None:
    """Refuse work whose estimated size in bytes exceeds the free memory."""
    free = psutil.virtual_memory().available
    if needed > free:
        raise MemoryError(
            f"{work} needs about {needed / 2**30:,.1f} GiB, and {free / 2**30:,.1f} GiB are free. "
            f"{remedy}"
        )
