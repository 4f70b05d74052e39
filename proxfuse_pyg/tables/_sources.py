"""Recognising each kind of source by its content."""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._hashing import sha256
from .._keywords import as_list
from .._types import FileInfo
from ._bytes import decompressed, find_encoding, parsing, read_bytes
from ._cells import cell_text
from ._choice import named_tables
from ._delimited import SEPARATORS, text_rows
from ._frames import from_frame, open_parquet, open_parquet_folder
from ._header import HEAD, MissingColumn, Row, has_columns
from ._options import ReadOptions
from ._parts import Part, Sheet
from ._r import is_r_data, open_r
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
        if isinstance(each, pd.DataFrame):
            yield Sheet({"name": "DataFrame", "format": "DataFrame"}, each)
        elif isinstance(each, str | os.PathLike):
            yield from _open_path(Path(each), wanted, options)
        else:
            raise InputError(f"Expected a path or a DataFrame; got {type(each).__name__}")


def _open_path(path: Path, wanted: Sequence[str], options: ReadOptions) -> Iterator[Sheet]:
    info: FileInfo = {"name": str(path), "path": str(path)}
    if path.is_dir():
        info, frame = open_parquet_folder(path, info, options)
        yield Sheet(info | {"sha256": sha256(path)}, frame)
        return
    data = read_bytes(path, options.size_limits)
    info["sha256"] = sha256(path)
    if _zip_kind(data, info["name"], options) == "zip":
        yield from _open_archive(data, info, wanted, options)
    else:
        yield from _open_content(data, info, wanted, options)


def _open_content(
    data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> list[Sheet]:
    name = info["name"]
    kind = "xls" if data.startswith(b"\xd0\xcf\x11\xe0") else _zip_kind(data, name, options)
    if kind == "zip":
        raise InputError(f"{name} is an archive inside an archive. Unpack it first.")
    if kind is not None:
        return open_workbook(data, kind, info, wanted, options)
    if data.startswith(b"PAR1"):
        return [open_parquet(data, info, options)]
    if is_r_data(data):
        return open_r(data, info, wanted, options)
    options.size_limits.check("rows", data.count(b"\n") - HEAD, name)
    encoding = find_encoding(data, name, options.encoding)
    width = len(as_list(options.names)) or None
    rows, separator = text_rows(data, encoding, name, wanted, width)
    about: FileInfo = {"format": "text", "encoding": encoding, "separator": SEPARATORS[separator]}
    return [Sheet(info | about, rows)]


def _zip_kind(data: bytes, name: str, options: ReadOptions) -> str | None:
    """xlsx, ods or zip, and ``None`` if it is no zip file. Its stated size is checked first.

    zipfile never unpacks more than is stated.
    """
    if not data.startswith(b"PK\x03\x04"):
        return None
    with parsing(name, "zip or xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    options.size_limits.check("bytes", size, f"{name}, once decompressed,")
    members = set(archive.namelist())
    if "[Content_Types].xml" in members:
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= members else "zip"


def _open_archive(
    data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> Iterator[Sheet]:
    """The members that ``sheet`` names, or else all that have the wanted columns."""
    name, archive = info["name"], zipfile.ZipFile(io.BytesIO(data))
    members = [m for m in sorted(archive.namelist()) if not _is_folder_or_hidden(m)]
    if options.sheet is not None:
        members = named_tables(members, name, options, "file")
    plain, size = options.without_sheet(), 0
    sheets, passed_over = [], []
    for member in members:
        about: FileInfo = {"name": f"{name} [{member}]", "member": member}
        with parsing(name, "zip"):
            content = decompressed(
                io.BytesIO(archive.read(member)), about["name"], options.size_limits
            )
        size += len(content)
        options.size_limits.check("bytes", size, f"{name}, once decompressed,")
        if len(members) == 1 or options.sheet is not None:
            sheets += _open_content(content, info | about, wanted, plain)
        elif not _is_document(member, content) and (
            found := _with_columns(
                _open_content(content, info | about, wanted, plain), wanted, plain
            )
        ):
            sheets += found
        else:
            passed_over.append(member)
    if not sheets:
        raise MissingColumn(
            f"{name}: none of its files has the columns {list(wanted)}. Name the right one with "
            f"sheet= (--sheet): {members[:40]}"
        )
    if passed_over:
        sheets[0].info["passed_over"] = passed_over
    yield from sheets


def _is_folder_or_hidden(member: str) -> bool:
    parts = PurePosixPath(member).parts
    return member.endswith("/") or any(part.startswith((".", "__MACOSX", "~$")) for part in parts)


def _is_document(member: str, content: bytes) -> bool:
    """What comes beside the tables: notes, papers and pictures."""
    is_note = PurePosixPath(member).name.lower().startswith(("readme", "licen"))
    return (
        is_note
        or member.lower().endswith((".pdf", ".doc", ".docx", ".png", ".jpg", ".r", ".md"))
        or not content
    )


def _with_columns(sheets: list[Sheet], wanted: Sequence[str], options: ReadOptions) -> list[Sheet]:
    kept = []
    head: list[Row]
    for info, content in sheets:
        if isinstance(content, pd.DataFrame):
            head = [(0, [cell_text(name) for name in content.columns])]
        else:
            head = list(islice(content, HEAD))
            content = chain(head, content)
        if options.names is not None or has_columns(head, wanted):
            kept.append(Sheet(info, content))
    return kept
