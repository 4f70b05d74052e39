"""The error and warning classes, and the argument checks that every package shares."""

import inspect
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import fields
from functools import partial
from numbers import Integral, Real
from typing import TypeVar, cast

import psutil

from ._notes import Doubt as Doubt  # Pickled results name it here.
from ._notes import Gravity, Note, as_note, joined, option

T = TypeVar("T")


class ArgumentError(ValueError):
    """The caller's mistake. Any other ``ValueError`` is a fault in this package."""

    @property
    def note(self) -> Note:
        """The message, with the options that it speaks of."""
        return as_note(self)


class InputError(ArgumentError):
    """A file or table cannot be read as asked. The message says where, and why.

    Args:
        *message: The text, as for any exception.

    Attributes:
        option: The keyword that would mend it, if there is one.
        example: A value that this keyword could take.
        columns: The columns that are at fault, if any are.
    """

    def __init__(
        self,
        *message: object,
        option: str | None = None,
        example: object = None,
        columns: Sequence[str] = (),
    ) -> None:
        super().__init__(*message)
        self.option = option or self.note.option
        self.example, self.columns = example, list(columns)


class InputWarning(UserWarning):
    """The input was read, but something in it deserves a look."""


class FitWarning(UserWarning):
    """The fitted weights are doubtful. The message gives a remedy."""


class OptionWarning(UserWarning):
    """An option that was given has no effect, or less than it seems to have."""


def without_effect(condition: str, **given: bool) -> list[str]:
    """A note that names the options which were given although ``condition`` voids them."""
    names = [option(name) for name, is_given in given.items() if is_given]
    if not names:
        return []
    verb = " has no effect " if len(names) == 1 else " have no effect "
    return [Note(joined(" and ", names), verb, condition, ".", gravity=Gravity.REMARK)]


def must(name: str, rule: str) -> Note:
    """A message about an option, or about what a phrase such as "A seed" stands for."""
    return Note(option(name) if name.isidentifier() else name, f" must {rule}")


def spoken(template: str, *names: str) -> Note:
    """A message in which each ``{}`` stands for the next of these options."""
    first, *rest = template.split("{}")
    return Note(first, *(option(name) + text for name, text in zip(names, rest, strict=True)))


def warn_of_options(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, OptionWarning, stacklevel=3)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ArgumentError(must(name, f"be one of {', '.join(choices)}; got {value!r}"))


def name_of(thing: object) -> str:
    """What to call a class, function or object of the user's, in a message or a table."""
    if isinstance(thing, str):
        return thing
    if isinstance(thing, partial):
        return name_of(thing.func)
    return getattr(thing, "__name__", type(thing).__name__)


def takes(function: Callable[..., object], *arguments: object, **keywords: object) -> bool:
    """Whether its signature allows this call."""
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError:
        return False
    except ValueError:  # Compiled code may have no signature to ask.
        return True
    return True


def whole(value: T) -> T:
    """R passes every number as a float, so 1.0 stands for 1. Anything else stays as it is."""
    if isinstance(value, float) and value.is_integer():
        return cast(T, int(value))
    return value


def check_count(name: str, value: object, least: int = 1) -> int:
    number = whole(value)
    if not isinstance(number, Integral) or int(number) < least:
        raise ArgumentError(must(name, f"be a whole number of at least {least}; got {value!r}"))
    return int(number)


class WholeFields:
    """For a dataclass of options: a field for a whole number takes 1.0 for 1."""

    def __post_init__(self) -> None:
        for field in fields(cast(type, self)):
            if re.search(r"\bint\b", str(field.type)):
                object.__setattr__(self, field.name, whole(getattr(self, field.name)))


def check_range(name: str, value: object, low: float = 0, high: float = math.inf) -> None:
    if not isinstance(value, Real) or not math.isfinite(value) or not low <= float(value) <= high:
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ArgumentError(must(name, f"be a finite number {span}; got {value!r}"))


def check_share(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ArgumentError(must(name, f"lie strictly between 0 and 1; got {value!r}"))


def check_memory(work: str, needed: float, remedy: str) -> None:
    """Refuse work whose estimated size in bytes exceeds the free memory."""
    free = psutil.virtual_memory().available
    if needed > free:
        raise MemoryError(
            f"{work} needs about {needed / 2**30:,.1f} GiB, and {free / 2**30:,.1f} GiB are free. "
            + remedy
        )
