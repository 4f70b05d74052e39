"""What was left out of the effects, and what to doubt about them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._html import counted, short_number, some
from .._notes import Doubt
from .._types import Label
from ..terms import in_a_sentence
from ._sentences import ALL
from ._stretches import Level

FEWEST_IN_A_PART = 4
"""Three individuals' totals fix all three of their pairs, which leaves nothing to compare."""
_MANY_MISSING = 0.25


def about_left_out(levels: list[Level]) -> Iterator[str]:
    if between := sum(level.between_parts for level in levels):
        yield (
            f"The effects compare pairs within groups, so they leave out a count of "
            f"{short_number(between)} between members of different groups."
        )
    if unwatched := sum(level.unwatched for level in levels):
        yield (
            f"The effects leave out a count of {short_number(unwatched)} for pairs that had no "
            "effort in the period in which they were seen."
        )


def about_absences(names: list[Label]) -> Iterator[str]:
    if names:
        yield (
            f"The effects count {counted(len(names), 'individual')} as away in periods when they "
            f"were unseen for far longer than chance allows: {some(names)}."
        )


def about_missing(table: pd.DataFrame, num_missing: int) -> Iterator[str]:
    if not num_missing:
        return
    left_out = counted(num_missing, "pair was", "pairs were")
    text = f"{left_out} left out of the effects for a missing value."
    used = table["pairs"].fillna(0).max()
    if num_missing < _MANY_MISSING * (num_missing + used):
        yield text
    else:
        yield Doubt(f"{text} So every term of pairs rests on only {used:,.0f}.")


def about_table(table: pd.DataFrame) -> Iterator[str]:
    seen = table[(table["observed"] > 0) | (table["level"] == ALL)]
    unwatched = list(map(str, seen["level"][seen["exposure"] == "expectation"].unique()))
    if ALL in unwatched:
        yield Doubt(
            "The effort is not known, so uneven watching of classes can look like an effect."
        )
    elif unwatched:
        yield (
            f"The effort is not known at the levels {', '.join(unwatched)}. The effects over all "
            "levels leave them out, since uneven watching can look like an effect there."
        )
    if seen["level"].nunique() <= 2:
        seen = seen[seen["level"] == ALL]  # One level says the same as all.
    for what, rows in [
        ("A class of pairs never met, so there is only a bound", seen["ratio"].isin([0, np.inf])),
        (
            "Too few were seen, or those compared differ too little, to tell a ratio",
            seen["ratio"].isna(),
        ),
    ]:
        if rows.any():
            yield f"{what} for {_cases(seen[rows])}."


def _cases(rows: pd.DataFrame) -> str:
    words = rows["term"].map(in_a_sentence)
    names = words.where(rows["class"] == "", words + " (“" + rows["class"] + "”)")
    found = []
    for name, levels in rows["level"].groupby(names, sort=False):
        places = ["all levels" if level == ALL else f"“{level}”" for level in levels]
        found.append(f"{name} at {', '.join(places)}")
    return "; ".join(found)
