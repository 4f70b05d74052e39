"""How much each individual was watched, and so how many chances a pair had to be seen."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._atomic import PathLike
from .._types import Label
from ._direction import Direction

Amounts: TypeAlias = ArrayLike | PathLike | pd.DataFrame | pd.Series | Mapping[Label, object]
EffortKind = Literal["focal", "sightings", "giver", "receiver"]
Rule = Literal["focal", "sightings", "fixes"]
"""Fixes are sightings whose moments are known, so that two individuals' can be matched."""
Role = Literal["either", "giver", "receiver"]


class Effort(NamedTuple):
    """The effort behind the levels of one source."""

    rule: Rule
    levels: list[int]
    """The positions of the source's levels in the signal."""
    measured: list[int]
    """Those that can be set against the effort. Two neighbours of a focal were not watched."""
    entries: Sequence[np.ndarray]
    """For each period, ``[2, entries]``: a node and its amount, or for fixes a node and a tick."""
    records: Sequence[np.ndarray] | None = None
    """For each period, ``[4, entries]`` of what a reader saw besides the totals.

    Under focal sampling these are a focal, a partner, a level, and their count. For sightings they
    are a node, its group, and that group's moment and occasion, each numbered from 0 in time order.
    """
    focal_is: Role = "either"
    """Whether a follow records only what the focal gives, or only what it receives."""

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

    def renumbered(self, number: np.ndarray, first_level: int = 0) -> "Effort":
        """With node i as ``number[i]``, and the levels counted from ``first_level``."""
        moved = [np.stack([number[nodes.astype(np.int64)], x]) for nodes, x in self.entries]
        records = None
        if self.records is not None and self.rule == "focal":
            records = Direction([], self.records).renumbered(number, first_level).entries
        elif self.records is not None:
            records = [
                np.vstack([number[one[0]], one[1:]]).astype(np.int32) for one in self.records
            ]
        return self._replace(
            levels=[first_level + level for level in self.levels],
            measured=[first_level + level for level in self.measured],
            entries=moved,
            records=records,
        )

    def in_periods(self, positions: Sequence[int | None]) -> "Effort":
        """That of these periods. In place of ``None``, nobody was watched."""
        entries = [np.zeros((2, 0)) if t is None else self.entries[t] for t in positions]
        if (records := self.records) is not None:
            records = [np.zeros((4, 0), np.int32) if t is None else records[t] for t in positions]
        return self._replace(entries=entries, records=records)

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


def given_effort(
    kind: EffortKind, entries: Sequence[np.ndarray], num_levels: int, known: Sequence[Effort]
) -> Effort:
    """A user's amounts for all levels, in place of those that were ``known``.

    Other amounts do not change who was the focal, or who was in which group, so those are kept.
    """
    levels = list(range(num_levels))
    if kind == "sightings":
        is_alike = len(known) == 1 and (known[0].rule, known[0].levels) == (kind, levels)
        return Effort(kind, levels, levels, entries, known[0].records if is_alike else None)

    unwatched = {h for old in known for h in old.levels if h not in old.measured}
    measured = [h for h in levels if h not in unwatched]
    of_sources = [old.records for old in known if old.rule == "focal" and old.records is not None]
    records = [np.hstack(period) for period in zip(*of_sources, strict=True)] or None
    return Effort(
        "focal", levels, measured, entries, records, "either" if kind == "focal" else kind
    )
