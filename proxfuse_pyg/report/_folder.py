"""Which files of an output folder are ours, and may be replaced."""

import os
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path

from .._checks import InputError
from .._hashing import sha256
from .._system import is_held_open
from ._record import RECORD, recorded_outputs


def check_folder(out: Path, names: Iterable[str]) -> set[str]:
    """The files that an earlier run wrote and nobody has changed. No other may be in the way."""
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise FileExistsError(f"{nearest} is a file, and the output needs a folder.")
    if not os.access(nearest, os.W_OK):
        raise PermissionError(f"The folder {nearest} cannot be written to.")
    ours = unchanged_outputs(out / RECORD, out)
    for name in names:
        if (folder := (out / name).parent).exists() and not folder.is_dir():
            raise FileExistsError(f"{folder} is a file, and the output needs a folder there.")
        if name not in ours and os.path.lexists(out / name):
            raise FileExistsError(
                f"{out / name} was not written by proxfuse, or has been changed since. Move it, or "
                "choose another output folder."
            )
    return ours


def unchanged_outputs(record: Path, folder: Path, but: Container[str] = ()) -> set[str]:
    """Those files in the folder that are as this record lists them, and the record itself."""
    found = set()
    with suppress(FileNotFoundError, InputError):
        for name, digest in recorded_outputs(record).items():
            path = folder / name
            is_inside = path.resolve().is_relative_to(folder.resolve()) and not path.is_symlink()
            if name in but or not is_inside or not path.is_file():
                continue
            if is_held_open(path):
                raise PermissionError(f"{path} is open in another program. Close it.")
            if sha256(path) == digest:
                found.add(name)
        found.add(RECORD)
    return found


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
