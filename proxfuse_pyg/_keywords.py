"""Functions whose keywords are declared once, as the fields of a dataclass."""

import inspect
from collections.abc import Callable, Mapping
from typing import Concatenate, ParamSpec, TypeVar, cast

P = ParamSpec("P")
S = TypeVar("S")
R = TypeVar("R")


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
        parameters = [*own, *added, *([rest] if keep_rest else [])]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return decorate


def build(options: type[R], keywords: Mapping[str, object]) -> R:
    """The dataclass with these values, which a type checker cannot follow through a dict."""
    return cast(Callable[..., R], options)(**keywords)
