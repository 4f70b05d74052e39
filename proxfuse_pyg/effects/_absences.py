"""Periods in which an individual was clearly away, as for a season.

Between its first sighting and its last it counts as present. While it is away, that would make it
look unsociable.
"""

import numpy as np

from .._arrays import run_starts
from ..opportunity import SamplingEffort

_SURPRISE = 7
"""An individual who was there goes unseen for so long with a chance of ``exp(-7)``, or 0.1%."""


def unseen_for_long(sampling: SamplingEffort) -> np.ndarray:
    """``[T, n]``: under focal sampling, the runs of periods in which one was clearly away."""
    signal, amounts, is_present = sampling.signal, sampling.amounts, sampling.is_present
    partners = np.zeros(amounts.shape)
    for t in range(len(signal)):
        pairs = signal.pairs_at(t)
        partners[t] = pairs._replace(values=np.ones(len(pairs.a))).strength(signal.num_nodes)

    def in_its_troop(values: np.ndarray) -> np.ndarray:
        by_period = zip(sampling.troop, values, strict=True)
        return np.array([np.bincount(troop, row)[troop] for troop, row in by_period])

    present, followed = in_its_troop(is_present), in_its_troop(amounts)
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
