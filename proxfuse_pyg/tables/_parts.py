"""What every kind of source is turned into."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import FileInfo

ABOVE_HEADER, TOO_WIDE = "above the header", "more cells than columns"


class Column(NamedTuple):
    """Row ``i`` holds ``values[codes[i]]``, so that each distinct cell is interpreted once."""

    codes: np.ndarray
    values: list[str]

    @classmethod
    def of(cls, cells: "Sequence[str] | np.ndarray") -> "Column":
        codes, values = pd.factorize(np.asarray(cells, dtype=object))
        return cls(codes, values.tolist())


class Part(NamedTuple):
    """The wanted columns of one file or sheet."""

    info: FileInfo
    lines: np.ndarray
    columns: list[Column]
    set_aside: Mapping[str, list[int]] = MappingProxyType({})
    """The lines that never became rows, by reason."""

    @property
    def num_rows(self) -> int:
        return len(self.lines) + sum(map(len, self.set_aside.values()))
