"""Where a term's one overall ratio would mislead, because a level, an era or a class differs."""

from collections.abc import Iterator

import pandas as pd

from .._html import short_number
from ._sentences import ALL, named_rates


def at_levels(table: pd.DataFrame) -> Iterator[str]:
    """For each term, the closest level that has a clear ratio, apart from the overall interval."""
    for name, rows in _by_term(table):
        overall, levels = rows.iloc[-1], rows.iloc[:-1]
        if overall["exposure"] != "expectation":
            levels = levels[levels["exposure"] != "expectation"]  # Those may only show watching.
        is_apart = (levels["low"] > overall["high"]) | (levels["high"] < overall["low"])
        unlike = levels[is_apart & is_clear(levels)]
        if len(unlike):
            row = unlike.iloc[-1]
            ratio, low, high = (short_number(row[x]) for x in ("ratio", "low", "high"))
            yield f"At “{row['level']}” alone, {name} has a ratio of {ratio} ({low} to {high})."


def in_eras(by_era: pd.DataFrame, confidence: float) -> Iterator[str]:
    for name, rows in _by_term(by_era[by_era["level"] == ALL]):
        if (rows["p_change"] <= 1 - confidence).any():
            ratios = ", then ".join(map(short_number, rows["ratio"].dropna()))
            yield f"The ratio of {name} differs by era: {ratios}."


def against_the_plain(table: pd.DataFrame, classes: pd.DataFrame) -> Iterator[str]:
    """For each clear effect that is below 1 where its plain ratio is above, or the reverse."""
    overall = table[(table["level"] == ALL) & is_clear(table)]
    for name, rows in _by_term(overall):
        row = rows.iloc[0]
        if (row["ratio"] - 1) * (row["plain_ratio"] - 1) < 0:
            text = f"For {name}, the plain ratio points the other way"
            if rates := named_rates(classes[classes["term"] == row["term"]]):
                text += f" (count for an average pair: {rates})"
            yield f"{text}."


def is_clear(rows: pd.DataFrame) -> pd.Series:
    """Whether each row's interval leaves out 1."""
    return (rows["low"] > 1) | (rows["high"] < 1)


def _by_term(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for (term, name), rows in table.groupby(["term", "class"], sort=False):
        yield (f"{term} for “{name}”" if name else term), rows
