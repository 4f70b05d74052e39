"""A message of the library in the page's words: controls in place of flags and keywords."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..study import ANALYSIS, READING, Flags, by_name

OPTIONS = by_name(ANALYSIS) | by_name(READING)
RUN_OPTIONS = by_name(READING) | by_name(ANALYSIS)
"""``individuals`` is in both tables. Once the study is read, it means the file of attributes."""

_FOR_THE_COMMAND = re.compile(
    r"\s*As a flag:.*"  # A side file's advice, to the end.
    r"| \(--[^)]*\)"  # The flag that follows a keyword.
    r"| or --[\w-]+ \S+=\.\.\."
    r"|^(proxfuse: error|The study): ",
    re.DOTALL,
)
_VALUE = r"""'[^']*'|"[^"]*"|True|False|None|\{[^}]*\}|\w+\([^)]*\)"""
_PIECES = re.compile(
    r"""(?P<quoted>(?<!\w)'[^']*'(?!\w)|"[^"]*"|“[^”]*”)"""  # The user's own text is left alone.
    r"|(?P<verb>\b(?:[Pp]ass|[Aa]dd) )?"
    rf"(?:(?P<keyword>\b[a-z_]+)=(?P<value>{_VALUE})?|(?<![\w-])--(?P<flag>[a-z][a-z-]*))"
    r"|(?P<bare>\b[a-z]+_[a-z]+\b(?!\.\w)|^[a-z]+(?= (?:must|needs|goes|takes|cannot|has) ))"
)


class Said(NamedTuple):
    text: str
    options: list[str]
    """Those that it speaks of, in order."""


def label_of(name: str, options: Flags = OPTIONS) -> str:
    return options[name].label or name.replace("_", " ").capitalize()


def quoted_label(name: str, options: Flags = OPTIONS) -> str:
    """Within a sentence, without any instruction that follows a question."""
    question, mark, _ = label_of(name, options).partition("?")
    return f"“{question}{mark}”"


def in_page_words(message: str, paths: Iterable[str] = (), options: Flags = OPTIONS) -> Said:
    """``paths`` are shortened to the names of their files."""
    mentioned: list[str] = []

    def translated(match: re.Match[str]) -> str:
        flag = match["flag"] and match["flag"].removeprefix("no-").replace("-", "_")
        name = match["keyword"] or match["bare"] or ("layer" if flag == "fusion" else flag)
        if name not in options:
            return match[0]
        mentioned.append(name)
        words = _setting(name, match["value"], bool(match["verb"]), options)
        return words[0].upper() + words[1:] if match[0][0].isupper() else words

    for path in sorted(paths, key=len, reverse=True):
        message = message.replace(path, Path(path).name)
    text = _PIECES.sub(translated, _FOR_THE_COMMAND.sub("", message))
    text = text.replace("“yes” or False", "“yes” or “no”").replace("The command's ", "")
    return Said(text, list(dict.fromkeys(mentioned)))


def _setting(name: str, value: str | None, is_order: bool, options: Flags) -> str:
    """Such as: set “Decimal mark” to “comma”."""
    label = quoted_label(name, options)
    if value is None or value[0] == "{" or value[-1] == ")":
        return f"use {label}" if is_order else label
    plain = value.strip("'\"")
    spelled = {"True": "yes", "False": "no", "None": "none", "'*'": "All"}.get(value, plain)
    shown = options[name].choices.get(spelled, spelled)
    return f"set {label} to “{shown}”" if is_order else f"{label} set to “{shown}”"
