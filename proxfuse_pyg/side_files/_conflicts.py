"""Rows of one individual that disagree in an attribute, and what would mend that."""

import numpy as np

from .._arrays import combined
from .._checks import InputError
from .._notes import Note, side_key
from ..tables import NAME, Table, is_missing
from ._attribute import Attribute
from ._calendar import is_time_name
from ._columns import possible_times
from ._table import SideTable
from ._unknown import is_for_life

_NEARLY_ALL, _FEW_VALUES = 0.9, 12


def first_conflict(codes: np.ndarray, subject: np.ndarray) -> tuple[int, int] | None:
    """Two rows of one subject whose values differ. A row without a value agrees with any."""
    known = np.flatnonzero(codes >= 0)
    _, first, number = np.unique(subject[known], return_index=True, return_inverse=True)
    earlier = known[first[number]]
    differs = codes[known] != codes[earlier]
    return (earlier[differs][0], known[differs][0]) if differs.any() else None


def time_of_change(
    side: SideTable, table: Table, attribute: Attribute, node: np.ndarray
) -> str | None:
    """A column of times, if the attribute has one value for an individual in each period."""
    for time in [] if is_for_life(attribute.name) else _times_to_offer(side, attribute):
        if table.apply(time, is_missing).any():
            continue
        try:
            placed = side.place(table.copy(), time)
        except InputError:
            continue
        if first_conflict(attribute.codes, combined(node, placed.first)) is None:
            return time
    return None


def conflict(
    side: SideTable,
    table: Table,
    ids: str,
    attribute: Attribute,
    subject: np.ndarray,
    rows: tuple[int, int],
) -> InputError:
    """The error for these two rows."""
    earlier, later = rows
    message: str = Note(
        f"{table.describe(attribute.name, later)}: {table.text(ids, later)!r} is listed again, and "
        f"has {table.text(attribute.name, earlier)!r} at {table.where(earlier)}. Correct one of "
        "them"
    )
    if where := _selection(side, table, ids, attribute, subject):
        message += ", or choose some rows with " + side_key("where") + "."
        return side.source.error(message, "where", where)
    for time in _times_to_offer(side, attribute):
        if first_conflict(attribute.codes, combined(subject, table.columns[time].codes)) is None:
            message += ", or if it changes, name the column that says when with " + side_key("time")
            return side.source.error(message + ".", "time", time)
    if "time" not in side.source.keys:
        message += ". If it changes, add a column that says when, and name it with "
        message += side_key("time")
    return InputError(message + ".", option="file")


def _times(side: SideTable, attribute: Attribute) -> list[str]:
    taken = [attribute.name, *filter(None, side.roles.values())]
    return [name for name in possible_times(side, taken) if is_time_name(name) or name == NAME]


def _times_to_offer(side: SideTable, attribute: Attribute) -> list[str]:
    """None, once the owner has named the time or said that there is none."""
    return [] if "time" in side.source.keys else _times(side, attribute)


def _selection(
    side: SideTable, table: Table, ids: str, attribute: Attribute, subject: np.ndarray
) -> dict[str, object]:
    """One value of another column whose rows agree, and still have nearly all the individuals."""
    node = table.apply(ids, side.node, np.int64)
    wanted = _NEARLY_ALL * len(np.unique(node))
    taken = (ids, attribute.name, *_times(side, attribute))
    for name in [name for name in side.header if name not in taken]:
        cells = table.apply(name, str, object)
        values = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        for value in values if 1 < len(values) <= _FEW_VALUES else ():
            rows = (cells == value) & (attribute.codes >= 0)
            is_enough = len(np.unique(node[rows])) >= wanted
            if is_enough and first_conflict(attribute.codes[rows], subject[rows]) is None:
                return {**(table.options.where or {}), name: value}
    return {}
