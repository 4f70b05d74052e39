"""DataFrames as the wanted columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from .._notes import option
from .._types import FileInfo
from ._cells import cell_text, is_text
from ._header import find_columns
from ._options import ReadOptions
from ._parts import Column, Part


def from_frame(
    frame: pd.DataFrame, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> Part:
    options.size_limits.check("rows", len(frame), info["name"])
    frame = with_index(frame)
    header = list(frame.columns) if options.names is None else as_list(options.names)
    if len(header) > frame.shape[1]:
        raise InputError(f"{info['name']} has {frame.shape[1]} columns; names has {len(header)}.")
    positions = find_columns(header, wanted, info["name"])
    empty = Column(np.zeros(len(frame), dtype=np.int64), [""])
    columns = [empty if i is None else frame_column(frame.iloc[:, i]) for i in positions]
    used = [frame.columns[i] for i in positions if i is not None]
    if not options.timezone and (
        times := [c for c in used if c in frame.attrs.get("zoneless", ())]
    ):
        info = info | {
            "warning": f"R stored no time zone for {times}, so days start at midnight UTC. Give "
            "the study's zone, as in " + option("timezone", "Africa/Kampala") + "."
        }
    return Part(info, np.arange(1, len(frame) + 1), columns)


def with_index(frame: pd.DataFrame, unnamed_too: bool = False) -> pd.DataFrame:
    """The frame with its index as columns, if that has a name, or if asked holds text."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        return frame.reset_index(allow_duplicates=True)
    is_plain = isinstance(frame.index, pd.RangeIndex) or any(frame.index.names)
    if unnamed_too and not is_plain:
        return frame.rename_axis([""] * frame.index.nlevels).reset_index(allow_duplicates=True)
    return frame


def frame_column(cells: pd.Series) -> Column:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        categories = frame_column(cells.cat.categories.to_series())
        return Column(np.append(categories.codes, 0)[cells.cat.codes], categories.values)
    if cells.dtype == object and pd.api.types.infer_dtype(cells) != "bytes":
        cells = cells.map(cell_text)
    codes, distinct = pd.factorize(cells)
    # Single-precision 2.2 must stay 2.2, which it would not as a Python float.
    stored = getattr(cells.dtype, "numpy_dtype", cells.dtype)
    values = list(np.asarray(distinct, stored if stored in (np.float16, np.float32) else object))
    if any(isinstance(value, bytes) and not is_text(value) for value in values):
        # All are spelled out, since keys that happen to be text would merge with their other case.
        values = [f"0x{value.hex()}" for value in values]
    return Column(codes + 1, ["", *map(cell_text, values)])
