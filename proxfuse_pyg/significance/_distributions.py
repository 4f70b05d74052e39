"""Successes in independent trials with unequal chances: how many, and how many in a row.

Small probabilities are sums of positive terms, and never differences, so they keep their digits.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import ArgumentError


def count_distribution(p: ArrayLike) -> np.ndarray:
    """The chances of 0 to T successes, given the T trials' chances (the Poisson binomial).

    Args:
        p: ``[T]`` each trial's chance of success.

    Returns:
        ``[T + 1]`` probabilities, which sum to 1.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.count_distribution([0.5, 0.5, 0.5]).tolist()
        [0.125, 0.375, 0.375, 0.125]
    """
    mass = np.ones(1)
    for chance in _checked(p):
        mass = np.convolve(mass, [1 - chance, chance])
    return mass


def duration_distribution(p: ArrayLike) -> np.ndarray:
    """The chances that the longest run of successes is 0 to T, given the T trials' chances.

    Args:
        p: ``[T]`` each trial's chance of success, in time order.

    Returns:
        ``[T + 1]`` probabilities, which sum to 1.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.duration_distribution([0.5, 0.5, 0.5]).tolist()
        [0.125, 0.5, 0.25, 0.125]
    """
    mass = np.ones((1, 1))  # [current run, longest run]
    for seen, chance in enumerate(_checked(p), 1):
        after = np.zeros((seen + 1, seen + 1))
        after[0, :-1] = (1 - chance) * mass.sum(axis=0)
        after[1:, :-1] = chance * np.triu(mass, 1)
        after[range(1, seen + 1), range(1, seen + 1)] += chance * mass.diagonal()
        mass = after
    return mass.sum(axis=0)


def count_tail(chances: np.ndarray, least: np.ndarray) -> np.ndarray:
    """For each column of trials, the chance of its ``least`` or more successes."""
    return count_tails(chances, int(least.min()), int(least.max()))[least, np.arange(len(least))]


def count_tails(chances: np.ndarray, fewest: int, most: int) -> np.ndarray:
    """Row k holds each column's chance of k or more successes, for k from fewest to most."""
    tails = np.zeros((most + 1, chances.shape[1]))
    tails[0] = 1
    for trial, (chance, failure) in enumerate(zip(chances, 1 - chances, strict=True)):
        # Only counts that have been reached, and from which the fewest can still be reached.
        low, high = max(1, fewest - len(chances) + trial + 1), min(most, trial + 1) + 1
        gained = chance * tails[low - 1 : high - 1]
        tails[low:high] *= failure
        tails[low:high] += gained
    return tails


def duration_tail(chances: np.ndarray, least: int) -> np.ndarray:
    """For each column of trials, the chance of a run of ``least`` or more successes.

    The first such run starts at the first trial, or after a failure with no such run before it.
    """
    starts = len(chances) - least + 1
    first_run = np.ones((starts, chances.shape[1]))
    for offset in range(least):
        first_run *= chances[offset : offset + starts]
    first_run[1:] *= 1 - chances[: starts - 1]
    for start in range(1, starts):
        if start > least:
            first_run[start] *= 1 - first_run[start - least - 1]
        first_run[start] += first_run[start - 1]
    return first_run[-1]


def _checked(p: ArrayLike) -> np.ndarray:
    chances = np.asarray(p, dtype=float)
    if chances.ndim != 1 or not ((chances >= 0) & (chances <= 1)).all():
        raise ArgumentError(f"p must be a sequence of chances from 0 to 1; got {p!r}")
    return chances
