"""Pairs that a table lists from both sides, as A-B and as B-A, at one time."""

import numpy as np

from .._arrays import run_starts
from .._notes import Note, option, passing
from ..tables import Table

MIRRORED = "pair listed both ways"


def mirrored_rows(a: np.ndarray, b: np.ndarray, times: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The mask of rows that repeat a row from the other side. Of two, the farther is marked."""
    mirrored, backward = np.zeros(len(a), dtype=bool), a > b
    if backward.all() or not backward.any():
        return mirrored
    pair = np.minimum(a, b) << 32 | np.maximum(a, b)
    order = np.lexsort((-level, backward, pair, times))
    # Each side's closest row goes with the other side's closest, and so on down.
    starts = run_starts(times[order], pair[order], backward[order])
    rank = np.empty(len(a), dtype=np.int64)
    rank[order] = np.arange(len(a)) - np.repeat(starts, np.diff(starts, append=len(a)))
    order = np.lexsort((-level, rank, pair, times))
    mirrored[np.delete(order, run_starts(times[order], pair[order], rank[order]))] = True
    return mirrored


def mirrored_totals(
    table: Table,
    column: str,
    a: np.ndarray,
    b: np.ndarray,
    times: np.ndarray,
    totals: np.ndarray,
    count_once: bool | None,
) -> np.ndarray:
    """The mask of rows to leave out: by default the B-A rows whose totals equal those of A-B.

    With ``count_once``, the side with the smaller totals goes even if the two differ.
    """
    if count_once is False or not len(a):
        return np.zeros(len(a), dtype=bool)
    low, high, backward = np.minimum(a, b), np.maximum(a, b), a > b
    order = np.lexsort((*totals.T, high, low, times))
    starts = run_starts(times[order], low[order], high[order])
    group = np.empty(len(a), dtype=np.int64)
    group[order] = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(a)))
    up, down = (
        np.add.reduceat((totals * side[:, None])[order], starts) for side in (~backward, backward)
    )
    if count_once:
        forward_wins = (up.sum(axis=1) >= down.sum(axis=1))[group]
        return np.where(forward_wins, backward, ~backward)
    equal = (up == down).all(axis=1)
    unequal = ~equal & up.any(axis=1) & down.any(axis=1)
    problem = "is in a pair listed both ways with different counts, which were added up"
    table.warn(column, unequal[group], problem + ". See " + option("count_once"))
    problem = Note(
        "is in a pair listed both ways with the same counts, which count once. If the first gave "
        "and the second received, ",
        passing("directed", True),
        "; ",
        option("count_once", True),
        " confirms this reading. If they are of different scans, name that column with ",
        option("scan"),
    )
    # Where every pair is mirrored, the table is plainly a symmetric one.
    if not equal.all():
        table.warn(column, equal[group] & backward, problem)
    return equal[group] & backward
