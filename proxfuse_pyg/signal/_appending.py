"""Matching a later signal's nodes, levels and periods with those of an earlier one."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from .._checks import ArgumentError, InputWarning
from .._spelling import fold
from .._types import Label
from ..periods import Timeline
from ._design import Design
from ._direction import Direction
from ._effort import Effort
from ._renumbering import Lists

if TYPE_CHECKING:
    from ._multiplex import MultiplexSignal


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


def joined_timeline(first: MultiplexSignal, later: MultiplexSignal) -> Timeline:
    """Both signals' periods. Positions that only stand in for labels are counted on."""
    known, added = first.timeline(), later.timeline()
    if not known or not added:
        return known or added
    if known.kind == "untimed":
        known = Timeline.of_labels([0])
    are_positions = not added.is_stated and added.labels == list(range(len(added)))
    has_no_labels = (are_positions and later.summary is None) or added.kind == "untimed"
    if has_no_labels and isinstance(last := known.labels[-1], int):
        return Timeline.of_labels([*known.labels, *range(last + 1, last + 1 + len(added))])

    joined = Timeline.joined([known, added])
    if len(joined) < len(known) + len(added):
        shared = next(period for period in added.labels if period in known.labels)
        raise ArgumentError(
            f"Both signals have the period {shared!r}. Append only whole new periods, and "
            "read both with the same period and origin."
        )
    if joined.starts[len(known)] < joined.starts[len(known) - 1]:
        raise ArgumentError(
            f"The later signal starts with {added.labels[0]!r}, and this one ends with "
            f"{known.labels[-1]!r}. Append periods in the order of time, each with its label."
        )
    return joined


def joined_design(first: MultiplexSignal, later: MultiplexSignal, number: np.ndarray) -> Design:
    known, added = first.design(), later.design().renumbered(number)
    entries = [*known.partial_periods, *added.partial_periods]
    return Design.joined([known, added], entries, known.num_rows + added.num_rows)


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
    kinds = [[(e.rule, e.levels, e.measured, e.focal_is) for e in one] for one in (known, added)]
    if kinds[0] != kinds[1]:
        _warn("The two signals differ in what they know of effort, so the result has none.")
        return []
    joined = []
    for one, other in zip(known, added, strict=True):
        other, records = other.renumbered(number), None
        if one.records is not None and other.records is not None:
            records = [*one.records, *other.records]
        joined.append(one._replace(entries=[*one.entries, *other.entries], records=records))
    return joined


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
