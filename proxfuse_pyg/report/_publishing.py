"""Replacing the results in an output folder all together, or not at all.

Where it can, the folder changes places with a new one in a single step. Else the files are moved
one by one, and the record is the first to leave and the last to arrive. So a folder with a record
is always whole, and moves that were cut short can be undone.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock

from .._atomic import naming
from .._system import exchange
from ._folder import check_folder, files_in, unchanged_outputs
from ._record import RECORD

_SCRATCH = ".proxfuse-partial"


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files take the place of the last run's if all goes well."""
    with _lock(out), naming(out):
        _tidy(out)
        is_new, new = not out.exists(), out / _SCRATCH / "new"
        try:
            new.mkdir(parents=True)
            yield new
            _publish(out)
        finally:
            _tidy(out)
            if is_new and out.is_dir() and not any(out.iterdir()):
                out.rmdir()


def check_between_runs(out: Path, names: Iterable[str]) -> set[str]:
    """``check_folder``, at a time when no other run is replacing its files."""
    with _lock(out):
        _tidy(out)
        return check_folder(out, names)


def mend_folder(out: Path) -> None:
    """Undo what a run that was killed has left. One that is still writing is waited for."""
    if (out / _SCRATCH).is_dir():
        with _lock(out):
            _tidy(out)


def _lock(out: Path) -> FileLock:
    """It is kept elsewhere, since the folder itself is exchanged. A kill releases it."""
    key = os.fsencode(f"{Path.home()} {os.path.normcase(out.resolve())}")
    return FileLock(Path(tempfile.gettempdir(), f"proxfuse-{hashlib.sha256(key).hexdigest()}.lock"))


def _publish(out: Path) -> None:
    new = out / _SCRATCH / "new"
    names = files_in(new)
    try:
        earlier = check_folder(out, names)
        if not _exchanged(out.resolve(), earlier):
            _move_in(out, earlier, names)
    except (PermissionError, FileExistsError) as error:
        # The analysis may have taken an hour, and must not be lost to an open spreadsheet.
        _undo_moves(out)
        cause = str(error)
        if error.filename:
            cause = f"{Path(error.filename).name} cannot be replaced. It may be open in a program."
        kept = _set_aside(new, out.resolve())
        raise type(error)(
            f"{cause} The new results are in {kept}, and those in {out} are as they were."
        ) from None


def _exchanged(out: Path, earlier: set[str]) -> bool:
    """The user's own files get a second name in the new folder. Their subfolders cannot."""
    new, spare = out / _SCRATCH / "new", _spare(out)
    others = _others(out, earlier)
    is_plain = all(path.is_file() and not path.is_symlink() for path in others)
    owners = {(status.st_uid, status.st_gid) for status in (out.stat(), new.stat())}
    # A shell that stands in the folder would be left in the old one.
    if not is_plain or len(owners) > 1 or Path.cwd().is_relative_to(out):
        return False
    try:
        os.rename(new, spare)
    except OSError:  # It is a disk of its own, or lies in a folder that is not the user's.
        return False

    links = [spare / path.name for path in others]
    with suppress(OSError):
        shutil.copymode(out, spare)
        for path, link in zip(others, links, strict=True):
            os.link(path, link)
        if _others(out, earlier) == others and exchange(spare, out):
            return True
    for link in links:
        link.unlink(missing_ok=True)
    os.rename(spare, new)
    return False


def _others(out: Path, earlier: set[str]) -> list[Path]:
    """What the folder holds beside the earlier results."""
    ours = {out / name for name in earlier}
    folders = {path.parent for path in ours} - {out}
    whole = {folder for folder in folders if ours.issuperset(folder.iterdir())}
    return sorted(set(out.iterdir()) - ours - whole - {out / _SCRATCH})


def _move_in(out: Path, earlier: set[str], names: list[str]) -> None:
    new, old = out / _SCRATCH / "new", out / _SCRATCH / "old"
    old.mkdir()
    for name in sorted(earlier, key=lambda name: name != RECORD):
        _move(out, old, name)
    try:
        for name in sorted(names, key=lambda name: name == RECORD):
            _move(new, out, name)
    except BaseException:
        if not (new / RECORD).exists():  # A run that fails must not seem to have ended.
            _move(out, new, RECORD)
        raise


def _undo_moves(out: Path) -> None:
    """It can itself be cut short at any point, and begun again."""
    new, old = out / _SCRATCH / "new", out / _SCRATCH / "old"
    if not old.is_dir() or not (new / RECORD).exists():
        return
    waiting = set(files_in(new))
    for name in unchanged_outputs(new / RECORD, out, but=waiting) - waiting:
        _move(out, new, name)
    for name in sorted(files_in(old), key=lambda name: name == RECORD):
        if not os.path.lexists(out / name):
            _move(old, out, name)
    shutil.rmtree(old)


def _move(source: Path, target: Path, name: str) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    os.replace(source / name, target / name)
    if (folder := (source / name).parent) != source:
        with suppress(OSError):  # Only a folder that is now empty goes.
            folder.rmdir()


def _set_aside(new: Path, out: Path) -> Path:
    """Beside the folder if possible, from where the record still finds its inputs."""
    names = (f"{out.name}-new" + f"-{number}" * (number > 1) for number in count(1))
    name = next(x for x in names if not (out / x).exists() and not (out.parent / x).exists())
    try:
        return new.rename(out.parent / name)
    except OSError:
        return new.rename(out / name)


def _tidy(out: Path) -> None:
    """If even undoing the moves fails, the earlier files stay in the scratch folder."""
    _undo_moves(out)
    for scratch in (out / _SCRATCH, _spare(out.resolve())):
        shutil.rmtree(scratch, ignore_errors=True)


def _spare(out: Path) -> Path:
    return out.parent / f"{_SCRATCH}-{out.name}"
