"""Replacing the files of an output folder all together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._checks import InputError
from .._hashing import sha256
from ._record import RECORD, read_record


def check_folder(out: Path, names: Iterable[str]) -> set[str]:
    """The files that an earlier run wrote and nobody has changed. No other may be in the way."""
    nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise FileExistsError(f"{nearest} is a file, and the output needs a folder.")
    if not os.access(nearest, os.W_OK):
        raise PermissionError(f"The folder {nearest} cannot be written to.")
    ours = set()
    with suppress(FileNotFoundError, InputError):
        for name, digest in read_record(out / RECORD)["outputs"].items():
            path = out / name
            inside = path.resolve().is_relative_to(out.resolve()) and not path.is_symlink()
            if inside and path.is_file() and sha256(path) == digest:
                ours.add(name)
        ours.add(RECORD)
    for name in names:
        if (folder := (out / name).parent).exists() and not folder.is_dir():
            raise FileExistsError(f"{folder} is a file, and the output needs a folder there.")
        if name not in ours and os.path.lexists(out / name):
            raise FileExistsError(
                f"{out / name} was not written by proxfuse, or has been changed since. Move it, or "
                "choose another output folder."
            )
    return ours


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of the last run's if all goes well."""
    is_new = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=out))
    new = scratch / "new"
    try:
        new.mkdir()
        yield new
        names = files_in(new)
        earlier = sorted(check_folder(out, names))
        moves = [(out / name, scratch / "old" / name) for name in earlier]
        _move_all(moves + [(new / name, out / name) for name in names])
        for folder in {(out / name).parent for name in earlier}:
            with suppress(OSError):  # Only a folder that is now empty goes.
                folder.rmdir()
        shutil.rmtree(scratch)
    finally:
        # If even undoing the moves has failed, the earlier files stay in the scratch folder.
        shutil.rmtree(new if files_in(scratch / "old") else scratch, ignore_errors=True)
        if is_new and not any(out.iterdir()):
            out.rmdir()


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                os.replace(target, source)
        raise
