"""The groups within which pairs are compared, such as classes or sexes."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._arrays import combined
from .._checks import ArgumentError, check_memory
from .._notes import aside, option
from .._types import Label
from ..signal import MultiplexSignal, about_parts

Groups: TypeAlias = Sequence[Label] | np.ndarray | Mapping[Label, Label] | pd.Series

_FEWEST_NODES = 4
"""Three nodes' totals fix all three of their pairs, which leaves nothing to compare."""

_THE_GROUPS = "The groups" + aside(" of " + option("within"), "command")


def group_labels(groups: Groups | None, node_names: list[Label]) -> np.ndarray:
    """``[n]`` each node's group as it was given. Without groups, all are in one."""
    if groups is None:
        return np.zeros(len(node_names), dtype=np.int64)
    if isinstance(groups, Mapping | pd.Series):
        if missing := [name for name in node_names if name not in groups]:
            raise ArgumentError(
                f"groups has no entry for {len(missing):,} nodes, such as {missing[0]!r}. Give "
                "None for a node whose group is not known, or pass a list in the nodes' order."
            )
        groups = [groups[name] for name in node_names]
    if isinstance(groups, str) or len(groups) != len(node_names):
        raise ArgumentError(f"groups needs an entry for each of the {len(node_names):,} nodes")
    return pd.Series(list(groups), dtype=object).to_numpy()


def group_numbers(groups: Groups | None, node_names: list[Label]) -> np.ndarray:
    """``[n]`` each node's group, numbered from 0. Those without one are a group too."""
    numbers, names = pd.factorize(group_labels(groups, node_names), use_na_sentinel=False)
    if len(names) == len(node_names) > 1:
        raise ArgumentError(
            _THE_GROUPS + f" are all different: each of the {len(names):,} individuals is "
            "alone in its own, so no pair has another to be compared with. Use an attribute that "
            "individuals share, such as sex or an age class."
        )
    check_memory(f"Comparing within {len(names):,} groups", 1600.0 * len(names) ** 2, "Use fewer.")
    return numbers


def has_rivals(group: np.ndarray, present: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Whether other pairs among those present share each pair's two groups.

    The only pair of its kind is expected exactly what it got, so it can show no preference.
    """
    members = np.bincount(group[present], minlength=group.max() + 1)[group]
    is_alone = np.where(group[a] == group[b], members[a] <= 2, members[a] * members[b] <= 1)
    return present[a] & present[b] & ~is_alone & (present.sum() >= _FEWEST_NODES)


def doubts_about(signal: MultiplexSignal, group: np.ndarray, population: np.ndarray) -> list[str]:
    """Notes on parts that were kept apart unasked, and on pairs that can never be compared."""
    stated = combined(signal.graph_of_nodes(), group)
    found = about_parts(signal.node_names, population, stated)
    sizes = np.bincount(group)
    singles = int((sizes == 1).sum())
    alone = singles * (singles - 1) // 2 + int((sizes == 2).sum())
    if len(sizes) > 1 and alone:
        found.append(
            _THE_GROUPS + f" are so small that {alone:,} pairs are the only ones of their "
            "two groups. Those have affinity 0 and cannot be ties. Broader groups would compare "
            "them."
        )
    return found
