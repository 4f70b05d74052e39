"""Bytes to typed columns: formats, encodings, headers, numbers, dates and IDs.

It knows nothing of networks.
"""

from .._spelling import fold
from ._attributes import Value, Values, read_values
from ._bytes import read_lines
from ._cells import (
    cell_text,
    fold_header,
    is_mark,
    is_missing,
    is_number,
    is_yes,
    split_ids,
    to_number,
    value_key,
    words_for_unknown,
)
from ._clock import Clock, span
from ._dates import read_date
from ._doubtful import Oddity, close_names, doubtful_classes
from ._file_cache import FileCache
from ._file_warnings import Finding, gathered
from ._filling import fill_down, offer_to_fill
from ._fingerprints import fingerprint, unchanged
from ._formats import Source, open_books
from ._grids import Grid, read_grid
from ._header import NAME, TIME_IN_NAME, IfPresent, MissingColumn, find_columns
from ._ids import DROPPED, DROPPED_REASON, Ids, scoped
from ._labels import (
    Kind,
    below_titles,
    find_header,
    find_id_column,
    is_id_name,
    is_row_numbers,
    is_value,
    kind_of,
    matrix_labels,
    named_header,
)
from ._margins import without_margins
from ._matrix_cells import MatrixCells, is_matrix, matrix_cells
from ._numbers import read_numbers
from ._options import Limits, OverLimit, Period, ReadOptions, Unit
from ._parts import Column, Part
from ._paths import (
    bare_name,
    is_pattern,
    matching_files,
    natural_key,
    order_is_evident,
)
from ._reshaping import keep_where, split_cells, stack_columns
from ._selection import name_column, read_part
from ._sheets import EVERY, Book, Sheet, has_own_name
from ._table import Table, no_value_in, places_text, without_unreadable
from ._time_parts import DurationFormat, join_time, read_durations
from ._times import DATE_ORDERS, read_times

__all__ = [
    "DROPPED",
    "DROPPED_REASON",
    "DATE_ORDERS",
    "EVERY",
    "NAME",
    "TIME_IN_NAME",
    "Book",
    "Clock",
    "Column",
    "DurationFormat",
    "Finding",
    "Grid",
    "Ids",
    "IfPresent",
    "Kind",
    "Limits",
    "MatrixCells",
    "MissingColumn",
    "Oddity",
    "OverLimit",
    "Part",
    "Period",
    "ReadOptions",
    "Sheet",
    "FileCache",
    "Source",
    "Table",
    "Unit",
    "bare_name",
    "below_titles",
    "cell_text",
    "close_names",
    "Value",
    "Values",
    "doubtful_classes",
    "fill_down",
    "offer_to_fill",
    "scoped",
    "without_margins",
    "find_columns",
    "find_header",
    "find_id_column",
    "fingerprint",
    "unchanged",
    "fold",
    "fold_header",
    "gathered",
    "has_own_name",
    "is_id_name",
    "is_mark",
    "is_matrix",
    "is_missing",
    "is_number",
    "is_pattern",
    "is_row_numbers",
    "is_value",
    "is_yes",
    "join_time",
    "keep_where",
    "kind_of",
    "matching_files",
    "matrix_cells",
    "matrix_labels",
    "name_column",
    "named_header",
    "natural_key",
    "no_value_in",
    "open_books",
    "order_is_evident",
    "places_text",
    "read_date",
    "read_durations",
    "read_grid",
    "read_lines",
    "read_numbers",
    "read_part",
    "read_times",
    "read_values",
    "span",
    "split_cells",
    "split_ids",
    "stack_columns",
    "to_number",
    "value_key",
    "without_unreadable",
    "words_for_unknown",
]
