"""The groups within which pairs are compared, such as classes or sexes."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_memory
from .._notes import aside, option
from .._types import Label

Groups: TypeAlias = Sequence[Label] | np.ndarray | Mapping[Label, Label] | pd.Series

THE_GROUPS = "The groups" + aside(" of " + option("within"), "command")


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
            THE_GROUPS + f" are all different: each of the {len(names):,} individuals is "
            "alone in its own, so no pair has another to be compared with. Use an attribute that "
            "individuals share, such as sex or an age class."
        )
    check_memory(f"Comparing within {len(names):,} groups", 1600.0 * len(names) ** 2, "Use fewer.")
    return numbers
