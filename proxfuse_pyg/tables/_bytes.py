"""From a path to its content: decompression within the limits, and the text encoding."""

import bz2
import codecs
import copy
import gzip
import hashlib
import io
import lzma
import re
import shutil
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, BinaryIO, cast

from .._checks import InputError
from .._notes import aside, option
from ._guard import Guard
from ._options import Limits

_COMPRESSED: dict[bytes, Callable[..., IO[bytes]]] = {
    rb"\x1f\x8b": lambda file: cast(IO[bytes], gzip.GzipFile(fileobj=file)),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limits: Limits) -> tuple[bytes, str]:
    """The content, whatever the extension says, and the checksum of the very bytes that gave it.

    Its size is measured before any of it is kept.
    """
    try:
        limits.check("bytes", path.stat().st_size, str(path))
        stored = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    return decompressed(io.BytesIO(stored), str(path), limits), hashlib.sha256(stored).hexdigest()


def decompressed(file: BinaryIO, name: str, limits: Limits) -> bytes:
    start = file.read(16)
    file.seek(0)
    opener = next((o for magic, o in _COMPRESSED.items() if re.match(magic, start)), None)
    if opener is None:
        return file.read()
    with (guard := Guard(name, "compressed", limits)).parsing(), opener(file) as stream:
        for _ in guard.blocks(stream):
            pass
        stream.seek(0)
        # Block by block, since reading all at once would hold it twice.
        shutil.copyfileobj(stream, content := io.BytesIO())
        return content.getvalue()


def measure_zip(data: bytes, guard: Guard) -> None:
    """Count what the members really unpack to, since zipfile trusts the size that they state."""
    with guard.parsing(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        guard.check(bytes=sum(member.file_size for member in archive.filelist))
        for member in archive.filelist:
            with suppress(EOFError):  # LZMA need not mark its end.
                for _ in guard.blocks(_unpacking(archive, copy.copy(member))):
                    pass


def _unpacking(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """zipfile unpacks only deflate in bounded steps, so the others get its raw bytes."""
    method, member.file_size = member.compress_type, 2**62
    del member.CRC
    if method not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        return archive.open(member)
    member.compress_type = zipfile.ZIP_STORED
    raw = archive.read(member)
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2File(io.BytesIO(raw))
    # Four bytes of zip's own, five of settings, and then the data. A .lzma file has a size between.
    return lzma.LZMAFile(io.BytesIO(raw[4:9] + b"\xff" * 8 + raw[9:]), format=lzma.FORMAT_ALONE)


def read_lines(path: Path) -> list[str]:
    """The lines of a small text file in any usual encoding."""
    data, _ = read_bytes(path, Limits())
    # A name may hold one of Unicode's other line separators.
    return re.split(r"\r\n?|\n", data.decode(find_encoding(data, str(path), None)))


def find_encoding(data: bytes, name: str, given: str | None) -> str:
    """An encoding that decodes all of the data. Only Western text is recognised without help.

    A detector would have to guess from a few short IDs, and a wrong guess renames individuals.
    """
    marked = next((code for mark, code in _MARKS.items() if data.startswith(mark)), None)
    head = data[:4096]
    if not marked and not given and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    encoding = marked or given or "utf-8"
    try:
        data.decode(encoding)
        return encoding
    except LookupError:
        raise InputError(f"There is no text encoding called {given!r}") from None
    except UnicodeDecodeError as error:
        if not marked and not given and _looks_western(data):
            return "cp1252"
        line = data.count(b"\n", 0, error.start) + 1
        likeliest = _likeliest(data)
        raise InputError(
            f"{name}, line {line}: "
            + aside(f"the bytes {data[error.start : error.start + 6]!r}", "python", "command")
            + aside("some letters", "page")
            + f" are not {encoding} text. Save the file as UTF-8, or name its encoding. The "
            "likeliest is " + option("encoding", likeliest) + "; check that the names look right.",
            option="encoding",
            example=likeliest,
        ) from None


def _likeliest(data: bytes) -> str:
    """Among the code pages in which spreadsheets save, judged by the cells that are not ASCII."""
    from charset_normalizer import from_bytes

    cells = dict.fromkeys(re.split(rb"[,;\t\r\n]", data[: 2**22])[:-1] or [data[:100]])
    sample = b" ".join(cell for cell in cells if not cell.isascii())
    pages = [f"cp{number}" for number in (*range(1250, 1259), 932, 949, 950)]
    best = from_bytes(sample, cp_isolation=[*pages, "gb18030", "mac_roman"], threshold=0.5).best()
    return "cp1252" if best is None else best.encoding


def _looks_western(data: bytes) -> bool:
    """Accents stand among plain letters. Other scripts, and UTF-8, give runs of high bytes."""
    other = rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}|[\xc2-\xc5][\x80-\xbf]"
    other += rb"|(?<![A-Za-z\x80-\xff])[\x80-\x9f\xa1-\xff]{2,3}(?![A-Za-z\x80-\xff])"
    return re.search(other, data) is None
