"""Keywords that several functions share are described once, and shown with each."""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

F = TypeVar("F", bound=Callable[..., object])

_SECTION = re.compile(r"^(?:Keyword )?Args:\n((?:    .*\n)+)", re.MULTILINE)
_ENTRY = re.compile(r"^    (\w+): .*\n(?:        .*\n)*", re.MULTILINE)


def described_as_in(*sources: Callable[..., object]) -> Callable[[F], F]:
    """Give each argument that has no entry the one that the first of these functions has for it."""

    def decorate(function: F) -> F:
        text = inspect.getdoc(function)
        if text is None:  # Python was told to drop docstrings.
            return function
        entries: dict[str, str] = {}
        for source in reversed(sources):
            entries |= _entries(inspect.getdoc(source) or "")
        own = _entries(text)
        names = inspect.signature(function).parameters
        added = "".join(entries[name] for name in names if name in entries and name not in own)
        *_, last = _SECTION.finditer(text)
        function.__doc__ = text[: last.end()] + added + text[last.end() :]
        return function

    return decorate


def _entries(text: str) -> dict[str, str]:
    return {
        entry[1]: entry[0] for part in _SECTION.findall(text) for entry in _ENTRY.finditer(part)
    }
