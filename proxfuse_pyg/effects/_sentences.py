"""An effect in sentences that can be quoted: what was seen, what is left, and what was compared."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._html import capitalised, in_words, p_text, percent, short_number
from ..terms import Kind
from ._relabelling import RELABELLINGS

ALL = "all"
_RATES_NAMED = 6
_BASIS = {
    "expectation": "in the periods that they share",
    "sightings": "in the periods that they share",
    "given": "for the same exposure",
}


class Wording(NamedTuple):
    subject: str
    is_binary: bool
    kind: Kind
    others: list[str]
    """The terms that were fitted with it."""
    within: str
    confidence: float
    needs_direction: bool
    may_be_habit: bool
    """Whether the rows could have had a direction, which could explain the effect."""
    has_other_levels: bool
    """Whether some levels have no direction."""
    has_windows: bool = False
    """Whether the sighted groups were known, and so who was about at each time."""


class _Claim(NamedTuple):
    """The words around "so many times as often"."""

    before: str
    after: str
    adjusted: str
    """``before``, for a ratio that is not the one that was seen."""
    again: str
    """What stands for that once ``before`` has been said."""
    than: str
    """``after``, for "more or less often"."""


def sentence(rows: pd.DataFrame, rates: pd.DataFrame, wording: Wording) -> str:
    """From one term's rows of the table and of the classes."""
    texts = [_finding(one, rates, wording) for _, one in rows.groupby("class", sort=False)]
    return " ".join([*texts, *_scope(rows, wording)])


def short_sentence(row: pd.Series, wording: Wording) -> str:
    """A clause with one row's adjusted ratio. The caller says that it is adjusted."""
    claim = _claim(row, wording)
    size = short_number(row["ratio"])
    if row["ratio"] == 0:
        size = f"at most {short_number(row['high'])}"
    elif np.isinf(row["ratio"]):
        size = f"at least {short_number(row['low'])}"
    is_of_sightings = wording.kind.role != "pair" and row["exposure"] == "sightings"
    return (
        f"{claim.adjusted} {size} times as often{claim.after}"
        + ", for each sighting" * is_of_sightings
    )


def named_rates(rates: pd.DataFrame) -> str:
    """Each class of pair with its rate, or nothing if they are too many for a sentence."""
    if len(rates) > _RATES_NAMED:
        return ""
    named = zip(rates["class"], rates["rate"], strict=True)
    return ", ".join(f"{name} {short_number(rate)}" for name, rate in named)


def _times(ratio: float) -> str:
    """A rounded 1 would read as "1 times"."""
    return "1.00" if short_number(ratio) == "1" else short_number(ratio)


def _finding(rows: pd.DataFrame, rates: pd.DataFrame, wording: Wording) -> str:
    overall = rows.iloc[-1]
    claim, allowing = _claim(overall, wording), _allowing(overall, wording)
    plain = overall["plain_ratio"]
    has_plain, has_adjusted = np.isfinite(plain), not np.isnan(overall["ratio"])
    if not has_plain and not has_adjusted:
        return f"These data cannot tell whether {claim.before} more or less often{claim.than}."

    if not has_plain:
        size = _size(overall, claim.after, wording)
        return f"{capitalised(allowing)}, {claim.before} {size}{_at_closest(rows, wording)}."

    basis = _BASIS.get(overall["exposure"], "for the same effort")
    if wording.kind.role != "pair" and overall["exposure"] == "expectation":
        basis = "in the periods in which they are there"
    elif wording.kind.role != "pair" and overall["exposure"] == "sightings":
        basis = "for each sighting"
    seen = f"{capitalised(claim.before)} {_times(plain)} times as often{claim.after}, {basis}"
    if listed := named_rates(rates):
        way = ", in one direction" if overall["is_directed"] else ""
        seen += f" (count for an average pair{way}: {listed})"
    if not has_adjusted:
        return f"{seen}. These data cannot tell what is left of that after {allowing}."
    size = _size(overall, "", wording)
    return f"{seen}. {capitalised(allowing)}, {claim.again} {size}{_at_closest(rows, wording)}."


