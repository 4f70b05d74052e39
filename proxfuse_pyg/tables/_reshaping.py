"""Selecting rows, and turning a row that holds several things into an entry for each."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from .._arrays import spans
from .._keywords import as_list
from .._notes import Gravity, Note
from ._cells import cell_text, is_missing, split_ids, value_key
from ._parts import Column
from ._table import Table, stacked


def keep_where(table: Table) -> None:
    """Set aside the rows that ``options.where`` does not ask for."""
    for column, given in (table.options.where or {}).items():
        texts = [cell_text(value) for value in as_list(given)] or [""]
        position = {value_key(text): number for number, text in enumerate(texts)}
        codes, values = table.columns[column]
        found = np.array([position.get(value_key(cell), -1) for cell in values], dtype=int)[codes]
        if absent := [texts[number] for number in np.setdiff1d(list(position.values()), found)]:
            others = sorted({values[code][:30] for code in np.unique(codes)})
            table.warnings.append(
                f"No row has {absent} in column {column!r}. It has {others[:15]}."
            )
        reason = Note(f"{column} is not {' or '.join(texts)}", gravity=Gravity.REMARK)
        table.set_aside(found < 0, reason)


def split_cells(table: Table, column: str, separator: str | None) -> None:
    """An entry for each ID in the column's cells. A cell without any stays as one empty entry."""
    codes, values = table.columns[column]
    cells = [
        [part for part in split_ids(cell, separator) if part.strip()] or [""] for cell in values
    ]
    lengths = np.array(list(map(len, cells)), dtype=np.int64)
    limits, sizes = table.options.size_limits, lengths[codes]
    if len(table):
        limits.check("scan_ids", sizes.max(), f"{table.where(int(sizes.argmax()))}: the cell")
        limits.check("observations", sizes.sum(), f"Column {column!r}")
    number: dict[str, int] = {}
    tokens = np.array(
        [number.setdefault(part, len(number)) for part in chain(*cells)], dtype=np.int64
    )
    entries = tokens[spans((np.cumsum(lengths) - lengths)[codes], sizes)]
    table.expand(
        np.repeat(np.arange(len(table)), sizes),
        {column: Column(entries, list(map(cell_text, number)))},
    )


def stack_columns(table: Table, groups: Mapping[str, Sequence[str]]) -> None:
    """Make one column of each group, whose k-th columns all go into a row's k-th entry.

    Entries that are empty throughout are unused slots, and go. A row keeps at least one.
    """
    size = len(next(iter(groups.values())))
    is_used = np.zeros((len(table), size), dtype=bool)
    for position, column in chain.from_iterable(map(enumerate, groups.values())):
        is_used[:, position] |= ~table.apply(column, is_missing)
    is_used[:, 0] |= ~is_used.any(axis=1)
    row, slot = np.nonzero(is_used)
    columns = {}
    for name, group in groups.items():
        codes, values = stacked([table.columns[column] for column in group])
        columns[name] = Column(codes[slot * len(table) + row], values)
        columns[f"{name} headers"] = Column(slot, list(group))
        table.header_from[name] = f"{name} headers"
    table.expand(row, columns)
