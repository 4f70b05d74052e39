"""The parts of a study within which pairs are compared, and who is left out of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from .._arrays import combined
from .._html import counted, some
from ..signal import MultiplexSignal, about_parts, separate_parts
from ..troops import Troops
from ._doubts import FEWEST_IN_A_PART


class Parts(NamedTuple):
    number: np.ndarray
    """``[n]``, and -1 for an individual who is left out."""
    within: str
    notes: list[str]
    group: np.ndarray | None = None
    """``[T, n]`` if the individuals change their groups."""


def parts_of(signal: MultiplexSignal, troops: Troops, within_found: bool) -> Parts:
    """Those of the user's groups, and if so asked, of the troops that were found."""
    group = troops.within_found() if within_found else troops.group
    does_change = (group != group[0]).any()
    joined = _joined_by_moves(group, troops.has_group)
    stated = combined(signal.graph_of_nodes(), _joined_by_moves(troops.group, troops.has_group))
    notes = about_parts(signal.node_names, separate_parts(signal).number, stated)
    notes += troops.about_moves

    number, is_stray = separate_parts(signal, joined)
    is_too_few = is_stray | (np.bincount(number, ~is_stray)[number] < FEWEST_IN_A_PART)
    reasons = {
        f"without a known {troops.attribute}": ~troops.has_group,
        "in a group, or a set that never meets the rest, that is too small to compare pairs in": (
            is_too_few & troops.has_group
        ),
    }
    names = pd.Index(signal.node_names, tupleize_cols=False)
    for reason, is_left_out in reasons.items():
        if left_out := names[is_left_out].tolist():
            size = counted(len(left_out), "individual")
            notes.append(f"The effects leave out {size} {reason}: {some(left_out)}.")

    is_kept, shared = troops.has_group & ~is_too_few, []
    if troops.group.any():
        shared.append(troops.attribute)
    if within_found and troops.found.any():
        notes.append(f"{troops.about_found} The effects compare pairs only within them.")
        shared.append("troop")
    elif len(np.unique(number[is_kept])) > len(np.unique(joined[is_kept])):
        shared.append("part of the study")
    within = f"the same {' and '.join(shared)}" if shared else ""
    if not does_change:
        return Parts(np.where(is_kept, number, -1), within, notes)
    return Parts(np.where(is_kept, number, -1), f"{within} at the time", notes, group)


def _joined_by_moves(group: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """``[n]``. Groups that share a member are one part, within which each period parts them."""
    first, later = np.tile(group[0, is_known], len(group)), group[:, is_known].ravel()
    moves = coo_matrix((np.ones(len(first)), (first, later)), (group.max() + 1,) * 2)
    return np.where(is_known, connected_components(moves, directed=False)[1][group[0]], -1)
