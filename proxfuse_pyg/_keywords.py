"""Functions whose keywords are declared once, as the fields of a dataclass."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Concatenate, ParamSpec, TypeVar, cast, overload

P = ParamSpec("P")
S = TypeVar("S")
R = TypeVar("R")
T = TypeVar("T")


def keywords_from(
    options: Callable[P, object], *, keep_rest: bool = False
) -> Callable[[Callable[Concatenate[S, ...], R]], Callable[Concatenate[S, P], R]]:
    """Show the fields of ``options`` in place of a function's ``**keywords``.

    ``help``, editors and type checkers then list and check each of them.
    """

    def decorate(function: Callable[Concatenate[S, ...], R]) -> Callable[Concatenate[S, P], R]:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        fields = inspect.signature(options).parameters.values()
        added = [field for field in fields if field.name not in signature.parameters]
        # A class's own fields come before those that it inherits.
        order = [
            name
            for base in inspect.getmro(cast(type, options))
            for name in inspect.get_annotations(base)
        ]
        added.sort(key=lambda field: order.index(field.name))
        parameters = [*own, *added, *([rest] if keep_rest else [])]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return decorate


def build(options: type[R], keywords: Mapping[str, object]) -> R:
    """The dataclass with these values, which a type checker cannot follow through a dict."""
    return cast(Callable[..., R], options)(**keywords)


def part_of(whole: object, part: type[R]) -> R:
    """The dataclass ``part``, with each field taken from the one of that name in ``whole``."""
    names = [field.name for field in dataclasses.fields(cast(type, part))]
    return build(part, {name: getattr(whole, name) for name in names})


@overload
def as_list(value: Iterable[T] | None) -> list[T]: ...


@overload
def as_list(value: object) -> list[object]: ...


def as_list(value: object) -> Sequence[object]:
    """A lone name or number stands for a list of one."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def changed_fields(options: object) -> set[str]:
    """The fields of a dataclass that differ from their defaults."""
    # A list from run.json equals the tuple that it was written from.
    return {
        field.name
        for field in dataclasses.fields(cast(type, options))
        if not _is_default(getattr(options, field.name), field.default)
    }


def _is_default(value: object, default: object) -> bool:
    if default is None or isinstance(default, str):  # The value may then be an array.
        return isinstance(value, type(default)) and value == default
    return as_list(value) == as_list(default)
