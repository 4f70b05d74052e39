"""Recognising each kind of source by its content."""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._hashing import is_litter, sha256
from .._keywords import as_list
from .._types import FileInfo
from ._bytes import decompressed, find_encoding, measure_zip, read_bytes
from ._delimited import SEPARATORS, find_separator, text_rows
from ._graphml import is_graphml, open_graphml
from ._guard import Guard
from ._header import HEAD
from ._options import ReadOptions
from ._parquet import has_parquet, open_parquet, open_parquet_folder
from ._paths import bare_name, is_pattern, matching_files, natural_key
from ._r import is_r_data, open_r
from ._sheets import EVERY, Book, Sheet, by_title
from ._workbooks import open_workbook

Source: TypeAlias = PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame | Book]
"""A path or a DataFrame, or several of them."""
_NO_TABLES = {b"%PDF-": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture"}


def open_books(source: Source, wanted: Sequence[str], options: ReadOptions) -> Iterator[Book]:
    """``wanted`` columns, if any are known, help to find a text file's separator."""
    is_one = isinstance(source, str | bytes | pd.DataFrame) or hasattr(source, "read")
    sources = [source] if is_one else as_list(source)
    if not sources:
        raise InputError("No file was given.")
    for each in sources:
        if isinstance(each, Book):
            yield each
        elif isinstance(each, pd.DataFrame):
            yield Book("DataFrame", [Sheet({"name": "DataFrame", "format": "DataFrame"}, each)])
        elif isinstance(each, str | os.PathLike):
            for path, name in _named_paths(Path(each)).items():
                yield _open_path(path, name, wanted, options)
        else:
            raise InputError(f"Expected a path or a DataFrame; got {type(each).__name__}")


def _named_paths(path: Path) -> dict[Path, str]:
    """In a pattern such as ``collar_{name}.csv``, only that part is the file's name."""
    if path.exists() or not is_pattern(path):
        return {path: bare_name(str(path))}
    if not (files := matching_files(path)):
        raise InputError(f"No file fits the pattern {path}.")
    return {file: found.get("name", bare_name(str(file))) for file, found in files.items()}


def _open_path(path: Path, name: str, wanted: Sequence[str], options: ReadOptions) -> Book:
    info: FileInfo = {"name": str(path), "path": str(path), "part": name}
    if path.is_dir() and has_parquet(path):
        return Book(
            str(path), [open_parquet_folder(path, info | {"sha256": sha256(path)}, options)]
        )
    if path.is_dir():
        return _open_folder(path, wanted, options)
    data, info["sha256"] = read_bytes(path, options.size_limits)
    if _zip_kind(data, info["name"]) == "zip":
        return _open_archive(data, info, wanted, options)
    return _open_content(data, info, wanted, options)


def _open_content(data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions) -> Book:
    name = info["name"]
    kind = "xls" if data.startswith(b"\xd0\xcf\x11\xe0") else _zip_kind(data, name)
    if kind == "zip":
        raise InputError(f"{name} is an archive inside an archive. Unpack it first.")
    if kind is not None:
        return Book(name, open_workbook(data, kind, info, options))
    if what := next((x for start, x in _NO_TABLES.items() if data.startswith(start)), None):
        raise InputError(f"{name} is {what}, and no table. Save the rows as .xlsx or CSV.")
    if data.startswith(b"PAR1"):
        return Book(name, [open_parquet(data, info, options)])
    if is_r_data(data):
        return Book(name, open_r(data, info, options), "object")
    if is_graphml(data):
        return Book(name, [open_graphml(data, info, options)])
    options.size_limits.check("rows", data.count(b"\n") - HEAD, name)
    encoding = find_encoding(data, name, options.encoding)
    rows = partial(text_rows, data, encoding, name)
    separator = find_separator(rows, wanted, len(as_list(options.names)) or None)
    about: FileInfo = {"format": "text", "encoding": encoding, "separator": SEPARATORS[separator]}
    return Book(name, [Sheet(info | about, partial(rows, separator))])


def _zip_kind(data: bytes, name: str) -> str | None:
    """xlsx, ods or zip, and ``None`` if it is no zip file."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    with Guard(name, "zip or xlsx", ReadOptions().size_limits).parsing():
        members = set(zipfile.ZipFile(io.BytesIO(data)).namelist())
    if "word/document.xml" in members:
        raise InputError(f"{name} is a Word document, and no table. Save the rows as .xlsx or CSV.")
    if "[Content_Types].xml" in members:
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= members else "zip"


def _open_folder(folder: Path, wanted: Sequence[str], options: ReadOptions) -> Book:
    book = Book(str(folder), [], "file")
    for member in _tables_among([p.name for p in folder.iterdir() if p.is_file()], book, options):
        book.sheets += _open_path(folder / member, bare_name(member), wanted, options).sheets
    if not book.sheets:
        raise InputError(f"{folder} is a folder without Parquet files or other tables.")
    return book


def _open_archive(data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions) -> Book:
    name, limits = info["name"], options.size_limits
    measure_zip(data, Guard(name, "zip", limits))
    book, archive = Book(name, [], "file"), zipfile.ZipFile(io.BytesIO(data))
    guard = Guard(name, "zip", limits)  # Members may be compressed a second time.
    for member in _tables_among(
        [m.filename for m in archive.filelist if m.file_size], book, options
    ):
        about: FileInfo = {
            "name": f"{name} [{member}]",
            "member": member,
            "part": bare_name(member),
        }
        with guard.parsing():
            content = decompressed(io.BytesIO(archive.read(member)), about["name"], limits)
        guard.add(bytes=len(content))
        book.sheets += _open_content(content, info | about, wanted, options).sheets
    return book


def _tables_among(members: list[str], book: Book, options: ReadOptions) -> list[str]:
    """The files that ``sheet`` names, or else all but the documents, which the book is told of."""
    members = sorted(filter(_is_visible, members), key=natural_key)
    if (asked := as_list(options.sheet)) and asked != [EVERY]:
        return [members[i] for found in by_title(members, asked, book) for i in found]
    if len(members) > 1:
        book.passed_over = list(filter(_is_document, members))
    return [member for member in members if member not in book.passed_over]


def _is_visible(member: str) -> bool:
    parts = PurePosixPath(member).parts
    return not any(part.startswith((".", "__MACOSX")) or is_litter(part) for part in parts)


def _is_document(member: str) -> bool:
    """What comes beside the tables: notes, papers and pictures."""
    name = PurePosixPath(member).name.lower()
    endings = (".pdf", ".doc", ".docx", ".png", ".jpg", ".r", ".md")
    return name.startswith(("readme", "licen")) or name.endswith(endings)
