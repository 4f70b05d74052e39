"""Array idioms for sorted keys and groups."""

import numpy as np
import pandas as pd


def run_starts(*columns: np.ndarray) -> np.ndarray:
    """Positions at which a row of the columns differs from the row before."""
    new = np.zeros(len(columns[0]), dtype=bool)
    new[:1] = True
    for column in columns:
        new[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(new)


def distinct(keys: np.ndarray) -> np.ndarray:
    """The sorted distinct integers. Sorting beats the hash table of ``np.unique`` on long input."""
    keys = np.sort(keys)
    return keys[run_starts(keys)]


def spans(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """``range(start, start + length)`` for each start and length, joined."""
    return np.arange(lengths.sum()) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)


def pairs_within(groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All positions ``i < j`` that hold the same value of the sorted array."""
    position = np.arange(len(groups))
    later = np.searchsorted(groups, groups, side="right") - position - 1
    return np.repeat(position, later), spans(position + 1, later)


def locate(keys: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether each wanted value is among the sorted keys, and where those that are stand."""
    position = np.searchsorted(keys, wanted)
    found = position < len(keys)
    found[found] = keys[position[found]] == wanted[found]
    return found, position[found]


def one_observation(counts: np.ndarray, has_zeros: bool) -> float:
    """What a single observation amounts to, in whichever unit these positive counts are.

    Where some pairs have none, others have just one. Where all have many, the smallest count
    says nothing, and the smallest step between two counts does.
    """
    values = np.unique(counts)
    if not len(values):
        return 1.0
    if has_zeros:
        return float(values[0])
    steps = np.diff(values, prepend=0)
    # Measurements such as hours have no step, and the same sum may differ in its last digits.
    return float(max(steps[steps > 1e-6 * values].min(), values[0] / 100))


def group_rows(labels: np.ndarray) -> list[np.ndarray]:
    """The positions that hold each distinct label, in the labels' sorted order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, run_starts(labels[order])[1:]) if len(order) else []


def combined(*columns: np.ndarray) -> np.ndarray:
    """A number for each distinct combination of the columns' values, in order of appearance."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, values = pd.factorize(column)
        key = pd.factorize(key * len(values) + codes)[0]
    return key


def quotient(above: np.ndarray, below: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    """``above / below``, and ``otherwise`` where there is nothing to divide by."""
    return np.divide(above, below, np.full(np.shape(below), otherwise, float), where=below > 0)


def first_to_last(is_seen: np.ndarray) -> np.ndarray:
    """``[T, n]``: true from each column's first true row to its last."""
    has_come = np.logical_or.accumulate(is_seen, axis=0)
    has_not_left = np.logical_or.accumulate(is_seen[::-1], axis=0)[::-1]
    return has_come & has_not_left
