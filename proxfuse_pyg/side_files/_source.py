"""A file beside the observations, as a user names it: a path, or a table of keys."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from numbers import Real
from typing import TypeAlias, cast, get_args

import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._keywords import as_list, build
from .._lists import as_toml, split_conditions, split_list
from .._notes import as_note, aside
from .._system import for_the_shell
from ..tables import ReadOptions

SideSource: TypeAlias = PathLike | pd.DataFrame | Mapping[str, object]
"""A path or a DataFrame, or a dict of that ``file`` and keys that say how to read it."""

SIDE_FILES = {
    "individuals": ("id", "time"),
    "effort": ("id", "amount", "start", "end", "time", "total", "duration_format"),
    "pairs": ("a", "b", "value", "time", "unlisted"),
    "exposure": ("a", "b", "value", "time", "add", "duration_format"),
}
"""Each kind with its own keys. ``pairs`` holds a file for each name, and the others one."""
_INHERITED = ReadOptions.names_with("is_inherited")
"""The reading options of the observations that also hold for the files beside them."""
SIDE_READING = ReadOptions.names_with("opens", "selects", "is_inherited")
_SWITCHES = {"total", "add"} | {x.name for x in fields(ReadOptions) if bool in get_args(x.type)}


@dataclass(frozen=True)
class SideFile:
    """One of them.

    Attributes:
        role: Its table in a study file, such as ``effort`` or ``pairs.kin``.
        keys: Those that were given, besides ``file``.
    """

    role: str
    file: PathLike | pd.DataFrame
    keys: Mapping[str, object]

    @classmethod
    def of(cls, role: str, source: SideSource) -> "SideFile":
        keys = dict(source) if isinstance(source, Mapping) else {"file": source}
        file = keys.pop("file", None)
        if not isinstance(file, str | os.PathLike | pd.DataFrame):
            raise InputError(
                f'{role} needs a path or a table, as in file = "name.csv".', option="file"
            )
        known = _keys_of(role)
        if unknown := [key for key in keys if key not in known]:
            raise InputError(f"{role} has no key {unknown[0]!r}. It has: file, {', '.join(known)}.")
        for switch in _SWITCHES.intersection(keys):
            if not isinstance(keys[switch], bool | None):
                raise InputError(f"{role}: {switch} is true or false; got {keys[switch]!r}.")
        return cls(role, file, keys)

    def columns(self, key: str) -> list[str]:
        """The names that a key gives."""
        return [str(name) for name in as_list(self.keys.get(key))]

    def options(self, inherited: Mapping[str, object]) -> ReadOptions:
        """Its own reading options, over those with which the observations were read."""
        given = {key: value for key, value in self.keys.items() if key in SIDE_READING}
        if isinstance(where := given.get("where"), str):
            given["where"] = _conditions(self.role, where)
        for key in ("names", "fill_down"):
            if isinstance(names := given.get(key), str):
                given[key] = split_list(names)
        return build(ReadOptions, {**inherited, **given})

    def advice(self, **keys: object) -> str:
        """How to give these further keys, in a form that can be copied. The page has controls."""
        is_table = isinstance(self.file, pd.DataFrame)
        given = {**self.keys, **keys}
        file = "table" if is_table else repr(os.fspath(self.file))
        listed = "".join(f", {key!r}: {value!r}" for key, value in given.items())
        in_python = aside(f"\nPass {{'file': {file}{listed}}}.", "python")
        if is_table:
            return in_python

        table = "".join(f"\n    {line}" for line in [f"[{self.role}]", *self._lines(keys)])
        return in_python + aside(f"\n{self.as_flag(**keys)}\nIn a study file:{table}", "command")

    def as_flag(self, **keys: object) -> str:
        """How the command takes this file with these further keys."""
        kind, _, name = self.role.partition(".")
        inline = f"{name}{'=' if name else ''}{{{', '.join(self._lines(keys))}}}"
        return f"As a flag: --{kind} {for_the_shell(inline)}"

    def _lines(self, keys: Mapping[str, object]) -> list[str]:
        given = {"file": os.fspath(self.file), **self.keys, **keys}
        return [f"{key} = {as_toml(value)}" for key, value in given.items() if value is not None]

    def about_it(self, text: str) -> str:
        """An option such as ``sheet`` is for the observations. Here, the advice must be a key."""
        return as_note(text).with_keys(_keys_of(self.role))

    def error(self, message: str, key: str, example: object) -> InputError:
        """One that this key mends, if it has a value such as the example."""
        return InputError(message + self.advice(**{key: example}), option=key, example=example)

    @contextmanager
    def advising_keys(self) -> Iterator[None]:
        """Put an error in the words of this file, with an example to copy."""
        try:
            yield
        except InputError as error:
            if not any(x.name in _keys_of(self.role) and not x.is_key for x in error.note.mentions):
                raise
            message = self.about_it(error.note)
            if error.option is None or error.example is None:
                raise InputError(message, option=error.option) from None
            raise self.error(message, error.option, error.example) from None


def inherited_options(options: ReadOptions) -> dict[str, object]:
    """Those that were given for the observations, in a form that a summary can hold."""
    given = {name: getattr(options, name) for name in _INHERITED}
    found = {name: x for name, x in given.items() if x != getattr(ReadOptions, name)}
    if "limits" in found:
        found["limits"] = asdict(options.size_limits)
    return found


def has_keys(source: object) -> bool:
    """Effort may also be a dict of amounts, in which an individual could be called "file"."""
    return isinstance(source, Mapping) and not isinstance(source.get("file", 0), Real)


def map_side_files(
    settings: Mapping[str, object], change: Callable[[str, object], object]
) -> dict[str, object]:
    """The side files among the settings, each as ``change(role, source)`` makes it."""
    found: dict[str, object] = {}
    for kind in SIDE_FILES:
        if (given := settings.get(kind)) is None:
            continue
        if kind == "pairs":
            by_name = cast(Mapping[str, object], given).items()
            found[kind] = {name: change(f"pairs.{name}", source) for name, source in by_name}
        else:
            found[kind] = change(kind, given)
    return found


def side_paths(settings: Mapping[str, object]) -> list[str]:
    """Those of the side files among the settings."""
    files: list[object] = []
    map_side_files(settings, lambda role, source: files.append(SideFile.of(role, source).file))
    return [os.fspath(file) for file in files if isinstance(file, str | os.PathLike)]


def _keys_of(role: str) -> tuple[str, ...]:
    return (*SIDE_FILES[role.partition(".")[0]], *SIDE_READING)


def _conditions(role: str, text: str) -> dict[str, list[str]]:
    try:
        return split_conditions(text)
    except ValueError:
        raise InputError(f'{role}: where takes text such as "cohort=2"; got {text!r}.') from None
