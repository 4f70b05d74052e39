"""A note in the words of the command, which has flags, or of the page, which has controls."""

import re
from functools import partial

from .._lists import as_toml
from .._notes import Mention, as_key, as_note, in_python, one_of
from .._system import for_the_shell
from ._options import ANALYSIS, COMPARISON, READING, SIDE_KEYS, SIMULATION, Flags, by_name, flag_of
from ._values import as_text

OPTIONS = by_name(ANALYSIS) | by_name(READING)
RUN_OPTIONS = by_name(READING) | by_name(ANALYSIS)
"""``individuals`` is in both tables. Once the study is read, it means the file of attributes."""
_FLAGS = {*OPTIONS, *by_name(SIMULATION | COMPARISON), "out", "export", "dataset", "root", "format"}


def for_the_command(text: str | BaseException) -> str:
    return as_note(text).worded("command", _as_flag)


def for_the_page(text: str | BaseException, options: Flags = OPTIONS) -> str:
    """``options`` are those whose controls are near."""
    return as_note(text).worded("page", partial(_as_control, options))


def label_of(name: str, options: Flags = OPTIONS) -> str:
    return options[name].label or name.replace("_", " ").capitalize()


def quoted_label(name: str, options: Flags = OPTIONS) -> str:
    """Within a sentence, without any instruction that follows a question."""
    question, mark, _ = label_of(name, options).partition("?")
    return f"“{question}{mark}”"


def _as_flag(mention: Mention) -> str:
    if mention.is_key:
        return as_key(mention, as_toml)
    if mention.name not in _FLAGS:
        return in_python(mention)
    text, values = flag_of(mention.name), [value for value in mention.values if value is not ...]
    if values and isinstance(values[0], bool):
        text = one_of([text if value else f"--no-{text[2:]}" for value in values])
    elif values:
        text += " " + one_of([_as_typed(as_text(value)) for value in values])
    return f"pass {text}" if mention.is_order else text


def _as_typed(text: str) -> str:
    """In quotes if a shell would change it, or if it could be taken for our own punctuation."""
    return for_the_shell(text, always=not re.match(r"\w", text))


def _as_control(options: Flags, mention: Mention) -> str:
    """Such as: set “Decimal mark” to “comma”."""
    if mention.is_key:
        options = options | SIDE_KEYS
    if mention.name not in options:
        return in_python(mention)
    label, choices = quoted_label(mention.name, options), options[mention.name].choices
    # A list of columns or of conditions is not typed in, so it has no value to show.
    values = [x for x in mention.values if x is not ... and not isinstance(x, dict | tuple)]
    if not values:
        return f"use {label}" if mention.is_order else label
    words = {"True": "yes", "False": "no", "*": "All", **choices}
    shown = one_of([f"“{words.get(text, text)}”" for text in map(as_text, values)])
    return f"set {label} to {shown}" if mention.is_order else f"{label} set to {shown}"
