"""Periods in which an individual was clearly away: for a season, or with another troop.

Between its first sighting and its last it counts as present. While it is away, that would make it
look unsociable.
"""

import numpy as np

from .._arrays import group_rows, run_starts
from ..opportunity import SamplingEffort
from ..signal import MultiplexSignal, by_level

_SURPRISE = 7
"""An individual who was there goes unseen for so long with a chance of ``exp(-7)``, or 0.1%."""
_FEWEST_HOSTS, _USUALLY_OUTSIDE = 3, 0.2


def with_another_group(signal: MultiplexSignal, part: np.ndarray) -> np.ndarray:
    """``[T, n]``: who was mostly seen with other groups, while the rest of its own was not."""
    n = len(part)
    found = np.zeros((len(signal), n), dtype=bool)
    for t in range(len(signal)):
        pairs = signal.pairs_at(t)
        is_outside = part[pairs.a] != part[pairs.b]
        counts = by_level(pairs.values).sum(axis=1, dtype=float)
        total = pairs._replace(values=counts).strength(n)
        share = pairs._replace(values=counts * is_outside).strength(n) / total.clip(min=1e-300)
        hosts = pairs._replace(values=is_outside).strength(n)
        for members in group_rows(part):
            seen = members[total[members] > 0]
            if len(seen) and np.median(share[seen]) < _USUALLY_OUTSIDE:
                found[t, seen] = (share[seen] > 0.5) & (hosts[seen] >= _FEWEST_HOSTS)
    return found


def unseen_for_long(sampling: SamplingEffort, part: np.ndarray) -> np.ndarray:
    """``[T, n]``: under focal sampling, the runs of periods in which one was clearly away."""
    signal, amounts, is_present = sampling.signal, sampling.amounts, sampling.is_present
    partners = np.zeros(amounts.shape)
    for t in range(len(signal)):
        pairs = signal.pairs_at(t)
        partners[t] = pairs._replace(values=np.ones(len(pairs.a))).strength(len(part))
    number = part + 1  # Those who are left out have -1.
    present = np.array([np.bincount(number, row)[number] for row in is_present])
    followed = np.array([np.bincount(number, row)[number] for row in amounts])
    chances = (amounts * (present - 1) + followed - amounts) * is_present
    is_unseen = is_present & (partners == 0) & (amounts == 0)

    found = np.zeros_like(is_unseen)
    for node in np.flatnonzero(is_unseen.any(axis=0) & (chances.sum(axis=0) > 0)):
        starts = run_starts(is_unseen[:, node])
        share = np.add.reduceat(chances[:, node], starts) / chances[:, node].sum()
        # The chance that none of its partners fell in the run. Each counts once in a period.
        surprise = -partners[:, node].sum() * np.log((1 - share).clip(min=1e-9))
        lengths = np.diff(starts, append=len(is_unseen))
        found[:, node] = is_unseen[:, node] & np.repeat(surprise > _SURPRISE, lengths)
    return found
