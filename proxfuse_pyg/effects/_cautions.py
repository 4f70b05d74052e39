"""Two effects that a design can make by itself, and that no fit can tell from real ones."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._arrays import quotient
from .._notes import option
from .._spelling import fold
from ..side_files import SideFiles, find_attribute
from ..signal import Direction, MultiplexSignal
from ..terms import Term
from ._exceptions import is_clear
from ._sentences import ALL

_LIKE_THE_WINS = 0.8
"""A rank that was fitted to the contests has at least about this correlation with their wins."""
_NAME_OF_A_RANK = re.compile(
    r"rank|dominan|hierarch|david|status|(?<![a-z])(elo|ds|normds)(?![a-z])"
)
_NAME_OF_KINSHIP = re.compile(r"(?<![a-z])kin(?!d)|related")


def cautions_on(
    table: pd.DataFrame, terms: list[Term], signal: MultiplexSignal, side_files: SideFiles
) -> Iterator[tuple[str, str]]:
    """A term and a sentence, for the clear ones that are concerned."""
    clear = table[(table["level"] == ALL) & is_clear(table)]
    for term in terms:
        ratios = clear["ratio"][clear["term"] == term.text]
        if len(ratios) and _may_be_fitted_rank(term, signal, side_files):
            text = (
                f"If {term.column} was worked out from these same acts, this follows from that "
                "alone, even where the winners are drawn by lot."
            )
            yield term.text, text
        elif (ratios > 1).any() and _is_kinship(term) and not _allows_for_ranges(terms, side_files):
            yield (
                term.text,
                (
                    "Kin whose ranges are neighbouring meet more without any liking. To allow for "
                    "that, give the overlap of ranges as a term in "
                    + option("pairs")
                    + ", or as "
                    + option("exposure")
                    + "."
                ),
            )


def _may_be_fitted_rank(term: Term, signal: MultiplexSignal, side_files: SideFiles) -> bool:
    individuals, direction = side_files.individuals, signal.direction()
    if not (term.kind.needs_direction and term.column and individuals and direction):
        return False
    if _NAME_OF_A_RANK.search(fold(term.column)):
        return True
    values = pd.to_numeric(find_attribute(individuals.table, term.column), errors="coerce")
    both = pd.DataFrame(
        {"value": values.to_numpy(float), "won": _share_given(direction, len(values))}
    )
    return bool(abs(both.corr("spearman").iloc[0, 1]) >= _LIKE_THE_WINS)


def _share_given(direction: Direction, num_nodes: int) -> np.ndarray:
    """``[n]`` the share of each one's acts in which it was the giver, or NaN."""
    giver, receiver, _, counts = np.hstack(list(direction.entries))
    given, received = (
        np.bincount(x.astype(np.int64), counts, num_nodes) for x in (giver, receiver)
    )
    return quotient(given, given + received, np.nan)


def _is_kinship(term: Term) -> bool:
    if term.column is None:
        return bool(_NAME_OF_KINSHIP.search(fold(term.text)))
    return "parents" in term.kind.suits


def _allows_for_ranges(terms: list[Term], side_files: SideFiles) -> bool:
    """Any other table of pairs may be their overlap."""
    has_other_table = any(term.column is None and not _is_kinship(term) for term in terms)
    return has_other_table or side_files.exposure is not None
