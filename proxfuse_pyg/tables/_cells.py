"""Single cells: their text, and which spellings count as the same."""

import datetime
import math
import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pandas as pd

from .._spelling import fold

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff]")
_LIST_SEPARATOR = re.compile("[,;\n\t，；、]")
_YES = re.compile(r"\+?0*1([.,]0*)?(e[+-]?0+)?|true|x")
_NO = re.compile(r"[+-]?0+([.,]0*)?(e[+-]?\d+)?|false")
_MISSING = {"", "na", "n/a", "#n/a", "<na>"}
_UNKNOWN = re.compile(
    r"[?._/*\u2010-\u2015\u2212-]+|unk(n|nw?|now|nown)?|not (known|recorded|available|determined)"
    r"|unidentified|undetermined|indet(erminate)?|unsexed|missing|no data|null|nil|n\.[ad]"
    r"|#(value!|ref!|div/0!|num!|null!|name\?)"
)
_ITS_OPPOSITE = {"-": "+", "\u2212": "+", "missing": "present"}
"""Beside its opposite, such a word is a finding."""


def cell_text(value: object) -> str:
    """A cell as trimmed text. A whole number loses its point only if it was stored as a number."""
    if isinstance(value, str):
        if value.isascii() and value.isprintable():
            return value.strip()
        return unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).strip()
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(cell_text, value))
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytes):
        return cell_text(value.decode()) if is_text(value) else f"0x{value.hex()}"
    return cell_text(str(value))


def is_text(content: bytes) -> bool:
    try:
        return content.decode().isprintable()
    except UnicodeDecodeError:
        return False


def words_for_unknown(cells: Collection[str]) -> set[str]:
    """Those of a column's cells that say "not known", or are a spreadsheet's errors."""
    # A column may number its groups in the hundreds of thousands, and no number is such a word.
    texts = {cell: fold(cell) for cell in cells if not cell.isdigit()}
    filled = set(texts.values())
    return {
        cell
        for cell, text in texts.items()
        if _UNKNOWN.fullmatch(text) or _UNKNOWN.fullmatch(text.strip("()[]<>.? "))
        if _ITS_OPPOSITE.get(text) not in filled
    }


def fold_header(text: str) -> str:
    """The form in which column names are compared, so that ``# Focal ID`` is ``focal_id``."""
    return re.sub(r"^#+(?=.)|[\s_]", "", fold(text))


def value_key(text: str) -> str | float:
    """The form in which values are compared with those of an option, so that 1.0 is 1."""
    is_number = re.fullmatch(r"[+-]?(\d{1,15}\.?\d*|\.\d+)", text) and len(text) < 17
    return float(text) if is_number else fold(text)


def split_ids(cell: str, separator: str | None) -> list[str]:
    """By default at commas, semicolons and line breaks. A space stands for any white space."""
    if separator is None:
        return _LIST_SEPARATOR.split(cell)
    return cell.split(None if separator == " " else separator)


def is_missing(text: str) -> bool:
    return len(text) < 5 and (text.lower() in _MISSING or text in ("NaN", "nan"))


def to_number(text: str) -> float:
    """The finite number that the text spells with a decimal point, or NaN."""
    try:
        number = float(text)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) and "_" not in text else math.nan


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return not math.isnan(to_number(text.replace(",", ".")))


def is_mark(text: str) -> bool:
    """Whether it is some spelling of 0 or 1, or missing."""
    return is_missing(text) or is_yes(text) or bool(_NO.fullmatch(fold(text)))


def is_yes(text: str) -> bool:
    return bool(_YES.fullmatch(fold(text)))
