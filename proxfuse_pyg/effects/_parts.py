"""The parts of a study within which pairs are compared, and who is left out of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from .._arrays import combined
from .._checks import ArgumentError
from .._html import counted, some
from ..side_files import unknown_codes
from ..signal import MultiplexSignal, about_parts, separate_parts
from ..troops import Groups, group_labels, group_numbers
from ._doubts import FEWEST_IN_A_PART


class Parts(NamedTuple):
    number: np.ndarray
    """``[n]``, and -1 for an individual who is left out."""
    within: str
    notes: list[str]
    group: np.ndarray | None = None
    """``[T, n]`` if the individuals change their groups."""


def parts_of(signal: MultiplexSignal, groups: Groups | pd.DataFrame | None) -> Parts:
    """A DataFrame has a row for each node, and its group in each period."""
    if isinstance(groups, pd.DataFrame):
        return _changing_parts(signal, groups)
    return _fixed_parts(signal, groups)


def _changing_parts(signal: MultiplexSignal, groups: pd.DataFrame) -> Parts:
    if groups.shape != (signal.num_nodes, len(signal)):
        raise ArgumentError(
            "A table of groups needs a row for each node, and a column for each period."
        )
    if set(groups.index) == set(signal.node_names):
        groups = groups.loc[signal.node_names]
    group = pd.factorize(groups.to_numpy().T.ravel())[0].reshape(len(signal), -1)
    is_known = (group >= 0).all(axis=0)

    # Groups that share a member are one part, within which each period keeps them apart.
    first, later = np.tile(group[0, is_known], len(group)), group[:, is_known].ravel()
    moves = coo_matrix((np.ones(len(first)), (first, later)), (group.max() + 1,) * 2)
    joined = connected_components(moves, directed=False)[1][group[0]]
    attribute = str(groups.columns.name or "group")
    parts = _fixed_parts(
        signal, pd.Series(joined, signal.node_names, name=attribute).where(is_known)
    )
    return parts._replace(within=f"the same {attribute} at the time", group=group.clip(min=0))


def _fixed_parts(signal: MultiplexSignal, groups: Groups | None) -> Parts:
    names = pd.Index(signal.node_names, tupleize_cols=False)
    group = group_numbers(groups, signal.node_names)
    stated = combined(signal.graph_of_nodes(), group)
    notes = about_parts(signal.node_names, separate_parts(signal).number, stated)

    number, is_stray = separate_parts(signal, group)
    attribute = str(getattr(groups, "name", None) or "group")
    has_group = _is_known(attribute, group_labels(groups, signal.node_names))
    is_too_few = is_stray | (np.bincount(number, ~is_stray)[number] < FEWEST_IN_A_PART)
    reasons = {
        f"without a known {attribute}": ~has_group,
        "in a group, or a set that never meets the rest, that is too small to compare pairs in": (
            is_too_few & has_group
        ),
    }
    for reason, is_left_out in reasons.items():
        if left_out := names[is_left_out].tolist():
            size = counted(len(left_out), "individual")
            notes.append(f"The effects leave out {size} {reason}: {some(left_out)}.")

    is_kept, shared = has_group & ~is_too_few, []
    if group.any():
        shared.append(attribute)
    if len(np.unique(number[is_kept])) > len(np.unique(group[is_kept])):
        shared.append("part of the study")
    within = f"the same {' and '.join(shared)}" if shared else ""
    return Parts(np.where(is_kept, number, -1), within, notes)


def _is_known(attribute: str, labels: np.ndarray) -> np.ndarray:
    """Groups that did not come through a reader may still hold a word such as "unknown"."""
    words = [label for label in labels if isinstance(label, str)]
    codes = {"", *unknown_codes(attribute, words, [""] * len(words))}
    return ~pd.isna(labels) & ~np.array([label in codes for label in labels], dtype=bool)
