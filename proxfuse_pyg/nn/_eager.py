"""Keeping ``torch.compile`` out of code whose every size depends on the data."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import torch

P = ParamSpec("P")
T = TypeVar("T")


def uncompiled(function: Callable[P, T]) -> Callable[P, T]:
    """As ``torch.compiler.disable``, which would import the whole compiler along with us."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        run = torch.compiler.disable(function) if torch.compiler.is_compiling() else function
        return run(*arguments, **keywords)

    return call
