"""Bytes to typed columns: formats, encodings, headers, numbers, dates and IDs.

It knows nothing of networks.
"""

from ._bytes import read_lines
from ._cells import cell_text, fold, is_missing, value_key
from ._choice import SeveralTables
from ._clock import Clock, span
from ._grids import Grid, read_grids
from ._header import IfPresent, MissingColumn
from ._ids import DROPPED, DROPPED_REASON, Ids
from ._numbers import read_numbers, to_number
from ._options import Limits, Period, ReadOptions, Unit
from ._parts import Column, Part
from ._profile import Profile, profile_columns
from ._reshaping import keep_where, split_cells, stack_columns
from ._sources import Source
from ._table import Table, Unreadable
from ._time_parts import join_time, read_durations
from ._times import read_times

__all__ = [
    "DROPPED",
    "DROPPED_REASON",
    "Clock",
    "Column",
    "Grid",
    "Ids",
    "IfPresent",
    "Limits",
    "MissingColumn",
    "Part",
    "Period",
    "Profile",
    "ReadOptions",
    "SeveralTables",
    "Source",
    "Table",
    "Unit",
    "Unreadable",
    "cell_text",
    "fold",
    "is_missing",
    "join_time",
    "keep_where",
    "profile_columns",
    "read_durations",
    "read_grids",
    "read_lines",
    "read_numbers",
    "read_times",
    "span",
    "split_cells",
    "stack_columns",
    "to_number",
    "value_key",
]
