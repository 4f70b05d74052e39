"""The parts of a study that never meet, such as several troops in one file."""

from typing import NamedTuple

import numpy as np

from .._arrays import combined, distinct, group_rows
from .._types import Label
from ._multiplex import MultiplexSignal

_PARTS_NAMED = 4


class Parts(NamedTuple):
    number: np.ndarray
    """``[n]`` each individual's part, from 0. No chain of partners joins two parts."""
    is_stray: np.ndarray
    """``[n]`` those in a small set that keeps to itself. They have the largest part's number."""


def separate_parts(signal: MultiplexSignal, group: np.ndarray | None = None) -> Parts:
    """A set that never meets the rest is a part, if it has more pairs that met than members.

    Chance alone leaves smaller sets apart wherever observations are few, and two who keep to
    themselves may be the strongest tie of all.

    Args:
        signal: The study. Each graph of a batch is at least one part.
        group: ``[n]`` the user's groups, if no part may reach beyond one.
    """
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    n, stated = signal.num_nodes, signal.graph_of_nodes()
    if group is not None:
        stated = combined(stated, group)
    keys = [signal.pairs_at(t).keys(n) for t in range(len(signal))]
    a, b = np.divmod(distinct(np.concatenate([np.zeros(0, dtype=np.int64), *keys])), max(n, 1))
    is_within = stated[a] == stated[b]
    links = coo_matrix((np.ones(is_within.sum()), (a[is_within], b[is_within])), (n, n))
    component = connected_components(links, directed=False)[1]

    size = np.bincount(component)[component]
    is_troop = np.bincount(component[a[is_within]], minlength=n)[component] > size
    part = component.copy()
    for members in group_rows(stated):
        largest = members[np.lexsort((size[members], is_troop[members]))[-1]]
        part[members[~is_troop[members]]] = component[largest]
    return Parts(combined(part), (part != component) & (size > 1))


def about_parts(node_names: list[Label], part: np.ndarray, stated: np.ndarray) -> list[str]:
    """A note, if there are more parts than the ``stated`` groups or graphs account for."""
    parts = group_rows(combined(part, stated))
    if len(parts) == len(np.unique(stated)):
        return []
    parts.sort(key=len, reverse=True)
    named = [f"{len(members):,} with {node_names[members[0]]!r}" for members in parts]
    listed = ", ".join(named[:_PARTS_NAMED])
    if len(named) > _PARTS_NAMED:
        listed += f" and {len(named) - _PARTS_NAMED:,} more"
    return [
        f"The individuals fall into {len(parts):,} parts that never meet ({listed}). These were "
        "kept apart: each pair was compared only with others of its own part."
    ]
