"""Matching a later signal's nodes, levels and periods with those of an earlier one."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from .._checks import ArgumentError, InputWarning
from .._spelling import fold
from .._types import Label
from ._direction import Direction
from ._effort import Effort
from ._periods import period_time
from ._renumbering import Lists

if TYPE_CHECKING:
    from ._multiplex import MultiplexSignal

_WITHOUT_TIME = ["all"]
"""The periods of a file that was read without times."""


def check_alike(first: MultiplexSignal, later: MultiplexSignal) -> None:
    if first.graph_of_nodes().any() or later.graph_of_nodes().any():
        raise ArgumentError("A signal with several graphs cannot be appended. Append each graph's.")
    if first.level_names != later.level_names:
        raise ArgumentError(
            f"The later signal has the levels {later.level_names}, and this one "
            f"{first.level_names}. Read both with the same levels or bins."
        )
    if len(first.edge_value_shape) // 2 != len(later.edge_value_shape) // 2:
        raise ArgumentError(
            "Only one of the two signals counts repeats apart. Read both with the same occasion."
        )


def joined_names(first: MultiplexSignal, later: MultiplexSignal) -> tuple[list[Label], np.ndarray]:
    """The names of all nodes, the known ones first, and the new number of each later node."""
    names = list(first.node_names)
    numbers = {name: number for number, name in enumerate(names)}
    by_spelling: dict[str, list[int]] = {}
    for number, name in enumerate(names):
        by_spelling.setdefault(fold(str(name)), []).append(number)

    # A reader takes Ana and ana for one individual, and names it as that file happens to.
    found, own_names, respelled = [], set(later.node_names), []
    for name in later.node_names:
        alike = by_spelling.get(fold(str(name)), [])
        if name not in numbers and len(alike) == 1 and names[alike[0]] not in own_names:
            numbers[name] = alike.pop()
            respelled.append(f"{name!r} for {names[numbers[name]]!r}")
        elif name not in numbers:
            numbers[name] = len(names)
            names.append(name)
        found.append(numbers[name])

    if respelled:
        more = f", and {len(respelled) - 3} more like that" if len(respelled) > 3 else ""
        _warn(f"In the later signal, took {', '.join(respelled[:3])}{more}.")
    if found and min(found) >= first.num_nodes > 0:
        _warn(
            f"No later node has a known name, so all are new. The known are {names[:3]} and so "
            f"on, and the later {later.node_names[:3]}."
        )
    return names, np.array(found, dtype=np.int64)


def joined_periods(first: MultiplexSignal, later: MultiplexSignal) -> list[Label]:
    """Both signals' labels. Positions that only stand in for labels are counted on."""
    known, added = list(first.periods), list(later.periods)
    if not known or not added:
        return known + added
    known = [0] if known == _WITHOUT_TIME else known
    are_positions = later.summary is None and added == list(range(len(added)))
    has_no_labels = are_positions or added == _WITHOUT_TIME
    if has_no_labels and isinstance(last := known[-1], int):
        return known + [last + 1 + position for position in range(len(added))]

    if shared := [period for period in added if period in set(known)]:
        raise ArgumentError(
            f"Both signals have the period {shared[0]!r}. Append only whole new periods, and "
            "read both with the same period and origin."
        )
    if period_time(added[0]) < period_time(known[-1]):
        raise ArgumentError(
            f"The later signal starts with {added[0]!r}, and this one ends with {known[-1]!r}. "
            "Append periods in the order of time, each with its label."
        )
    return known + added


def joined_series(first: Lists, later: Lists) -> Lists:
    """An extra that only one signal has is ``None`` in the other's periods."""
    joined: Lists = {name: [] for name in first | later}
    for lists in (first, later):
        for name, arrays in joined.items():
            arrays += lists.get(name, [None] * len(lists["edge_indices"]))
    return joined


def joined_efforts(
    first: MultiplexSignal, later: MultiplexSignal, number: np.ndarray
) -> list[Effort]:
    known, added = first.effort_by_source(), later.effort_by_source()
    kinds = [[(e.rule, e.levels, e.measured) for e in efforts] for efforts in (known, added)]
    if kinds[0] != kinds[1]:
        _warn("The two signals differ in what they know of effort, so the result has none.")
        return []
    return [
        one._replace(entries=[*one.entries, *other.renumbered(number).entries])
        for one, other in zip(known, added, strict=True)
    ]


def joined_direction(
    first: MultiplexSignal, later: MultiplexSignal, number: np.ndarray
) -> Direction | None:
    known, added = first.direction(), later.direction()
    if known is not None and added is not None and known.levels == added.levels:
        return Direction(known.levels, [*known.entries, *added.renumbered(number).entries])
    if known is not None or added is not None:
        _warn("The two signals differ in what they know of direction, so the result has none.")
    return None


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)
