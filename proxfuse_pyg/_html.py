"""Results as a notebook, a page or a spreadsheet shows them."""

import math
from collections.abc import Sequence
from html import escape

import pandas as pd

_ROWS, _NAMED = 10, 8
_ESCAPED = ("=", "+", "-", "@", "\t", "\r", "'")


def short_number(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 100 else f"{value:,.0f}"


def decimals(value: float) -> str:
    """A small negative number would otherwise be shown as -0.00."""
    return f"{round(value, 2) + 0.0:.2f}"


def percent(share: float) -> str:
    """Unrounded, so that 99.99% is not shown as 100%."""
    return f"{100 * share:.10g}%"


def p_text(p: float, name: str = "", draws: int = 0) -> str:
    """A p-value for a table, or with its ``name`` for a sentence.

    One from so many random ``draws`` cannot be less than the share of one of them.
    """
    if draws and math.isclose(p * (draws + 1), 1):
        return f"{name}at most {p:.2g}"
    return f"{name}< 0.0001" if p < 1e-4 else f"{name}{'= ' if name else ''}{p:.2g}"


def not_a_formula(value: object) -> object:
    """An apostrophe in front keeps a cell text. Removing one apostrophe gives the text back."""
    if isinstance(value, pd.Timestamp):
        return label_text(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(_ESCAPED) else value


def label_text(label: object) -> str:
    """A date without the midnight that pandas adds to it."""
    return str(label).removesuffix(" 00:00:00")


def capitalised(text: str) -> str:
    """With a capital first letter. ``str.capitalize`` would lower all others."""
    return text[:1].upper() + text[1:]


def counted(number: int, one: str, several: str = "") -> str:
    """Such as "1 pair was" or "1,200 pairs were". Without ``several``, an s is added."""
    if number == 1:
        return f"1 {one}"
    return f"{number:,} {several or one + 's'}"


def in_words(texts: Sequence[str]) -> str:
    """Such as "sex, age and rank"."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def some(names: Sequence[object]) -> str:
    """The first few names, for a message."""
    shown = [repr(name) for name in names[:_NAMED]]
    return ", ".join(shown) + (" and more" if len(names) > _NAMED else "")


def as_html(title: str, text: str, table: pd.DataFrame, rows: int = _ROWS) -> str:
    """A heading, a paragraph and a table's first rows. Names stay text, for MathJax too."""
    shown = (
        table.head(rows).to_html(index=False, float_format=short_number, na_rep="")
        if len(table)
        else ""
    )
    more = f"<p>The first {rows} of {len(table):,} rows.</p>" if len(table) > rows else ""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(title)}</h4>'
        f"<p>{escape(text)}</p>{shown}{more}</div>"
    )
