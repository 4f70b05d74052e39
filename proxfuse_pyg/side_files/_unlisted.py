"""The pairs that a table does not list. One of relatives lists only relatives."""

from collections.abc import Sequence

import numpy as np

from .._arrays import distinct
from .._checks import InputError
from .._html import counted
from .._notes import Note, side_key
from ..tables import Table, fold, to_number
from ._table import SideTable

NOT_LISTED = "not listed"
"""Their class, in a table of words."""


def unlisted_value(
    side: SideTable, table: Table, ends: Sequence[str], value: str, are_words: bool
) -> float:
    """Their number, or NaN if they have no value. Among words, any number stands for a class."""
    n = side.signal.num_nodes
    a, b = np.sort([table.apply(end, side.node, np.int64) for end in ends], axis=0)
    num_listed, num_pairs = len(distinct((a * n + b)[(a >= 0) & (a != b)])), n * (n - 1) // 2
    others = counted(num_pairs - num_listed, "pair that is", "pairs that are") + " not listed"
    if (given := side.source.keys.get("unlisted")) is not None:
        number = _given(side, str(given), are_words)
        table.remarks.append(f"For the {others}: {'no value' if np.isnan(number) else given}.")
        return number

    has_zero = table.apply(value, lambda cell: to_number(cell.replace(",", ".")) == 0)
    if 2 * num_listed >= num_pairs or (has_zero & (a != b)).any():
        return np.nan
    taken = "a class of their own" if are_words else "0"
    table.warnings.append(
        Note(
            f"{side.name} lists only {num_listed:,} of {num_pairs:,} pairs, and none with 0, so "
            f"the {others} count as {taken}. If their values are not known, ",
            side_key("unlisted", "unknown", is_order=True),
            "; ",
            side_key("unlisted", NOT_LISTED if are_words else 0),
            " confirms this reading.",
        )
    )
    return 0


def _given(side: SideTable, text: str, are_words: bool) -> float:
    if fold(text) == "unknown":
        return np.nan
    number = 0 if are_words else to_number(text)
    if np.isnan(number):
        problem = f' is a number or "unknown"; got {text!r}.'
        raise InputError(f"{side.name}: " + side_key("unlisted") + problem, option="unlisted")
    return number
