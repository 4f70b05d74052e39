"""An option's value from the text that follows its flag, and back."""

import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._checks import InputError
from .._lists import join_list, split_list, split_outside_quotes, unquoted

Arguments = dict[str, Any]
"""Options as they were parsed. The library checks each value."""
ABOUT_BACKSLASHES = (
    "Between double quotes, a backslash starts a code. Write a path with forward slashes, as in "
    '"C:/data/new.csv", or between single quotes'
)


def names(text: str) -> list[str]:
    return split_list(text)


def numbers(text: str) -> list[float]:
    return [float(part) for part in names(text)]


def unit(text: str) -> str | float | list[str]:
    if "," in text:
        return names(text)
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


def roster(text: str) -> list[str]:
    from ..tables import read_lines

    if "," not in text and Path(text).is_file():
        return [name for line in read_lines(Path(text)) for name in names(line)]
    return names(text)


def fusion(text: str) -> str | list[float] | None:
    if text == "learned":
        return None
    return text if text.isalpha() else numbers(text)


def eras(text: str) -> str | list[str] | None:
    if text.lower() in ("auto", "none"):
        return None if text.lower() == "none" else "auto"
    return names(text)


def terms(text: str) -> list[str]:
    """A comma inside brackets is part of a column's name."""
    terms = map(unquoted, split_outside_quotes(text, ",", keep_brackets=True))
    return [term for term in terms if term and term.lower() != "none"]


def read_toml(text: str, name: str) -> Arguments:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        message = f"{name} is not valid TOML: {error}"
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(text.replace("\\", "/"))
        message += f". {ABOUT_BACKSLASHES}"
    raise InputError(message)


def side_file(text: str) -> str | Arguments | None:
    """A path, or a study file's keys on one line, as in ``{file = "log.csv", id = "focal"}``."""
    if re.fullmatch(r"\s*\{.*=.*\}\s*", text, re.DOTALL):
        try:
            return read_toml(f"keys = {text.strip()}", text)["keys"]
        except InputError as error:
            raise ArgumentTypeError(f"{error}. Text goes in quotes.") from None
    return None if text.lower() == "none" else text


def named_file(text: str) -> dict[str, object]:
    name, source = text.split("=", 1)
    return {name.strip(): side_file(source) or source}


def limits(text: str) -> dict[str, int]:
    return {name: int(size) for name, size in (part.split("=") for part in names(text))}


def or_none(parse: Callable[[str], object]) -> Callable[[str], object]:
    def value(text: str) -> object:
        return None if text.lower() == "none" else parse(text)

    return value


def as_text(value: object) -> str:
    """What would be typed after a flag to give this value."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return join_list(map(as_text, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return "none" if value is None else str(value)
