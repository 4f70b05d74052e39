"""The groups within which pairs are compared, such as classes or sexes."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_memory
from .._html import some
from .._notes import aside, option
from .._spelling import fold
from .._types import Label
from ..side_files import positions_of, unknown_codes
from ..signal import MultiplexSignal

Groups: TypeAlias = Sequence[Label] | np.ndarray | Mapping[Label, Label] | pd.Series

THE_GROUPS = "The groups" + aside(" of " + option("within"), "command")


def _group_labels(groups: Groups | None, node_names: list[Label]) -> np.ndarray:
    """``[n]`` each node's group as it was given. Without groups, all are in one."""
    if groups is None:
        return np.zeros(len(node_names), dtype=np.int64)
    if isinstance(groups, Mapping | pd.Series):
        keys = groups.index if isinstance(groups, pd.Series) else list(groups)
        rows = _rows_of(pd.Index(list(keys), tupleize_cols=False), node_names)
        groups = [groups[keys[row]] for row in rows]
    if isinstance(groups, str) or len(groups) != len(node_names):
        raise ArgumentError(f"groups needs an entry for each of the {len(node_names):,} nodes")
    return pd.Series(list(groups), dtype=object).to_numpy()


def _rows_of(labels: pd.Index, node_names: list[Label]) -> np.ndarray:
    rows = positions_of(labels, node_names)
    if missing := [name for name, row in zip(node_names, rows, strict=True) if row < 0]:
        raise ArgumentError(
            f"groups has no entry for {len(missing):,} nodes, such as {missing[0]!r}. Give "
            "None for a node whose group is not known, or pass a list in the nodes' order."
        )
    return rows


def groups_by_period(
    groups: Groups | pd.DataFrame | None, signal: MultiplexSignal
) -> tuple[np.ndarray, np.ndarray]:
    """``[T, n]`` as :func:`group_numbers`, and ``[n]`` whose group is always known.

    A DataFrame has each node's group in each period.
    """
    if isinstance(groups, pd.DataFrame):
        labels = _table_of_groups(groups, signal).to_numpy().T
        number = _numbered(labels.ravel()).reshape(labels.shape)
        is_known = _is_known(name_of(groups), labels.ravel()).reshape(labels.shape)
        return number, np.asarray(is_known.all(axis=0))
    number = group_numbers(groups, signal.node_names)
    is_known = _is_known(name_of(groups), _group_labels(groups, signal.node_names))
    return np.broadcast_to(number, (len(signal), len(number))), is_known


def name_of(groups: Groups | pd.DataFrame | None) -> str:
    """What the groups are, such as "pen"."""
    named = groups.columns if isinstance(groups, pd.DataFrame) else groups
    return str(getattr(named, "name", None) or "group")


def _is_known(attribute: str, labels: np.ndarray) -> np.ndarray:
    """Groups that did not come through a reader may still hold a word such as "unknown"."""
    words = [label for label in labels if isinstance(label, str)]
    codes = {"", *unknown_codes(attribute, words, [""] * len(words))}
    return ~pd.isna(labels) & ~np.array([label in codes for label in labels], dtype=bool)


def _table_of_groups(groups: pd.DataFrame, signal: MultiplexSignal) -> pd.DataFrame:
    """With its rows in the order of the nodes, and its columns in that of the periods."""
    columns = positions_of(groups.columns, signal.periods)
    if (columns < 0).any():
        lacking = signal.periods[int(columns.argmin())]
        raise ArgumentError(
            "A table of groups needs a row for each node, and a column for each period. It has "
            f"none for {lacking!r}, among {some(list(groups.columns))}."
        )
    return groups.iloc[_rows_of(groups.index, signal.node_names), columns]


def group_numbers(groups: Groups | None, node_names: list[Label]) -> np.ndarray:
    """``[n]`` each node's group, numbered from 0. Those without one are a group too."""
    numbers = _numbered(_group_labels(groups, node_names))
    names = np.unique(numbers)
    if len(names) == len(node_names) > 1:
        raise ArgumentError(
            THE_GROUPS + f" are all different: each of the {len(names):,} individuals is "
            "alone in its own, so no pair has another to be compared with. Use an attribute that "
            "individuals share, such as sex or an age class."
        )
    check_memory(f"Comparing within {len(names):,} groups", 1600.0 * len(names) ** 2, "Use fewer.")
    return numbers


def _numbered(labels: np.ndarray) -> np.ndarray:
    """Text is folded, as it is in a file of attributes."""
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    folded = pd.Series([fold(x) if isinstance(x, str) else x for x in distinct], dtype=object)
    return pd.factorize(folded, use_na_sentinel=False)[0][codes]
