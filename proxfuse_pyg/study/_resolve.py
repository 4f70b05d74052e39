"""Where a command's sources and settings come from: its flags, a study.toml or a run.json."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from .._checks import ArgumentError, InputError
from ._file import FileSet, read_study_file
from ._options import READING, Flag, flag_of, given, parser_of
from ._values import Arguments
from ._wording import OPTIONS

if TYPE_CHECKING:
    from ..io import Files

_SIDES, _PLAIN = ("columns", "rows"), (str, int, float)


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
        sources, settings = read_study_file(Path(files[0]))
    else:
        sources, settings = [(files, {})], {}
    if len(sources) == 1:
        return [Files(sources[0][0], sources[0][1] | flags)], settings | arguments
    takes = [keywords_of(options.get("layout", "focal")) for _, options in sources]
    if foreign := [name for name in flags if not any(name in keywords for keywords in takes)]:
        raise InputError(f"No source takes {flag_of(foreign[0])}. Set it in the study file.")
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
    from ..report import mend_folder, read_record, recorded_file, recorded_side_files

    mend_folder(Path(path).parent)
    record, files = read_record(path), arguments["files"]
    if not record["sources"]:
        raise ArgumentError(
            f"{path} was written from Python, so it does not say how to read files."
        )
    if files and len(record["sources"]) > 1:
        raise InputError(f"{path} has several sources. To use other files, edit its study file.")
    for options in [record["settings"], *(source["reading"] for source in record["sources"])]:
        _check_kinds(options, path)
    sources: list[FileSet] = [
        (files or [recorded_file(entry, path) for entry in source["inputs"]], source["reading"])
        for source in record["sources"]
    ]
    settings: Arguments = {"out": Path(path).parent, "export": record.get("export", ())}
    # Where "none" is no value that an option takes, it stands for the default.
    said = {
        k: v for k, v in record["settings"].items() if v is not None or parser_of(k) not in _PLAIN
    }
    return sources, settings | recorded_side_files(record, path, arguments) | said


def _check_kinds(options: Arguments, path: str) -> None:
    """A record may have been edited. The library checks values, but takes their kind on trust."""
    for name, value in options.items():
        if name in OPTIONS and value is not None and not _is_of_its_kind(OPTIONS[name], value):
            raise InputError(f"{path}: {name} cannot be {value!r}.")


def _is_of_its_kind(flag: Flag, value: object) -> bool:
    if flag.holds and isinstance(value, list):
        is_text = bool(value) and all(isinstance(item, str) for item in value)
        return is_text and flag.holds == "columns"
    try:
        kind = type(flag.parse("1"))
    except ValueError:
        return True  # It is a table, which is checked where it is used.
    if flag.holds or kind is str:
        return isinstance(value, str)
    if kind is list:
        return isinstance(value, list | str)
    return flag.parse not in _PLAIN or isinstance(value, int | float)
