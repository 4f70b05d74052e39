"""Individuals who clearly came or left in the middle of a period, as by a birth or a death.

Two infants of one season share all of their short year, and an infant shares none of it with one
who died in spring. Counted in whole periods, that looks like a preference for peers.
"""

from collections.abc import Iterator

import numpy as np

from .._arrays import distinct, run_starts
from .._types import PartialPeriod
from ..tables import Clock, Ids
from ._layout import Columns

_FEWEST_MOMENTS, _TIMES_THE_LONGEST_GAP = 5, 3
"""By chance, at most 3% of those who never left are unseen for so long at one end of a study."""


def partial_periods(
    ids: Ids, columns: Columns, clock: Clock, times: np.ndarray
) -> list[PartialPeriod]:
    """Time is counted in the moments at which anybody was observed, so field seasons do no harm."""
    moments, moment = np.unique(times, return_inverse=True)
    period, labels = clock.periods(moments)
    if len(labels) == len(moments):
        return []
    period_starts, period_sizes = run_starts(period), np.bincount(period)

    found: dict[tuple[int, int], PartialPeriod] = {}
    for node, seen, bound, end in _bounds(_sightings(ids, columns, moment), len(moments)):
        t = period[seen]
        share = round(float((bound - period_starts[t]) / period_sizes[t]), 3)
        if 0 < share < 1:
            whole = PartialPeriod(id=ids.names[node], period=labels[t], start=0, stop=1)
            entry = found.setdefault((node, t), whole)
            entry["start" if end == "first" else "stop"] = share
    return [found[key] for key in sorted(found)]


def _sightings(ids: Ids, columns: Columns, moment: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node with each moment at which a row names it, once and sorted."""
    size, keys = moment.max() + 1, [np.zeros(0, dtype=np.int64)]
    keys += [ids.single(column) * size + moment for column in columns.ids]
    for column in columns.id_lists:
        rows, nodes = ids.listed(column)
        keys.append(nodes * size + moment[rows])
    found = distinct(np.concatenate(keys))
    return np.divmod(found[found >= 0], size)


def _bounds(
    sightings: tuple[np.ndarray, np.ndarray], num_moments: int
) -> Iterator[tuple[int, int, float, str]]:
    """A node, its first or last moment, when it probably came or left, and which of the two."""
    node, moment = sightings
    if not len(node):
        return
    starts = run_starts(node)
    sizes = np.diff(starts, append=len(node))
    first, last = moment[starts], moment[starts + sizes - 1]
    gaps = np.diff(moment, prepend=0).astype(float)
    gaps[starts] = 0
    too_long = _TIMES_THE_LONGEST_GAP * np.maximum.reduceat(gaps, starts)
    # From a random moment, this is the mean wait for the next sighting, less that moment itself.
    wait = (np.add.reduceat(gaps**2, starts) / (last - first).clip(min=1) - 1) / 2

    is_often_seen = sizes >= _FEWEST_MOMENTS
    for k in np.flatnonzero(is_often_seen & (first > too_long)):
        yield node[starts[k]], first[k], first[k] - wait[k], "first"
    for k in np.flatnonzero(is_often_seen & (num_moments - 1 - last > too_long)):
        yield node[starts[k]], last[k], last[k] + 1 + wait[k], "last"
