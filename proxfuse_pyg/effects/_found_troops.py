"""Whether the effects must be found within troops that nobody gave, and what that hides."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._notes import Doubt, Slot, option
from ..signal import MultiplexSignal
from ..terms import OwnTerm, PairTerm
from ..troops import FindSets, named_sets, sets_that_hardly_meet
from ._exceptions import is_clear
from ._pair_levels import FittedCounts
from ._sentences import ALL

_ENOUGH_EXPECTED, _UNEXPLAINED = 30, 0.5
"""Sets that meet less than half as much as the model has it are not explained by its terms."""
_ALL_BUT_THE_SAME = 0.8
"""A term that has this correlation with being of two troops names them, but for a few members."""


def needs_troops(fitted: FittedCounts, terms: list[PairTerm | OwnTerm], troop: np.ndarray) -> bool:
    """Unless a term accounts for these ``[T, n]`` troops, or all but names them."""
    is_between = _is_between(fitted, troop)
    for term in [term for term in terms if isinstance(term, PairTerm) and not term.is_hidden]:
        both = pd.DataFrame({"term": term.values[fitted.a, fitted.b], "apart": is_between})
        if abs(both.corr().iloc[0, 1]) >= _ALL_BUT_THE_SAME:
            return False
    return _is_unexplained(fitted, is_between, 0)


def lost_within(across: pd.DataFrame, within: pd.DataFrame) -> list[str]:
    """The terms that are clear over all pairs, and not within the troops."""
    is_lost = (across["level"] == ALL) & is_clear(across) & ~is_clear(within)
    return across["term"][is_lost].unique().tolist()


def about_hidden_groups(
    signal: MultiplexSignal, troop: np.ndarray, fitted: FittedCounts, sets: FindSets | None
) -> Iterator[str]:
    """Sets within the ``[T, n]`` troops that hardly meet, unless a term accounts for them."""
    number = sets() if sets else sets_that_hardly_meet(signal, troop)
    if _is_unexplained(fitted, _is_between(fitted, number[None]), _ENOUGH_EXPECTED):
        yield Doubt(
            "For all or a part of the study, the individuals fall into sets that hardly meet (",
            Slot("sets", named_sets(signal.node_names, number)),
            "). A term that goes with these sets, as "
            "kinship goes with troops, looks like a preference. To compare pairs inside them, name "
            "their attribute with ",
            option("within", python="groups= (in analyze, within=)"),
            ".",
        )


def _is_between(fitted: FittedCounts, set_of: np.ndarray) -> np.ndarray:
    """The pairs that were of two of the ``[T, n]`` sets in most periods."""
    periods_apart = np.zeros(len(fitted.a))
    for now in set_of:
        a, b = now[fitted.a], now[fitted.b]
        periods_apart += (a != b) & (a >= 0) & (b >= 0)
    return periods_apart > len(set_of) / 2


def _is_unexplained(fitted: FittedCounts, is_between: np.ndarray, enough: float) -> bool:
    observed, expected = fitted.counts[is_between].sum(), fitted.means[is_between].sum()
    return bool(expected >= enough and observed <= _UNEXPLAINED * expected)
