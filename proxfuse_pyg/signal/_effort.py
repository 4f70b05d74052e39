"""How much each individual was watched, and so how many chances a pair had to be seen."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._atomic import PathLike
from .._types import Label

Amounts: TypeAlias = ArrayLike | PathLike | pd.DataFrame | pd.Series | Mapping[Label, object]
EffortKind = Literal["focal", "sightings"]
Rule = Literal["focal", "sightings", "fixes"]
"""Fixes are sightings whose moments are known, so that two individuals' can be matched."""


class Effort(NamedTuple):
    """The effort behind the levels of one source."""

    rule: Rule
    levels: list[int]
    """The positions of the source's levels in the signal."""
    measured: list[int]
    """Those that can be set against the effort. Two neighbours of a focal were not watched."""
    entries: Sequence[np.ndarray]
    """For each period, ``[2, entries]``: a node and its amount, or for fixes a node and a tick."""

    def amounts(self, position: int, num_nodes: int) -> np.ndarray:
        """``[n]`` each node's effort in a period."""
        nodes, values = self.entries[position]
        weights = None if self.rule == "fixes" else values
        return np.bincount(nodes.astype(np.int64), weights, num_nodes).astype(float)

    def chances(
        self, position: int, num_nodes: int, a: np.ndarray, b: np.ndarray, together: np.ndarray
    ) -> np.ndarray:
        """How often each pair would have been seen together, had the two never parted."""
        if self.rule == "fixes":
            return self._shared_ticks(position, num_nodes, a, b)
        amounts = self.amounts(position, num_nodes)
        # A group that held both is among the sightings of each.
        return amounts[a] + amounts[b] - (together if self.rule == "sightings" else 0)

    def renumbered(self, number: np.ndarray) -> "Effort":
        """With node i as ``number[i]``."""
        moved = [np.stack([number[nodes.astype(np.int64)], x]) for nodes, x in self.entries]
        return self._replace(entries=moved)

    def _shared_ticks(
        self, position: int, num_nodes: int, a: np.ndarray, b: np.ndarray
    ) -> np.ndarray:
        from scipy.sparse import csr_matrix

        nodes, ticks = self.entries[position].astype(np.int64)
        if not len(nodes) or not len(a):
            return np.zeros(len(a))
        fixes = csr_matrix((np.ones(len(nodes)), (nodes, ticks)), (num_nodes, ticks.max() + 1))
        return np.asarray((fixes @ fixes.T)[a, b]).ravel()


def as_entries(amounts: np.ndarray) -> np.ndarray:
    """One period's ``[n]`` amounts, without the zeros."""
    nodes = np.flatnonzero(amounts)
    return np.stack([nodes, amounts[nodes]]).astype(float)
