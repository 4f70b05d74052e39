"""DataFrames and Parquet files as the wanted columns."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from .._types import FileInfo
from ._bytes import parsing
from ._cells import cell_text, is_text
from ._header import find_columns
from ._options import ReadOptions
from ._parts import Column, Part, Sheet


def from_frame(
    frame: pd.DataFrame, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> Part:
    options.size_limits.check("rows", len(frame), info["name"])
    frame = with_index(frame)
    header = list(frame.columns) if options.names is None else as_list(options.names)
    if len(header) > frame.shape[1]:
        raise InputError(f"{info['name']} has {frame.shape[1]} columns; names has {len(header)}.")
    columns = []
    for position in find_columns(header, wanted, info["name"]):
        columns.append(
            Column.of([""] * len(frame))
            if position is None
            else frame_column(frame.iloc[:, position])
        )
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


def open_parquet(data: bytes, info: FileInfo, options: ReadOptions) -> Sheet:
    import pyarrow.parquet

    with parsing(info["name"], "Parquet"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        options.size_limits.check("rows", file.metadata.num_rows, info["name"])
        options.size_limits.check("bytes", sum(g.total_byte_size for g in groups), info["name"])
        frame = file.read().to_pandas(integer_object_nulls=True)
        return Sheet(info | {"format": "Parquet"}, frame)


def open_parquet_folder(
    folder: Path, info: FileInfo, options: ReadOptions
) -> tuple[FileInfo, pd.DataFrame]:
    """All its files as one table. Subfolders such as ``year=2001`` give columns, as in Spark."""
    import pyarrow.dataset

    with parsing(info["name"], "folder of Parquet"):
        dataset = pyarrow.dataset.dataset(folder, format="parquet", partitioning="hive")
        files = [fragment.metadata for fragment in dataset.get_fragments()]
        if not files:
            raise InputError(f"{folder} is a folder without Parquet files.")
        groups = (file.row_group(i) for file in files for i in range(file.num_row_groups))
        options.size_limits.check("rows", sum(file.num_rows for file in files), info["name"])
        options.size_limits.check("bytes", sum(g.total_byte_size for g in groups), info["name"])
        return info | {"format": "Parquet"}, dataset.to_table().to_pandas(integer_object_nulls=True)
