"""What every kind of source is turned into."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import FileInfo
from ._header import Row


class Sheet(NamedTuple):
    """One file, sheet or stored table, before any column is chosen."""

    info: FileInfo
    content: Iterator[Row] | pd.DataFrame


class Column(NamedTuple):
    """Row ``i`` holds ``values[codes[i]]``, so that each distinct cell is interpreted once."""

    codes: np.ndarray
    values: list[str]


class Part(NamedTuple):
    """The wanted columns of one file or sheet."""

    info: FileInfo
    lines: np.ndarray
    columns: list[Column]
    above_header: Sequence[int] = ()
    """The lines above the header that look like data."""
