"""Which individuals a snapshot's node numbers stand for.

The names ride on the ``Data`` under a private name. So its keys and its printed form are as PyGT's
are, and it can be batched with any other snapshot.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._types import Label

if TYPE_CHECKING:
    from torch_geometric.data import Data

_ATTRIBUTE = "_proxfuse_nodes"


def name_nodes(snapshot: Data, names: Sequence[Label]) -> None:
    """Note the names, unless they are only the numbers that stand in for them."""
    if any(name != number for number, name in enumerate(names)):
        setattr(snapshot, _ATTRIBUTE, (names, _checksum(snapshot)))


def node_names_of(snapshot: Data) -> tuple[str, ...] | None:
    """As text, and only as many as the snapshot has nodes."""
    names = names_in([snapshot])
    return None if names is None else tuple(map(str, names[: snapshot.num_nodes]))


def names_in(snapshots: Sequence[Data]) -> Sequence[Label] | None:
    """Those that all have, or ``None``. Any change to the edges' numbers makes them unknown."""
    first = getattr(snapshots[0], _ATTRIBUTE, (None,))[0]
    for snapshot in snapshots:
        names, checksum = getattr(snapshot, _ATTRIBUTE, (None, None))
        if names is None or (names is not first and names != first):
            return None
        if checksum != _checksum(snapshot):
            return None
    return first


def _checksum(snapshot: Data) -> int:
    row, column = snapshot.edge_index.long()
    return int((row * (31 * row + column + 1)).sum())
