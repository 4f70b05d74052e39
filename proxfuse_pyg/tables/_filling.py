"""Values that are written once, at the top of the rows for which they hold."""

from collections.abc import Sequence

import numpy as np

from .._arrays import run_starts
from .._html import counted, in_words
from .._keywords import as_list
from .._notes import passing
from ._cells import fold_header
from ._parts import Column
from ._table import Table

_MANY_BLANKS = 0.1


def fill_down(table: Table) -> None:
    """An empty cell of ``options.fill_down`` repeats the one above it, within its file."""
    asked = {fold_header(name): name for name in as_list(table.options.fill_down)}
    filled = {}
    # An option may spell a column's name in another way than the layout does.
    for name in [name for name in table.columns if fold_header(name) in asked]:
        is_own = table.apply(name, bool)
        is_own[run_starts(table.file)] = True
        above = np.maximum.accumulate(np.arange(len(table)) * is_own)
        codes, values = table.columns[name]
        table.columns = table.columns | {name: Column(codes[above], values)}
        filled[asked[fold_header(name)]] = int((table.apply(name, bool) & ~is_own).sum())
    if filled:
        counts = [f"{counted(number, 'cell')} of {name!r}" for name, number in filled.items()]
        table.remarks.append(f"Filled in from the row above: {in_words(counts)}.")


def offer_to_fill(
    table: Table, needed: Sequence[str], others: Sequence[str], finer: Sequence[str] = ()
) -> None:
    """Warn if columns that every row needs are often empty, below a first row that has them.

    Any of the ``others`` that is empty in just the same rows was written once too. So was a
    ``finer`` one, such as the scan, that is empty in some of them.
    """
    given, options = as_list(table.options.fill_down), table.options
    # Rows may be chosen by a mark that few have. But a mark recurs, and a troop's name would not.
    chosen_by = [name for name in options.where or () if _has_each_value_once(table, name)]
    needed = [*needed, *as_list(options.id_within), *chosen_by]
    is_empty = {
        name: ~table.apply(name, bool) for name in dict.fromkeys([*needed, *others, *finer])
    }
    often = [
        name
        for name in dict.fromkeys(needed)
        if is_empty[name].sum() > max(1, _MANY_BLANKS * len(table)) and not is_empty[name][0]
    ]
    if not often:
        return
    alike = [x for x in others if any((is_empty[x] == is_empty[name]).all() for name in often)]
    alike += [x for x in finer if is_empty[x].any() and (is_empty[x] <= is_empty[often[0]]).all()]
    columns = list(dict.fromkeys([*given, *often, *alike]))
    rows = is_empty[often[0]]
    table.warnings.append(
        f"{table.describe(often[0], int(rows.argmax()))} is empty ({rows.sum():,} rows in all). "
        "If a value is written only once, and holds for the rows below it, "
        + passing("fill_down", columns)
        + "."
    )


def _has_each_value_once(table: Table, column: str) -> bool:
    codes = table.columns[column].codes[table.apply(column, bool)]
    return 1 < len(codes) == len(np.unique(codes))
