"""Parsing the command line, and turning failures into one message."""

import argparse
import io
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from .._checks import ArgumentError
from .._progress import Stage, following
from .._startup import spare_the_collector
from .._system import as_meant, expanded
from .._version import __version__
from ..study import (
    ANALYSIS,
    COMPARISON,
    READING,
    RUN_OPTIONS,
    SIMULATION,
    Flag,
    Flags,
    flag_of,
    for_the_command,
    for_the_page,
    names,
    send_event,
)
from . import _commands, _comparison
from ._flags import add_flags
from ._help import about_unknown, add_help

_WORKERS: Flags = {
    "n_jobs": Flag(int, "workers; -1 for all cores, 1 for no processes"),
    "progress": Flag(bool, "show progress bars (default in a terminal)"),
}
_OUTPUT: Flags = {
    "out": Flag(str, "output folder"),
    "config": Flag(str, "a run.json, to repeat that run; other flags override it"),
    "export": Flag(names, "also write graphml, adjacency or both"),
}
_SOURCE: Flags = {
    "dataset": Flag(str, f"in place of files: {', '.join(_comparison.DATASETS)}"),
    "root": Flag(str, "folder for a downloaded data set"),
    "out": Flag(str, "file in which to save the table too: .csv, .md or .tex"),
    "format": Flag(str, "how to print the table: markdown (default), latex or csv"),
}
_SHEETS: Flags = {
    "out": Flag(str, "CSV file to write (simulated.csv)"),
    "individuals": Flag(str, "CSV file for the animals' sexes, birth years and mothers"),
}
_PAGE: Flags = {
    "out": Flag(str, "folder for your files, the study file and the results (proxfuse-study)"),
    "port": Flag(int, "port on this machine (any that is free)"),
    "browser": Flag(bool, "open the page in a browser (default)"),
}
_COMMANDS: dict[str, tuple[str, dict[str, Flags]]] = {
    "app": (
        "Open a page on this machine that leads from a spreadsheet to the report.",
        {"the page": _PAGE},
    ),
    "run": (
        "Analyse tables in any usual form, or a study.toml, and write a report.",
        READING | ANALYSIS | {"running": _OUTPUT | _WORKERS},
    ),
    "inspect": (
        "Show what is understood of files. Without options, suggest a command.",
        READING | ANALYSIS | {"running": _OUTPUT | {"json": Flag(bool, "print JSON")}},
    ),
    "demo": (
        "Analyse a simulated study with planted bonds.",
        SIMULATION | {"running": {"out": Flag(str, "output folder (proxfuse-demo)")} | _WORKERS},
    ),
    "simulate": ("Write a simulated focal sheet.", SIMULATION | {"files": _SHEETS}),
    "compare": (
        "Compare ProxFuse with baselines at forecasting links, or at telling classes.",
        COMPARISON | READING | {"running": _SOURCE | _WORKERS},
    ),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, 2 for an error, 130 or 143 if stopped."""
    words = [as_meant(word) for word in (sys.argv[1:] if argv is None else argv)]
    parsed, unknown = _parser().parse_known_args(_joined(words))
    arguments = vars(parsed)
    if "files" in arguments:
        arguments["files"] = expanded(arguments["files"])
    if unknown:
        arguments["refuse"](unknown)
    arguments["owns_process"] = argv is None
    if argv is None:
        spare_the_collector()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), _stopping_cleanly(), following(_send_stage):
            warnings.showwarning = _show_warning
            arguments["command"](arguments)
    except (ArgumentError, OSError, MemoryError, ImportError) as error:
        send_event("error", for_the_page(error, RUN_OPTIONS) or type(error).__name__)
        print(f"proxfuse: error: {for_the_command(error) or type(error).__name__}", file=sys.stderr)
        return 2
    except _Terminated:
        print("proxfuse: terminated", file=sys.stderr)
        return 143
    except KeyboardInterrupt:
        print("proxfuse: interrupted", file=sys.stderr)
        return 130
    return 0


class _Terminated(KeyboardInterrupt):
    """Another program has asked this one to stop. Whatever lets Ctrl+C through must let this."""


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """By default SIGTERM ends Python at once, which would leave half-written output behind."""

    def stop(*_: object) -> None:
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():
        yield  # Only the main thread can be given a signal.
        return
    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(f"Warning: {for_the_command(message)}", file=sys.stderr)


def _send_stage(stage: Stage) -> None:
    send_event("stage", stage.name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "proxfuse", description="Find who keeps company with whom, from observations of proximity."
    )
    parser.add_argument("--version", action="version", version=f"proxfuse {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (text, groups) in _COMMANDS.items():
        reads_files = "any layout" in groups
        command = commands.add_parser(
            name,
            help=text,
            description=text,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
            add_help=not reads_files,
        )
        add_flags(command, groups)
        command.set_defaults(
            command=getattr(_comparison if name == "compare" else _commands, name),
            refuse=partial(_refuse, command, groups),
            **_defaults(name),
        )
        if reads_files or name == "app":
            command.add_argument("files", nargs="*", default=[], metavar="FILE")
        if reads_files:
            command.usage = "%(prog)s FILE... [options]"
            add_help(command, name, groups)
    return parser


def _defaults(command: str) -> dict[str, object]:
    if command == "inspect":
        return {"json": False}
    if command == "app":
        return {"out": "proxfuse-study", "port": 0, "browser": True}
    if command == "simulate":
        return {"out": "simulated.csv"}
    out = {"out": "proxfuse-demo"} if command == "demo" else {}
    return {"n_jobs": None, "progress": sys.stderr.isatty(), **out}


def _refuse(parser: argparse.ArgumentParser, groups: dict[str, Flags], words: list[str]) -> None:
    flags = [flag_of(name) for group in groups.values() for name in group]
    parser.error(about_unknown(words, [*flags, "--help"]))


def _joined(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in ``--bins -80,-60`` for a flag."""
    words: list[str] = []
    for word in argv:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