def _claim(row: pd.Series, wording: Wording) -> _Claim:
    subject, words = wording.subject, wording.kind.words_at(row["is_directed"])
    is_of_pairs = wording.kind.role == "pair"
    if not wording.is_binary:
        holders = "pairs in which" if is_of_pairs else "individuals whose"
        who, others = f"{holders} {subject} is larger by {row['unit']:,.10g}", ""
    elif is_of_pairs and row["class"]:
        who = f"pairs whose {subject} is “{row['class']}”"
        others = f"those whose {subject} is “{row['against']}”"
    elif is_of_pairs:
        who, others = subject, words.others
    else:
        who = f"individuals whose {subject} is “{row['class']}”"
        others = f"those whose {subject} is “{row['against']}”"
    return _Claim(
        before=words.plain.format(who),
        after=others and f" as {others}",
        adjusted=words.adjusted.format(who),
        again=words.again,
        than=others and f" than {others}",
    )


def _allowing(row: pd.Series, wording: Wording) -> str:
    text = "allowing for how sociable each individual is"
    others = wording.others
    if wording.kind.role != "pair":
        text = "allowing for who else was there"
        others = ["any liking for similar partners"] * (row["exposure"] != "expectation") + others
    elif row["is_directed"]:
        text = "allowing for how much each individual gives and receives"
    if others:
        text += f" and for {in_words(others)}"
    return text


def _size(row: pd.Series, against: str, wording: Wording) -> str:
    ratio, low, high = (_times(row[name]) for name in ("ratio", "low", "high"))
    level, p = percent(wording.confidence), p_text(row["p"], "p ", RELABELLINGS)
    if np.isnan(row["ratio"]):
        return "to a degree that these data cannot tell"
    if row["ratio"] == 0:
        return f"at most {high} times as often{against} ({level} bound, as a class never met; {p})"
    if np.isinf(row["ratio"]):
        return f"at least {low} times as often{against} ({level} bound, as a class never met; {p})"
    doubt = ", which chance could explain" if row["low"] <= 1 <= row["high"] else ""
    return f"{ratio} times as often{against} ({level} interval {low} to {high}; {p}{doubt})"


def _at_closest(rows: pd.DataFrame, wording: Wording) -> str:
    """The closest of the levels that are in the overall ratio, unless it is the only one."""
    levels = rows.iloc[:-1].query("observed > 0")
    if rows["exposure"].iloc[-1] != "expectation":
        levels = levels.query("exposure != 'expectation'")
    if len(levels) < 2:
        return ""
    closest = levels.iloc[-1]
    return f", and at the level “{closest['level']}” {_size(closest, '', wording)}"


def _scope(rows: pd.DataFrame, wording: Wording) -> list[str]:
    found = []
    if wording.within and wording.kind.role != "pair":
        found.append(f"Individuals were compared only with others of {wording.within}.")
    elif wording.within:
        found.append(f"Only pairs whose two members are of {wording.within} were compared.")
    if (rows["exposure"].tail(1) == "sightings").any() and wording.kind.role != "pair":
        found.append("This is about companions for each sighting, and not how often one is seen.")
    elif wording.has_windows:
        found.append(
            "The adjusted ratio is among those who were about at the same time. That understates a "
            "liking which is very strong, or which decides who is about."
        )
    is_unknown = rows["exposure"] == "expectation"
    if is_unknown.any() and not is_unknown.iloc[-1]:
        found.append("The levels for which the effort is not known are left out.")
    if wording.needs_direction and wording.has_other_levels:
        found.append("Only the levels that have a direction count.")
    if wording.may_be_habit:
        found.append(
            "Who gave and who received was not used, so one class's habit of giving could cause "
            "this."
        )
    return found
