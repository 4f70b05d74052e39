"""Write the page of all flags and keys: ``python -m docs.list_options``."""

from collections.abc import Iterator
from pathlib import Path

from proxfuse_pyg.cli._main import _COMMANDS
from proxfuse_pyg.side_files import SIDE_FILES, SIDE_READING
from proxfuse_pyg.study import (
    ANALYSIS,
    READING,
    SIDE_KEYS,
    SIMULATION,
    Flags,
    by_name,
    flag_of,
    for_the_command,
)

PAGE = Path(__file__).with_name("options.md")
_START = """# All flags and keys

<!-- Written by `python -m docs.list_options`. Change the table of options, and not this page. -->

Each flag for reading or for the analysis is also a key of a [study file](input.md#several-sources),
and a keyword in Python: `--count-once` is `count_once`. Only `--fusion` is `layer` in Python.
A switch is turned off with `--no-` before its name. A value in brackets is the default."""


def _cell(text: str) -> str:
    return for_the_command(text).replace("|", "\\|").replace("*", "\\*")


def _table(title: str, flags: Flags, with_labels: bool) -> str:
    rows = [["Flag", "What it gives", "On the local page"], ["---"] * 3]
    rows += [[f"`{flag_of(name)}`", _cell(x.help), _cell(x.label)] for name, x in flags.items()]
    lines = (f"| {' | '.join(row[: 2 + with_labels])} |" for row in rows)
    return f"### {title[0].upper()}{title[1:]}\n\n" + "\n".join(lines)


def _side_keys() -> str:
    rows = ["| Key | What it gives | For |", "| --- | --- | --- |"]
    for name, flag in (by_name(READING) | SIDE_KEYS).items():
        kinds = [kind for kind, keys in SIDE_FILES.items() if name in keys]
        if kinds or name in SIDE_READING:
            rows.append(f"| `{name}` | {_cell(flag.help)} | {', '.join(kinds) or 'all'} |")
    return "\n".join(rows)


def _sections() -> Iterator[str]:
    yield _START
    for title, groups in [("Reading", READING), ("The analysis", ANALYSIS)]:
        yield f"## {title}"
        yield from (_table(name, flags, True) for name, flags in groups.items())
    yield "## Keys of a side file"
    yield (
        "Its path is the key `file`. [Input](input.md#saying-which-column-is-which) says how to "
        "write them."
    )
    yield _side_keys()
    yield "## Each command's own flags"
    yield (
        "`inspect` takes the flags of `run` too, so that one can be changed into the other. It "
        "writes nothing."
    )
    yield from (_table("For demo and simulate", flags, False) for flags in SIMULATION.values())
    shared = READING | ANALYSIS | SIMULATION
    for command, (about, groups) in _COMMANDS.items():
        own = {name: flags for name, flags in groups.items() if name not in shared}
        if command == "inspect":
            own = {"": {name: by_name(own)[name] for name in ("config", "json")}}
        yield _table(f"`proxfuse {command}`\n\n{about}", by_name(own), False)


def text() -> str:
    return "\n\n".join(_sections()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
