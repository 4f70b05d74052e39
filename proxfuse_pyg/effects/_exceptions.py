"""Where a term's one overall ratio would mislead, because a level, an era or a class differs."""

from collections.abc import Iterator

import pandas as pd

from .._html import short_number
from ..significance import adjust
from ..terms import in_a_sentence
from ._sentences import ALL, named_rates


def at_levels(table: pd.DataFrame, confidence: float) -> Iterator[str]:
    """For each term, the closest level that has a clear ratio, apart from the overall interval."""
    for name, rows in _by_term(table):
        overall, levels = rows.iloc[-1], rows.iloc[:-1]
        if overall["exposure"] != "expectation":
            levels = levels[levels["exposure"] != "expectation"]  # Those may only show watching.
        is_apart = (levels["low"] > overall["high"]) | (levels["high"] < overall["low"])
        unlike = levels[is_apart & stands_out(levels, confidence)]
        if len(unlike):
            row = unlike.iloc[-1]
            ratio, low, high = (short_number(row[x]) for x in ("ratio", "low", "high"))
            yield f"At “{row['level']}” alone, {name} has a ratio of {ratio} ({low} to {high})."


def in_eras(by_era: pd.DataFrame, confidence: float) -> Iterator[str]:
    overall = by_era[by_era["level"] == ALL]
    for name, rows in _by_term(overall.assign(p_change=by_holm(overall["p_change"]))):
        if (rows["p_change"] <= 1 - confidence).any():
            ratios = ", then ".join(map(short_number, rows["ratio"].dropna()))
            yield f"The ratio for {name} differs by era: {ratios}."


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


def stands_out(rows: pd.DataFrame, confidence: float) -> pd.Series:
    """Whether each row is clear even among so many terms."""
    return is_clear(rows) & ~(rows["p_adjusted"] > 1 - confidence + 1e-12)


def by_holm(p: pd.Series) -> pd.Series:
    """Adjusted for the number of those that are known."""
    known = p.dropna().astype(float)
    adjusted = adjust(known.to_numpy(), "holm", known.to_numpy(), len(known), 0)
    return pd.Series(adjusted, known.index).reindex(p.index)


def _by_term(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for (term, name), rows in table.groupby(["term", "class"], sort=False):
        yield in_a_sentence(term) + f" (“{name}”)" * bool(name), rows
