"""A study file: its sources and settings, as TOML whose keys are the flags."""

import datetime
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from .._checks import ArgumentError, InputError
from .._lists import join_list
from .._notes import aside, option
from ._options import ANALYSIS, given, parser_of
from ._values import ABOUT_BACKSLASHES, Arguments, read_toml

FileSet = tuple[list[str], Arguments]
"""Some files, and the options with which they are read."""
Locate = Callable[[str], str]
"""From a file's name in a study file to its path."""
_TABLES = ("where", "limits")
_EXAMPLES = {
    "1.5,4": "numbers",
    "1.5": "a number",
    "10": "a whole number",
    "rows=9": "named values",
}
_SEVERAL_COLUMNS = ("time", "b", "distance", "group", "end", "members")


def read_study_file(path: Path) -> tuple[list[FileSet], Arguments]:
    """Paths in it are relative to its own folder."""
    return study_from(load_study(path), str(path), lambda name: str(path.parent / name))


def load_study(path: Path) -> Arguments:
    """Its content, as it is written."""
    from ..tables import read_lines

    return read_toml("\n".join(read_lines(path)), str(path))


def study_from(content: Arguments, path: str, locate: Locate) -> tuple[list[FileSet], Arguments]:
    """The sources and the settings. The content is used up, and ``path`` is for messages."""
    from ..io import keywords_of
    from ..side_files import map_side_files

    locate = partial(_checked, path, locate)
    tables = content.pop("sources", None) or content.pop("source", None)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path} needs a [[sources]] table for each source.")
    if not isinstance(inner := content.pop("settings", {}), dict):
        raise InputError(f"{path}: settings must be a table, [settings].")
    content = _parsed(content | inner, path, locate)
    settings = given(content, ANALYSIS) | {k: content[k] for k in ("out", "export") if k in content}
    shared = {name: value for name, value in content.items() if name not in settings}
    if "out" in settings:
        settings["out"] = locate(settings["out"])
    settings |= map_side_files(settings, partial(_beside, path, locate))

    sources: list[FileSet] = []
    unused = set(shared)
    for number, table in enumerate(tables, 1):
        names = table.pop("files", None) or table.pop("file", None) or table.pop("path", None)
        names = [names] if isinstance(names, str) else names
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f'{path}: source {number} needs files = ["name.csv"].')
        options = _parsed(table, path, locate)
        keywords = {"layout", *keywords_of((shared | options).get("layout", "focal"))}
        if "time" not in keywords and len(tables) > 1:
            # Matrices whose names are the periods may stand beside a source that needs these.
            keywords -= {"period", "origin", "dayfirst"}
        unused -= keywords
        options = {name: shared[name] for name in shared if name in keywords} | options
        sources.append(([locate(name) for name in names], options))
    if unused:
        raise InputError(f"{path}: no source takes {sorted(unused)[0]}.")
    return sources, settings


def study_text(sources: Sequence[FileSet], settings: Arguments) -> str:
    """The study file that gives these. Paths are written as they are."""
    import tomli_w

    plain = _with_none(settings)
    tables = {name: plain.pop(name) for name in list(plain) if isinstance(plain[name], dict)}
    # Left to itself, the library would put a short source on one long line.
    parts = [tomli_w.dumps(plain)]
    for files, options in sources:
        entries = {"files": files, **_with_none(options)}
        parts.append("[[sources]]\n" + "".join(_entry(*item) for item in entries.items()))
    return "\n".join(filter(None, [*parts, tomli_w.dumps(tables)]))


def _checked(study: str, locate: Locate, name: str) -> str:
    r"""TOML reads "data\new.csv" without complaint, as a name with a line break."""
    if re.search(r"[\0\b\t\n\f\r]", name):
        raise InputError(f"{study}: there is no file {name!r}. {ABOUT_BACKSLASHES}.")
    return locate(name)


def _entry(name: str, value: object) -> str:
    """A table within a source, such as ``where``, gets a dotted key for each of its entries."""
    import tomli_w

    if not isinstance(value, dict):
        return tomli_w.dumps({name: value})
    return "".join(f"{name}.{tomli_w.dumps({key: item})}" for key, item in value.items())


def _with_none(options: Arguments) -> Arguments:
    """TOML has no ``None``, so it is spelled as after a flag."""
    return {name: "none" if value is None else value for name, value in options.items()}


def _beside(study: str, locate: Locate, role: str, source: object) -> dict[str, object]:
    """A side file's keys, with its path taken from the study file's folder."""
    keys = source if isinstance(source, dict) else {"file": source}
    if not isinstance(file := keys.get("file"), str):
        raise InputError(f'{study}: [{role}] needs file = "name.csv".')
    return keys | {"file": locate(file)}


def _parsed(table: Arguments, path: str, locate: Locate) -> Arguments:
    """Text is read as it would be after the flag of the same name, so "none" is None."""
    parsed = {}
    for key, value in table.items():
        name = "layer" if key == "fusion" else key.replace("-", "_")
        if (parse := parser_of(name)) is None:
            raise InputError(
                f"{path}: there is no option {key!r}. Options are spelled as the flags are."
            )
        if name == "roster" and isinstance(value, str) and Path(locate(value)).is_file():
            value = locate(value)
        try:
            parsed[name] = _typed(name, value, parse)
        except (ValueError, ArgumentTypeError) as error:
            is_ours = isinstance(error, ArgumentError | ArgumentTypeError)
            why = error if is_ours else _what_it_takes(parse)
            named = aside(f"{path}: {key}", "python", "command") + aside(option(name), "page")
            message = named + f" cannot be {value!r} ({why})."
            raise InputError(message, option=name) from None
    return parsed


def _what_it_takes(parse: Callable[[str], object]) -> str:
    """Python's own words would be "could not convert string to float"."""
    for example, kind in _EXAMPLES.items():
        with suppress(ValueError):
            parse(example)
            return f"it takes {kind}, such as {example}"
    return "it takes another kind of value"


def _typed(name: str, value: object, parse: Callable[[str], object]) -> object:
    """Anything but text must be of a kind that the flag could have given."""
    from ..side_files import SIDE_FILES

    if (parse is bool) != isinstance(value, bool):
        raise ArgumentError("it is true or false" if parse is bool else "it is no switch")
    if isinstance(value, bool) or (isinstance(value, dict) and name in (*_TABLES, *SIDE_FILES)):
        return value
    if isinstance(value, str | datetime.date):
        return parse(str(value))
    if isinstance(value, list):
        if name not in _SEVERAL_COLUMNS and not isinstance(parse("1,2"), list):
            raise ArgumentError("it takes one value")
        if name != "levels":  # There, a list within the list is the values of one level.
            parse(join_list(map(_item_text, value)))
        return value
    found = parse(_item_text(value))
    if name == "layer" or isinstance(found, str) or name in _TABLES:
        raise ArgumentError("it takes text or a list" if name == "layer" else "it takes no number")
    return found


def _item_text(value: object) -> str:
    if isinstance(value, dict | list):
        raise ArgumentError("it takes plain values")
    return str(value)
