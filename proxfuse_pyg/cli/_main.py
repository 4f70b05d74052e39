"""Parsing the command line, and turning failures into one message."""

import argparse
import atexit
import gc
import io
import re
import sys
import warnings
from collections.abc import Sequence

from .._version import __version__
from . import _commands
from ._flags import ANALYSIS, COMPARISON, READING, SIMULATION, add_flags, names


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, 2 for an error, 130 for an interrupt."""
    arguments = vars(_parser().parse_args(_joined(sys.argv[1:] if argv is None else argv)))
    if argv is None:
        _spare_the_collector()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            arguments["command"](arguments)
    except (ValueError, OSError, MemoryError, ImportError) as error:
        print(f"proxfuse: error: {str(error) or type(error).__name__}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("proxfuse: interrupted", file=sys.stderr)
        return 130
    return 0


def _spare_the_collector() -> None:
    """The libraries' objects last to the end, and searching them for cycles takes seconds."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "proxfuse", description="Fuse proximity observations into networks, and find lasting bonds."
    )
    parser.add_argument("--version", action="version", version=f"proxfuse {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, text: str, *, files: bool, slow: bool) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=text,
            description=text,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        sub.set_defaults(command=getattr(_commands, name))
        if files:
            sub.usage = "%(prog)s FILE... [options]"
            sub.add_argument(
                "files",
                nargs="*",
                default=[],
                metavar="FILE",
                help="tables in any usual form, or one study.toml",
            )
        if slow:
            sub.add_argument(
                "--n-jobs",
                type=int,
                default=None,
                help="workers; -1 for all cores, 1 for no processes",
            )
            sub.add_argument(
                "--progress",
                action=argparse.BooleanOptionalAction,
                default=sys.stderr.isatty(),
                help="show progress bars (default in a terminal)",
            )
        return sub

    run = command("run", "Analyse files; write tables and a report.", files=True, slow=True)
    inspect = command(
        "inspect",
        "Show what is understood of files. Without options, suggest a command.",
        files=True,
        slow=False,
    )
    inspect.add_argument("--json", action="store_true", default=False, help="print JSON")
    for sub, out in [(run, "output folder"), (inspect, "accepted and not used")]:
        sub.add_argument("--out", metavar="DIR", help=out)
        sub.add_argument("--config", metavar="RUN.JSON", help="repeat a run; other flags override")
        sub.add_argument("--export", type=names, help="also write graphml, adjacency or both")
        add_flags(sub, READING | ANALYSIS)

    demo = command("demo", "Analyse a simulated study with planted bonds.", files=False, slow=True)
    demo.add_argument("--out", metavar="DIR", default="proxfuse-demo", help="output folder")
    add_flags(demo, SIMULATION)

    simulate = command("simulate", "Write a simulated focal sheet.", files=False, slow=False)
    simulate.add_argument("--out", metavar="CSV", default="simulated.csv", help="file to write")
    simulate.add_argument("--individuals", metavar="CSV", help="also write sexes, ages and mothers")
    add_flags(simulate, SIMULATION)

    compare = command("compare", "Compare ProxFuse with baselines.", files=True, slow=True)
    compare.add_argument("--dataset", choices=_commands.DATASETS, help="use this in place of files")
    compare.add_argument("--root", help="folder for a downloaded data set")
    compare.add_argument("--out", metavar="CSV", help="also save the table")
    add_flags(compare, COMPARISON | READING)
    return parser


def _joined(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in ``--bins -80,-60`` for a flag."""
    words: list[str] = []
    for word in argv:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
