"""The small tables that stand under the one-line answers."""

import math
from typing import NamedTuple

import pandas as pd

from .._html import capitalised, decimals, percent, short_number
from ..effects import ALL, Effects, stands_out
from ..ties import Ties

_NAMED = 5
_LEAST_AFFINITY = 0.005
"""Any less is shown as 0.00."""


class Row(NamedTuple):
    cells: list[str]
    is_clear: bool = False
    """Whether it is shown in bold, as beyond chance. Ties have a heading that says so."""


class SmallTable(NamedTuple):
    headings: list[str]
    rows: list[Row]
    note: str


def leading_pairs(ties: Ties) -> pd.DataFrame:
    """The strongest ties. Without any, the pairs that come nearest."""
    rows = ties.significant()
    if rows.empty:
        is_above_chance = (ties.pairs["affinity"] > _LEAST_AFFINITY) & (ties.pairs["ratio"] > 1)
        rows = ties.pairs[is_above_chance].nlargest(_NAMED, "affinity")
    return rows.head(_NAMED)


def ratio_interval(low: float, high: float) -> str:
    """A pair that is expected next to nothing can have a ratio without an upper end."""
    if math.isnan(low):
        return ""
    if math.isinf(high):
        return f"{low:.1f} or more"
    return f"{low:.1f} to {high:.1f}" if high < 100 else f"{low:.1f} to {high:,.0f}"


def table_of_ties(ties: Ties) -> SmallTable:
    rows = []
    for pair in leading_pairs(ties).itertuples():
        interval = ratio_interval(pair.ratio_low, pair.ratio_high)
        cells = [f"{pair.a} and {pair.b}", f"{pair.ratio:.1f}", interval]
        rows.append(Row(cells))
    which = "Strongest ties"
    if not ties.num_testable:
        which = "Highest affinity, untested"
    elif not ties.pairs["significant"].any():
        which = "Highest affinity, but no tie"
    note = (
        f"A tie is together at least {ties.least_ratio:g} times as much as it would be without a "
        "preference, and too steadily for chance."
    )
    return SmallTable([which, "Times as much", _interval_of(ties.confidence)], rows, note)


def table_of_effects(effects: Effects) -> SmallTable:
    rows = []
    overall = effects.table[effects.table["level"] == ALL]
    for (_, row), is_clear in zip(
        overall.iterrows(), stands_out(overall, effects.confidence), strict=True
    ):
        interval = f"{_number(row['low'])} to {_number(row['high'])}"
        if math.isnan(row["ratio"]):
            interval = "cannot be told"
        cells = [_subject(effects, row), _number(row["plain_ratio"]), _number(row["ratio"])]
        rows.append(Row([*cells, interval], is_clear))
    headings = ["Times as often", "Plain", "Adjusted", _interval_of(effects.confidence)]
    note = "1 is no effect, and bold is beyond chance"
    if (tested := overall["ratio"].count()) > 1:
        note += f", given that {tested:,} were tested"
    note += ". The adjustment is for the individuals involved, and for the other terms."
    if effects.table["level"].nunique() > 2:
        note += " The levels are added up."
    return SmallTable(headings, rows, note)


def _subject(effects: Effects, row: pd.Series) -> str:
    """A term in words, with its classes or its unit."""
    term = row["term"]
    words = effects.terms[term].kind.words_at(row["is_directed"])
    text = words.heading.format(effects.subjects[term])
    if row["class"]:
        text += f", {row['class']} against {row['against']}"
    elif not effects.is_binary[term]:
        text = f"{text.removesuffix(',')}, for each {row['unit']:,.10g} more"
    return capitalised(text)


def table_of_reciprocity(table: pd.DataFrame, confidence: float) -> SmallTable:
    rows = []
    for row in table.dropna(subset="low").itertuples():
        interval = f"{decimals(row.low)} to {decimals(row.high)}"
        cells = [str(row.level), decimals(row.correlation), interval]
        rows.append(Row(cells, row.low > 0 or row.high < 0))
    note = "The correlation is between a pair's two directions. Bold is beyond chance."
    return SmallTable(["Level", "Correlation", _interval_of(confidence)], rows, note)


def _interval_of(confidence: float) -> str:
    return f"{percent(confidence)} interval"


def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    return "∞" if math.isinf(value) else short_number(value)
