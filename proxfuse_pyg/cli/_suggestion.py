"""A suggestion in words, and as a command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from .._keywords import as_list
from .._lists import quoted
from .._notes import joined
from .._system import command_line
from ..study import as_text, flag_of, for_the_command, names, parser_of

if TYPE_CHECKING:
    from ..guess import Suggestion

_COLUMNS, _VALUES = 40, 4


def describe_suggestion(paths: Sequence[str], suggestion: Suggestion) -> str:
    from ..io import describe

    lines = [f"The columns of {paths[0]}:"]
    width = min(max(len(column.name) for column in suggestion.columns), 32)
    for column in suggestion.columns[:_COLUMNS]:
        values = ", ".join(repr(value[:24]) for value in list(column.counts)[:_VALUES])
        lines.append(f"  {column.name:<{width}}  {column.kind:<6}  {values}".rstrip())
    if len(suggestion.columns) > _COLUMNS:
        lines.append(f"  and {len(suggestion.columns) - _COLUMNS:,} more")
    if suggestion.signal is not None:
        lines += [
            "",
            "With the options below:",
            describe(suggestion.signal),
        ]
    if suggestion.options:
        lines += ["", "A guess at the command:", f"  {as_command(paths, suggestion.options)}"]
    if suggestion.decisions:
        lines += ["", "For you to decide:", *("  - " + text for text in suggestion.decisions)]
    return for_the_command(joined("\n", lines))


def as_command(paths: Sequence[str], options: Mapping[str, object]) -> str:
    words = ["proxfuse", "run", *paths]
    for name, value in options.items():
        flag = flag_of(name)
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        elif name == "where" and isinstance(value, Mapping):
            for column, wanted in value.items():
                words += [flag, f"{quoted(column)}={as_text(as_list(wanted))}"]
        else:
            text = as_text(as_list(value) if value and parser_of(name) is names else value)
            # argparse would take a value such as -80,-60 for a flag.
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return command_line([*words, "--out", "results"])
