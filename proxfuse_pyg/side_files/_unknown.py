"""The codes that people write for an attribute that they do not know.

Taken at their word, they make all founders the young of one mother, and all unsexed one sex.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence

from ..tables import fold, is_missing, to_number, words_for_unknown

_PARENT = re.compile(r"mother|father|parent|(?<![a-z])(mum|mom|dam|sire)(?![a-z])", re.IGNORECASE)
_UNLESS_A_CLASS = {"none", "nd", "u", "x"}
"""These can name a class, as in a column of injuries. Among amounts or IDs they cannot."""
_OF_PARENTS = {"founder", "immigrant", "wild"}
_WORDS_FOR_AN_ID = {"id", "s", "name", "code", "tag", "ring", "number", "no", "genetic", "social"}
_SEXES = {"f", "m", "female", "male"}
_DATE = re.compile(r"\w+[-./ ]\w+[-./ ]\d+.*|(18|19|20)\d\d(-\d\d)?")


def unknown_codes(column: str, cells: Sequence[str], ids: Sequence[str]) -> list[str]:
    """The cells of an attribute that stand for "not known".

    Args:
        column: The attribute's name.
        cells: Its text for each individual.
        ids: Those individuals' IDs, folded.
    """
    texts = {cell: fold(cell) for cell in cells if not is_missing(cell)}
    uses = Counter(texts[cell] for cell in cells if cell in texts)
    codes = words_for_unknown(uses)
    suspects = {text for text in uses if text not in codes and _may_be_a_code(text)}
    rest = set(uses) - codes - suspects

    if holds_parents(column, [cell if texts.get(cell) in rest else "" for cell in cells], ids):
        real_ids = _not_their_own(cells, ids)
        codes |= {text for text in suspects if not _could_be_an_id(text, rest | real_ids)}
        codes = (codes | _OF_PARENTS) - real_ids
    elif fold(column) in ("sex", "gender") or (rest and rest <= _SEXES):
        codes |= _beyond_two_sexes(suspects, rest)
    else:
        codes |= {text for text in suspects if _stands_out(text, uses[text], rest, suspects)}
    return sorted(cell for cell, text in texts.items() if text in codes)


def holds_parents(column: str, cells: Sequence[str], ids: Sequence[str]) -> bool:
    """Whether an attribute names each individual's mother or father. Arguments are as above.

    Its name may say so. Else most of its values must be others' IDs, and no mere numbers.
    """
    values = {fold(cell) for cell in cells if not is_missing(cell)}
    named = values & _not_their_own(cells, ids)
    return names_parents(column) or 2 * sum(not _is_number(text) for text in named) > len(values)


def _not_their_own(cells: Sequence[str], ids: Sequence[str]) -> set[str]:
    """The IDs that could be a parent's. Nobody is their own, so an ID used like that is a code."""
    return set(ids) - {own for own, cell in zip(ids, cells, strict=True) if fold(cell) == own}


def _number(text: str) -> float:
    return to_number(text.replace("\u2212", "-").replace(",", "."))


def _is_number(text: str) -> bool:
    return not math.isnan(_number(text))


def _may_be_a_code(text: str) -> bool:
    number = _number(text)
    is_nines = re.fullmatch(r"-?9+(\.9+)?", f"{number:.12g}") is not None
    return text in _UNLESS_A_CLASS or number in (0, -1) or is_nines


def names_parents(column: str) -> bool:
    """``mother_id`` does. ``mother_alive`` does not, and there 0 is a value like any other."""
    rest, found = _PARENT.subn(" ", column)
    return bool(found) and set(re.findall("[a-z]+", rest.lower())) <= _WORDS_FOR_AN_ID


def speaks_of_parents(column: str) -> bool:
    """``grandmother`` does too."""
    return _PARENT.search(column) is not None


def is_for_life(column: str) -> bool:
    """Whether a second value for one individual is likelier a slip than a change."""
    return names_parents(column) or fold(column) in ("sex", "gender")


def _could_be_an_id(text: str, others: set[str]) -> bool:
    """Among serial numbers that run past it, 99 may be a mother who is not in the study."""
    numbers = [_number(other) for other in others if _is_number(other)]
    return 0 < _number(text) < max(numbers, default=0) < 10 * _number(text) + 10


def _beyond_two_sexes(suspects: set[str], rest: set[str]) -> set[str]:
    """The sexes may be written 0 and 1, or -1 and 1. Then those are no codes."""
    if rest <= _SEXES and rest:
        return suspects
    likeliest_sexes = [text for text in ("0", "-1") if text in suspects]
    return suspects - set(likeliest_sexes[: max(2 - len(rest), 0)])


def _stands_out(text: str, uses: int, rest: set[str], suspects: set[str]) -> bool:
    """Whether a word or number that may be a code is unlike the ``rest`` of its column."""
    are_dates = bool(rest) and all(_DATE.fullmatch(other) for other in rest)
    if are_dates:
        return True
    amounts = [_number(other) for other in rest if _is_number(other)]
    if not _is_number(text):
        return len(amounts) == len(rest) > 1
    number = _number(text)
    if not amounts:
        # A lone other word may be the "yes" to a 0, and "1-2" is a class beside it.
        are_words = len(rest) > 1 and not any(other[0].isdigit() for other in rest)
        return are_words or (bool(rest) and abs(number) > 9)
    amounts += [0] * any(_number(other) == 0 for other in suspects)
    low, high = min(amounts), max(amounts)
    if number < 0:
        if number <= -9 and low - number > 5 * (high - low):
            return True
        # An amount that is otherwise never negative, unless it is a short scale around 0.
        return low >= 0 and (number <= -9 or high > 2 or low >= 1 < high)
    if number < 99:
        return False
    # One large value may be real. Several of just that size are not, unless 99 follows on 98.
    least_gap = max((high - low) / 4, 2) if uses > 1 else 5 * high
    return number - high > least_gap
