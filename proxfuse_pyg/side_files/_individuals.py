"""A table of individuals' attributes, such as sex, rank or matriline."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import combined
from .._checks import InputError
from .._html import some
from .._notes import Note, side_key
from ..tables import NAME, Column, Table, fold, read_values
from ._calendar import Placed, is_time_name
from ._columns import id_column, possible_times
from ._table import SideTable, id_key
from ._unknown import unknown_codes


class Individuals(NamedTuple):
    table: pd.DataFrame
    """A row for each node, in their order and under their names. The unmatched have no values."""
    changing: dict[str, pd.DataFrame] = {}
    """``[nodes, periods]`` for each attribute that changes. ``table`` has its commonest value."""


def read_individuals(side: SideTable) -> Individuals:
    """IDs match as they do in a reader, and numbers and dates are read as in any table."""
    side.load(side.grids())
    time = side.named("time")
    ids = id_column(
        side, [name for name in side.header if name != time], may_repeat=time is not None
    )
    side.roles = {"id": ids, "time": time}
    used = {ids, time, *side.source.columns("time")}
    attributes = [x for x in side.header if x not in used and side.counters.get(x) != ""]
    if not side.has_header:
        side.table.warnings.append(
            f"{side.name} has no header, so its columns are called 'column 1' and so on."
        )
    return side.read(partial(_read, side, ids, time, attributes))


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
    side: SideTable, ids: str, time: str | None, attributes: list[str], table: Table
) -> Individuals:
    signal = side.signal
    (node,) = side.nodes(table, [ids], "Their attributes are not known.", [time])
    moment = np.zeros_like(node) if time is None else table.columns[time].codes
    _check_repeats(side, table, ids, attributes, combined(node, moment))
    keys = [id_key(signal.node_names[k]) for k in node]
    values = {name: _values(side, table, name, keys) for name in attributes}

    index = pd.Index(signal.node_names, tupleize_cols=False, name="node")
    if time is None:
        row = np.full(signal.num_nodes, -1)
        row[node] = np.arange(len(node))
        columns = {name: column[row] for name, column in values.items()}
        return Individuals(pd.DataFrame(columns, index, dtype=object))

    placed, found = side.place(table, time), Individuals(pd.DataFrame(index=index), {})
    table.warn(time, ~placed.is_related, "is not one of the study's periods, and is not used")
    for name, column in values.items():
        codes = pd.factorize(column[:-1])[0]
        known = np.flatnonzero(codes >= 0)
        own = Placed(*(part[known] for part in placed))
        row = own.rows_by_period(node[known], codes[known], (len(signal), signal.num_nodes))
        by_period = pd.DataFrame(column[np.append(known, -1)[row.T]], index, dtype=object)
        by_period = by_period.rename_axis(columns=name)
        found.table[name] = commonest(by_period)
        if (by_period.nunique(axis=1) > 1).any():
            found.changing[name] = by_period
    return found


def _values(side: SideTable, table: Table, name: str, keys: Sequence[str]) -> np.ndarray:
    """Each row's value, and last ``None``, which an individual without a row gets."""
    cells = table.apply(name, str, object).tolist()
    # An individual with a row for each period still counts once.
    distinct = list(dict.fromkeys(zip(keys, cells, strict=True)))
    if codes := unknown_codes(name, [cell for _, cell in distinct], [key for key, _ in distinct]):
        number = len({key for key, cell in distinct if cell in codes})
        table.warnings.append(
            f"{side.name}, column {name!r}: {some(codes)} counted as “not known” for {number:,} of "
            "the individuals. If that is a real value, write it in another way."
        )
        cleared = Column.of(["" if cell in codes else cell for cell in cells])
        table.columns = table.columns | {name: cleared}
    holds_ids = any(side.node(cell) >= 0 for _, cell in distinct)
    return np.array([*read_values(table, name, holds_ids), None], dtype=object)


def _check_repeats(
    side: SideTable, table: Table, ids: str, attributes: list[str], subject: np.ndarray
) -> None:
    """Rows with one ``subject`` must agree."""
    _, first, number = np.unique(subject, return_index=True, return_inverse=True)
    for name in attributes if len(first) < len(subject) else ():
        cells = table.apply(name, fold, object)
        if (differs := cells != cells[first[number]]).any():
            row = int(differs.argmax())
            message = Note(
                f"{table.where(row)}: {table.text(ids, row)!r} is listed again, with another "
                f"{name!r}. Choose some rows with ",
                side_key("where"),
                ", or if the attributes change, name the column that says when with ",
                side_key("time"),
                ".",
            )
            times = [x for x in possible_times(side, [ids]) if is_time_name(x) or x == NAME]
            if times and "time" not in side.source.keys:
                raise side.source.error(message, "time", times[0])
            raise side.source.error(message, "where", {name: table.text(name, row)})
