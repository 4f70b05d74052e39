"""A table of individuals' attributes, such as sex, rank or matriline.

It may be the sheet of observations itself. So an odd cell, or two rows that disagree, matter only
in a column that is used.
"""

from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import combined
from .._checks import InputError
from .._html import some
from .._types import Label
from ..tables import Table, fold
from ._attribute import Attribute, read_attribute
from ._calendar import Placed
from ._columns import id_column
from ._conflicts import conflict, first_conflict, time_of_change
from ._parents import Register
from ._table import SideTable


class Individuals(NamedTuple):
    table: pd.DataFrame
    """A row for each node, in their order and under their names. The unmatched have no values."""
    changing: dict[str, pd.DataFrame] = {}
    """``[nodes, periods]`` for each attribute that changes. ``table`` has its commonest value."""
    odd_cells: dict[str, str] = {}
    """For each attribute of text, where it has a cell that is neither a number nor a date."""


def read_individuals(side: SideTable, used: Collection[str] | None = None) -> Individuals:
    """IDs match as they do in a reader, and numbers and dates are read as in any table.

    ``used`` names the columns that were asked about. By default all were.
    """
    side.load(side.grids())
    time = side.named("time")
    ids = id_column(
        side, [name for name in side.header if name != time], may_repeat=time is not None
    )
    side.roles = {"id": ids, "time": time}
    taken = {ids, time, *side.source.columns("time")}
    attributes = [x for x in side.header if x not in taken and side.counters.get(x) != ""]
    if not side.has_header:
        side.table.warnings.append(
            f"{side.name} has no header, so its columns are called 'column 1' and so on."
        )
    wanted = {fold(name) for name in (attributes if used is None else used)}
    is_used = {name: fold(name) in wanted for name in attributes}
    side.check_distinct(name for name in attributes if is_used[name])
    return side.read(partial(_read, side, ids, time, is_used))


def find_attribute(individuals: pd.DataFrame, name: str) -> pd.Series:
    matches = [column for column in individuals if fold(str(column)) == fold(name)]
    if not matches:
        raise InputError(
            f"The individuals have no attribute {name!r}. They have: {list(individuals.columns)}"
        )
    return individuals[name if name in matches else matches[0]]


def commonest(by_period: pd.DataFrame) -> pd.Series:
    """Each row's commonest value, and of equally common ones the latest."""
    found = [Counter(row[::-1]).most_common(1)[0][0] for row in by_period.to_numpy()]
    return pd.Series(found, by_period.index, dtype=object)


def _read(
    side: SideTable, ids: str, time: str | None, is_used: dict[str, bool], table: Table
) -> Individuals:
    register = Register(side, table, ids)  # A mother may be among those whose rows now go.
    (node,) = side.nodes(table, [ids], "Their attributes are not known.", [time])
    index = pd.Index(side.signal.node_names, tupleize_cols=False, name="node")
    found, varying = Individuals(pd.DataFrame(index=index), {}, {}), []
    placed = {name: _placed(side, table, name) for name in filter(None, [time])}
    for name, is_asked in is_used.items():
        attribute = read_attribute(side, table, name, node, register)
        when = time
        subject = node if time is None else combined(node, table.columns[time].codes)
        if (rows := first_conflict(attribute.codes, subject)) is not None:
            if not is_asked:
                varying.append(name)
                continue
            when = time_of_change(side, table, attribute, node)
            if when is None:
                raise conflict(side, table, ids, attribute, subject, rows)
            placed[when] = placed.get(when) or _placed(side, table, when)
            table.remarks.append(f"{name!r} changes, and was taken in each period, by {when!r}.")

        _add(found, attribute, node, placed.get(when or ""), side.signal.periods)
        if is_asked:
            table.warnings += attribute.warnings
        table.remarks += attribute.remarks
    if varying:
        table.remarks.append(
            f"These vary for one individual, and are no attributes: {some(varying)}."
        )
    return found


def _placed(side: SideTable, table: Table, time: str) -> Placed:
    placed = side.place(table, time)
    table.warn(time, ~placed.is_related, "is not one of the study's periods, and is not used")
    return placed


def _add(
    found: Individuals,
    attribute: Attribute,
    node: np.ndarray,
    placed: Placed | None,
    periods: list[Label],
) -> None:
    """An individual's value may be in just one of its rows."""
    name, index, known = attribute.name, found.table.index, np.flatnonzero(attribute.codes >= 0)
    if attribute.odd_cell:
        found.odd_cells[name] = attribute.odd_cell
    if placed is None:
        row = np.full(len(index), -1)
        row[node[known]] = known
        found.table[name] = pd.Series(attribute.values[row], index, dtype=object)
        return

    own = Placed(*(part[known] for part in placed))
    row = own.rows_by_period(node[known], attribute.codes[known], (len(periods), len(index)))
    by_period = pd.DataFrame(attribute.values[np.append(known, -1)[row.T]], index, dtype=object)
    by_period.columns = pd.Index(periods, tupleize_cols=False, name=name)
    found.table[name] = commonest(by_period)
    if (by_period.nunique(axis=1) > 1).any():
        found.changing[name] = by_period
