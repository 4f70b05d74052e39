"""Recognising each kind of source by its content."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._hashing import sha256
from .._keywords import as_list
from .._types import FileInfo
from ._bytes import find_encoding, read_bytes
from ._delimited import SEPARATORS, text_rows
from ._frames import from_frame, open_parquet
from ._header import HEAD
from ._options import ReadOptions
from ._parts import Part, Sheet
from ._rows import from_rows
from ._workbooks import open_workbook

Source: TypeAlias = PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame]
"""A path or a DataFrame, or several of them."""


def read_parts(source: Source, wanted: Sequence[str], options: ReadOptions) -> Iterator[Part]:
    """The wanted columns of each file or sheet."""
    for info, content in open_sheets(source, wanted, options):
        if isinstance(content, pd.DataFrame):
            yield from_frame(content, info, wanted, options)
        else:
            yield from_rows(content, info, wanted, options)


def open_sheets(source: Source, wanted: Sequence[str], options: ReadOptions) -> Iterator[Sheet]:
    """``wanted`` columns, if there are any, help to find the separator and the right sheet."""
    sources: list[object] = [source]
    is_one = isinstance(source, str | bytes | pd.DataFrame) or hasattr(source, "read")
    if isinstance(source, Iterable) and not is_one:
        sources = list(source)
    if not sources:
        raise InputError("No file was given.")
    for each in sources:
        yield from _open(each, wanted, options)


def _open(source: object, wanted: Sequence[str], options: ReadOptions) -> Iterator[Sheet]:
    if isinstance(source, pd.DataFrame):
        yield Sheet({"name": "DataFrame", "format": "DataFrame"}, source)
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or a DataFrame; got {type(source).__name__}")
    path = Path(source)
    data = read_bytes(path, options.size_limits)
    info: FileInfo = {"name": str(path), "path": str(path), "sha256": sha256(path)}
    if data.startswith(b"PK\x03\x04"):
        yield from open_workbook(data, info, wanted, options)
    elif data.startswith(b"PAR1"):
        yield open_parquet(data, info, options)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx or CSV.")
    else:
        options.size_limits.check("rows", data.count(b"\n") - HEAD, str(path))
        encoding = find_encoding(data, str(path), options.encoding)
        width = len(as_list(options.names)) or None
        rows, separator = text_rows(data, encoding, str(path), wanted, width)
        info |= {"format": "text", "encoding": encoding, "separator": SEPARATORS[separator]}
        yield Sheet(info, rows)
