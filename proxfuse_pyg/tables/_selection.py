"""The wanted columns of each table that has them."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from ._cells import cell_text
from ._formats import Source, open_books
from ._frames import from_frame
from ._header import NAME, IfPresent, MissingColumn
from ._labels import named_header
from ._options import ReadOptions
from ._parts import Column, Part
from ._rows import from_rows
from ._sheets import Sheet


def read_parts(source: Source, wanted: Sequence[str], options: ReadOptions) -> Iterator[Part]:
    own = [name for name in wanted if name != NAME]
    for book in open_books(source, own, options):
        try:
            sheets = book.choose(options, partial(_has_columns, own, options), f"the columns {own}")
        except MissingColumn as error:
            raise MissingColumn(error.note, own) from None
        for sheet in sheets:
            yield read_part(sheet, wanted, options)


def read_part(sheet: Sheet, wanted: Sequence[str], options: ReadOptions) -> Part:
    own = [name for name in wanted if name != NAME]
    if isinstance(sheet.content, pd.DataFrame):
        part = from_frame(sheet.content, sheet.info, own, options)
    else:
        part = from_rows(sheet.content(), sheet.info, own, options)
    if NAME in wanted:
        part.columns.insert(wanted.index(NAME), name_column(sheet, len(part.lines)))
    return part


def name_column(sheet: Sheet, num_rows: int) -> Column:
    if "part" not in sheet.info:
        raise InputError(f"A DataFrame has no name for {NAME} to stand for. Give it a column.")
    return Column(np.zeros(num_rows, dtype=np.int64), [cell_text(sheet.info["part"])])


def _has_columns(wanted: Sequence[str], options: ReadOptions, sheet: Sheet) -> bool:
    needed = [name for name in wanted if not isinstance(name, IfPresent)]
    if options.names is not None:
        filled = max(sum(map(bool, cells)) for cells in sheet.head)
        return filled >= min(len(needed), len(as_list(options.names)))
    return named_header(sheet.head, needed)[0][0] == len(needed)
