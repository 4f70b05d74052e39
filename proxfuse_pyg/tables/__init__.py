"""Bytes to typed columns: formats, encodings, headers, numbers, dates and IDs.

It knows nothing of networks.
"""

from ._bytes import read_lines
from ._cells import cell_text, fold, is_missing
from ._clock import Clock, span
from ._grids import Grid, read_grids
from ._ids import DROPPED, DROPPED_REASON, Ids
from ._numbers import read_numbers, to_number
from ._options import Limits, Period, ReadOptions, Unit
from ._sources import Source
from ._table import Table
from ._times import read_times

__all__ = [
    "DROPPED",
    "DROPPED_REASON",
    "Clock",
    "Grid",
    "Ids",
    "Limits",
    "Period",
    "ReadOptions",
    "Source",
    "Table",
    "Unit",
    "cell_text",
    "fold",
    "is_missing",
    "read_grids",
    "read_lines",
    "read_numbers",
    "read_times",
    "span",
    "to_number",
]
