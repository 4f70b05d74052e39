"""From one period's observations to raw counts and repeats."""

from typing import NamedTuple

import numpy as np

from .._arrays import run_starts
from ..signal import Pairs, summed_acts


class Observations(NamedTuple):
    """Each entry puts one pair at one level on one occasion, ``amount`` times (by default once)."""

    a: np.ndarray
    b: np.ndarray
    level: np.ndarray
    occasion: np.ndarray
    amount: np.ndarray | None = None
    effort: np.ndarray | None = None
    """For a whole period, if the layout knows it: the entries of an ``Effort``."""
    records: np.ndarray | None = None
    """Likewise its records."""
    acts: np.ndarray | None = None
    """Likewise those of a ``Direction``, if the layout's observations are not its acts."""

    def take(self, rows: np.ndarray) -> "Observations":
        amount = None if self.amount is None else self.amount[rows]
        return Observations(
            self.a[rows], self.b[rows], self.level[rows], self.occasion[rows], amount
        )


def count(found: Observations, num_nodes: int, num_levels: int, repeats: bool) -> Pairs:
    """``raw`` counts the occasions with an observation, and ``repeats`` the rest."""
    # Pair, level and occasion become one key, so that one sort brings equal observations together.
    pair = np.minimum(found.a, found.b) * num_nodes + np.maximum(found.a, found.b)
    occasion = found.occasion - found.occasion.min() if repeats else 0
    num_occasions = int(np.max(occasion)) + 1
    pair_names = None
    if num_nodes**2 * num_levels * num_occasions >= 2**63:
        pair_names, pair = np.unique(pair, return_inverse=True)
    keys = (pair * num_levels + found.level) * num_occasions + occasion
    if found.amount is None:
        keys.sort()
        starts = run_starts(keys)
        amount = np.diff(starts, append=len(keys))
    else:
        # Amounts are summed in rising order, so that the order of rows cannot change the rounding.
        is_in_order = (keys[1:] > keys[:-1]).all()
        order = slice(None) if is_in_order else np.lexsort((found.amount, keys))
        keys = keys[order]
        starts = run_starts(keys)
        amount = np.add.reduceat(found.amount[order], starts)

    cells = keys[starts] // num_occasions
    starts = run_starts(cells)
    total = np.add.reduceat(amount, starts)
    pair, level = np.divmod(cells[starts], num_levels)
    firsts = run_starts(pair)
    row = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(pair)))
    # Single precision halves the memory, and holds whole numbers exactly up to 2**24.
    exact = found.amount is None and total.max() < 2**24
    shape = (len(firsts), num_levels, 2) if repeats else (len(firsts), num_levels)
    values = np.zeros(shape, dtype=np.float32 if exact else np.float64)
    if repeats:
        raw = np.add.reduceat(np.minimum(amount, 1), starts)
        values[row, level, 0], values[row, level, 1] = raw, total - raw
    else:
        values[row, level] = total
    pair = pair[firsts] if pair_names is None else pair_names[pair[firsts]]
    return Pairs(pair // num_nodes, pair % num_nodes, values)


def acts(found: Observations, levels: list[int]) -> np.ndarray:
    """The entries of a ``Direction``, for the levels at which ``a`` is the giver."""
    if found.acts is not None:
        return found.acts
    found = found.take(np.flatnonzero(np.isin(found.level, levels)))
    amount = np.ones(len(found.a)) if found.amount is None else found.amount
    return summed_acts(found.a, found.b, found.level, amount)
