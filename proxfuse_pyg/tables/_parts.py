"""What every kind of source is turned into."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import FileInfo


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
