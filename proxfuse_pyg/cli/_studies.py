"""Where a command's sources and settings come from: its flags, a study.toml or a run.json."""

from __future__ import annotations

import datetime
from argparse import ArgumentTypeError
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from .._checks import ArgumentError, InputError
from .._lists import join_list
from ._flags import ANALYSIS, READING, Arguments, given, parser_of, read_toml

if TYPE_CHECKING:
    from ..io import Files

FileSet = tuple[list[str], Arguments]
"""Some files, and the options with which they are read."""
_SIDES, _TABLES = ("columns", "rows"), ("where", "limits")
_SEVERAL_COLUMNS = ("time", "b", "distance", "group", "end", "members")


def resolve(arguments: Arguments) -> tuple[list[Files], Arguments]:
    """The sources, and all other arguments. Flags override what a file says."""
    from ..io import Files, keywords_of

    arguments, files = dict(arguments), arguments["files"]
    flags = reading_options(arguments)
    if "config" in arguments and is_study_file(files):
        raise InputError("Give either a study file or --config.")
    if "config" in arguments:
        sources, settings = _from_record(arguments["config"], arguments)
    elif is_study_file(files):
        sources, settings = _from_study_file(Path(files[0]))
    else:
        sources, settings = [(files, {})], {}
    if len(sources) == 1:
        return [Files(sources[0][0], sources[0][1] | flags)], settings | arguments
    takes = [keywords_of(options.get("layout", "focal")) for _, options in sources]
    if foreign := [name for name in flags if not any(name in keywords for keywords in takes)]:
        raise InputError(
            f"No source takes --{foreign[0].replace('_', '-')}. Set it in the study file."
        )
    return [
        Files(paths, options | {name: flags[name] for name in flags if name in keywords})
        for (paths, options), keywords in zip(sources, takes, strict=True)
    ], settings | arguments


def is_study_file(files: list[str]) -> bool:
    return len(files) == 1 and files[0].lower().endswith(".toml")


def reading_options(arguments: Arguments) -> Arguments:
    """Take them out. ``--individuals`` names a matrix's side or a file, and may do both in turn."""
    options = given(arguments, READING)
    named = arguments.pop("individuals", [])
    options.pop("individuals", None)
    for value in named:
        is_side = value in _SIDES and (
            options.get("layout") == "groups" or not Path(value).is_file()
        )
        (options if is_side else arguments)["individuals"] = value
    return options


def _from_record(path: str, arguments: Arguments) -> tuple[list[FileSet], Arguments]:
    from ..report import read_record, recorded_file, recorded_side_files

    record, files = read_record(path), arguments["files"]
    if not record["sources"]:
        raise ArgumentError(
            f"{path} was written from Python, so it does not say how to read files."
        )
    if files and len(record["sources"]) > 1:
        raise InputError(f"{path} has several sources. To use other files, edit its study file.")
    sources: list[FileSet] = [
        (files or [recorded_file(entry, path) for entry in source["inputs"]], source["reading"])
        for source in record["sources"]
    ]
    settings: Arguments = {"out": Path(path).parent, "export": record.get("export", ())}
    return sources, settings | recorded_side_files(record, path, arguments) | record["settings"]


def _from_study_file(path: Path) -> tuple[list[FileSet], Arguments]:
    """Paths in it are relative to its own folder."""
    from ..io import keywords_of, map_side_files

    content = _load(path)
    tables = content.pop("sources", None) or content.pop("source", None)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path} needs a [[sources]] table for each source.")
    if not isinstance(inner := content.pop("settings", {}), dict):
        raise InputError(f"{path}: settings must be a table, [settings].")
    content = _parsed(content | inner, path)
    settings = given(content, ANALYSIS) | {k: content[k] for k in ("out", "export") if k in content}
    shared = {name: value for name, value in content.items() if name not in settings}
    if "out" in settings:
        settings["out"] = str(path.parent / settings["out"])
    settings |= map_side_files(settings, partial(_beside, path))

    sources: list[FileSet] = []
    unused = set(shared)
    for number, table in enumerate(tables, 1):
        names = table.pop("files", None) or table.pop("file", None) or table.pop("path", None)
        names = [names] if isinstance(names, str) else names
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f'{path}: source {number} needs files = ["name.csv"].')
        options = _parsed(table, path)
        keywords = {"layout", *keywords_of((shared | options).get("layout", "focal"))}
        unused -= keywords
        options = {name: shared[name] for name in shared if name in keywords} | options
        sources.append(([str(path.parent / name) for name in names], options))
    if unused:
        raise InputError(f"{path}: no source takes {sorted(unused)[0]}.")
    return sources, settings


def _beside(study: Path, role: str, source: object) -> dict[str, object]:
    """A side file's keys, with its path taken from the study file's folder."""
    keys = source if isinstance(source, dict) else {"file": source}
    if not isinstance(file := keys.get("file"), str):
        raise InputError(f'{study}: [{role}] needs file = "name.csv".')
    return keys | {"file": str(study.parent / file)}


def _load(path: Path) -> Arguments:
    from ..tables import read_lines

    return read_toml("\n".join(read_lines(path)), str(path))


def _parsed(table: Arguments, path: Path) -> Arguments:
    """Text is read as it would be after the flag of the same name, so "none" is None."""
    parsed = {}
    for key, value in table.items():
        name = "layer" if key == "fusion" else key.replace("-", "_")
        if (parse := parser_of(name)) is None:
            raise InputError(
                f"{path}: there is no option {key!r}. Options are spelled as the flags are."
            )
        if name == "roster" and isinstance(value, str) and (path.parent / value).is_file():
            value = str(path.parent / value)
        try:
            parsed[name] = _typed(name, value, parse)
        except (ValueError, ArgumentTypeError) as error:
            raise InputError(f"{path}: {key} cannot be {value!r} ({error}).") from None
    return parsed


def _typed(name: str, value: object, parse: Callable[[str], object]) -> object:
    """Anything but text must be of a kind that the flag could have given."""
    from ..io import SIDE_FILES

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
