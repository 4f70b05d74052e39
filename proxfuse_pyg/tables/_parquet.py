"""Parquet files, and folders of them."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

from .._types import FileInfo
from ._guard import Guard
from ._options import ReadOptions
from ._sheets import Sheet

if TYPE_CHECKING:
    from pyarrow.parquet import ParquetFile

_BATCH_BYTES, _MOST_BATCHES = 2**28, 10_000


def open_parquet(data: bytes, info: FileInfo, options: ReadOptions) -> Sheet:
    from pyarrow.parquet import ParquetFile

    guard = Guard(info["name"], "Parquet", options.size_limits)
    with guard.parsing():
        _measure(file := ParquetFile(io.BytesIO(data)), guard)
        return Sheet(info | {"format": "Parquet"}, file.read().to_pandas(integer_object_nulls=True))


def has_parquet(folder: Path) -> bool:
    """Whether it is one table in several files, as Spark and Arrow write it."""
    files = (p for p in folder.rglob("*") if p.is_file() and p.name[0] not in "._")
    if (first := next(files, None)) is None:
        return False
    with open(first, "rb") as file:
        return file.read(4) == b"PAR1"


def open_parquet_folder(folder: Path, info: FileInfo, options: ReadOptions) -> Sheet:
    """Subfolders such as ``year=2001`` give columns."""
    from pyarrow.dataset import dataset
    from pyarrow.parquet import ParquetFile

    guard = Guard(info["name"], "folder of Parquet", options.size_limits)
    with guard.parsing():
        whole = dataset(folder, format="parquet", partitioning="hive")
        for path in whole.files:
            _measure(ParquetFile(path), guard)
        frame = whole.to_table().to_pandas(integer_object_nulls=True)
    return Sheet(info | {"format": "Parquet"}, frame)


def _measure(file: ParquetFile, guard: Guard) -> None:
    """The stated sizes are of the encoded values, so the rest is learned by decoding in batches."""
    about = file.metadata
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    encoded = sum(group.total_byte_size for group in groups)
    values = sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
    guard.add(rows=about.num_rows)
    guard.check(bytes=max(encoded, values))
    # No row is longer than the encoded whole, which bounds a batch.
    size = max(_BATCH_BYTES // max(encoded, 1), about.num_rows // _MOST_BATCHES, 1)
    for batch in file.iter_batches(min(size, 2**16), use_threads=False):
        guard.add(bytes=batch.nbytes)
