"""The page's own folder: the files that were dropped, the study files, and their results.

Nothing in it is ever overwritten. The first study is ``study.toml`` with ``results``, the next
``study-2.toml`` with ``results-2``.
"""

import filecmp
import io
import json
import os
import re
import unicodedata
import uuid
import zipfile
from collections.abc import AsyncIterable, Callable
from contextlib import suppress
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .._atomic import creating
from .._checks import InputError
from .._keywords import as_list
from ..io import Files
from ..study import ABOUT_OUTPUTS, Arguments, FileSet
from ..tables import Limits, fingerprint, is_pattern, natural_key
from ._state import state_of

REPORT, _RECORD, ALL = "report.html", "run.json", "all.zip"
_LONGEST_NAME = 200
_QUESTIONS = ("explain", "within")


class TooLarge(InputError):
    """An upload is past the limit."""


class Slot(NamedTuple):
    """A study file, and the folder of its results."""

    number: int
    study: Path
    results: Path

    @property
    def is_finished(self) -> bool:
        """The command moves its files into place all together."""
        return (self.results / _RECORD).is_file() and (self.results / REPORT).is_file()

    def has_read(self, path: str) -> bool:
        """Whether the run's record has this file, folder or pattern as it is now."""
        checksum = _checksum(path, state_of([path]))
        return checksum is not None and checksum in self._record()

    def was_run_as(self, sources: list[FileSet], settings: Arguments) -> bool:
        """Whether no flag beside the study file changed how it was read, or what was asked."""
        try:
            record = json.loads(self._record())
            used = [source["reading"] for source in record["sources"]]
            asked = [as_list(record["settings"][name]) for name in _QUESTIONS]
        except (ValueError, KeyError, TypeError):
            return True  # An older record does not say.
        for reading, (files, options) in zip(used, sources, strict=False):
            wanted = Files(files, options).options
            # A roster's path depends on where the command was started.
            names = (reading.keys() & wanted.keys()) - {"roster"}
            if any(_as_text(reading[name]) != _as_text(wanted[name]) for name in names):
                return False
        return asked == [as_list(settings.get(name)) for name in _QUESTIONS]

    def outputs(self) -> dict[str, Path]:
        """By name, what may be downloaded. A link could lead anywhere, so none is."""
        paths = sorted(self.results.iterdir())
        with suppress(ValueError, KeyError, TypeError):  # A table of an earlier run may be left.
            written = {*json.loads(self._record())["outputs"], _RECORD}
            paths = [path for path in paths if path.name in written]
        if self.number == 0:  # That folder is not the page's own, and may hold anything.
            paths = [path for path in paths if path.name in (*ABOUT_OUTPUTS, REPORT)]
        is_ours = not self.results.is_symlink()
        found = (path for path in [self.study, *paths] if path.is_file() and not path.is_symlink())
        return {path.name: path for path in found if is_ours}

    def zipped(self) -> bytes:
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, path in self.outputs().items():
                archive.write(path, name)
        return content.getvalue()

    def _record(self) -> str:
        return (self.results / _RECORD).read_text("ascii", "replace")


class Folder:
    def __init__(self, root: Path, most_bytes: int = Limits.bytes) -> None:
        self.root, self.most_bytes = root.resolve(), most_bytes
        self.files = self.root / "files"
        self.elsewhere: Slot | None = None
        """A study from another folder that was opened, with its own results. Its number is 0."""

    async def store(self, name: str, size: int, chunks: AsyncIterable[bytes]) -> Path:
        """Keep an upload. Its announced size is checked before a byte of it is stored."""
        check_name(name)
        self._check_size(name, size)
        scratch, stored = self.scratch(), 0
        try:
            with open(scratch, "xb") as file:
                async for chunk in chunks:
                    stored += len(chunk)
                    self._check_size(name, stored)
                    file.write(chunk)
            return self.keep(scratch, name)
        finally:
            scratch.unlink(missing_ok=True)

    def scratch(self) -> Path:
        """A new path, at which a file can be written until ``keep`` takes it."""
        self.files.mkdir(parents=True, exist_ok=True)
        return self.files / f".{uuid.uuid4().hex}.partial"

    def keep(self, scratch: Path, name: str) -> Path:
        """A second file of one name goes into a numbered folder, since its name can be data."""
        for number in count(1):
            path = self.files / name if number == 1 else self.files / str(number) / name
            if path.parent.is_symlink() and number > 1 or path.parent.is_file():
                continue
            if not os.path.lexists(path):
                path.parent.mkdir(exist_ok=True)
                return scratch.rename(path)
            if path.is_file() and filecmp.cmp(path, scratch, shallow=False):
                break
        scratch.unlink()
        return path

    def spelled(self, path: str) -> str:
        """As a study file names it. The folder can then be moved, with the files that it holds."""
        is_inside = Path(path).is_relative_to(self.root)
        return Path(path).relative_to(self.root).as_posix() if is_inside else path

    def slots(self) -> list[Slot]:
        """Those that have a study file, in order."""
        names = sorted((path.stem for path in self.root.glob("study*.toml")), key=natural_key)
        numbers = (re.fullmatch(r"study(?:-([1-9]\d*))?", name) for name in names)
        return [self.slot(int(match[1] or 1)) for match in numbers if match]

    def finished(self) -> list[Slot]:
        """Those that have results, with the latest last."""
        return [slot for slot in [self.elsewhere, *self.slots()] if slot and slot.is_finished]

    def slot(self, number: int) -> Slot:
        if number == 0 and self.elsewhere is not None:
            return self.elsewhere
        ending = "" if number == 1 else f"-{number}"
        return Slot(number, self.root / f"study{ending}.toml", self.root / f"results{ending}")

    def save(self, text_for: Callable[[Slot], str]) -> Slot:
        """The last slot again if it has this very study and no results, or else a new one."""
        self.root.mkdir(parents=True, exist_ok=True)
        last = max((slot.number for slot in self.slots()), default=1)
        for slot in map(self.slot, count(last)):
            if not os.path.lexists(slot.results):
                with suppress(FileExistsError), creating(slot.study) as scratch:
                    scratch.write_bytes(text_for(slot).encode())
                if slot.study.read_bytes() == text_for(slot).encode():
                    break
        return slot

    def _check_size(self, name: str, size: int) -> None:
        if size > self.most_bytes:
            raise TooLarge(
                f"{name} is larger than the limit of {self.most_bytes:,} bytes, so it was not "
                "taken. Keep only the rows and columns that you need."
            )


def _as_text(value: object) -> object:
    """So that a value equals what JSON made of it."""
    if isinstance(value, dict):
        return {str(key): _as_text(item) for key, item in value.items()}
    return list(map(_as_text, value)) if isinstance(value, list | tuple) else str(value)


@lru_cache(maxsize=256)
def _checksum(path: str, state: str) -> str | None:
    """The last step asks at every view, and a large file takes seconds."""
    return fingerprint(Path(path))


def check_name(name: str) -> None:
    """Only a plain name stays inside the folder on every system."""
    has_control = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name)
    is_plain = not re.search(r"[/\\]|^[A-Za-z]:|^\.", name) and not is_pattern(name)
    if has_control or not is_plain or not 0 < len(name.encode()) <= _LONGEST_NAME:
        raise InputError(f"The name {name[:60]!r} is no plain name of a file. Rename the file.")
