"""Writing a file so that it is either complete or untouched."""

import errno
import filecmp
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which replaces ``path`` if the block ends without an error."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with naming(target):
            yield scratch
            with open(scratch, "rb+") as written:
                os.fsync(written.fileno())
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def creating(path: PathLike) -> Iterator[Path]:
    """Like ``replacing``, but an existing file with other content is an error."""
    with replacing(path) as scratch:
        yield scratch
        if os.path.lexists(path) and not filecmp.cmp(path, scratch, shallow=False):
            raise FileExistsError(f"{path} exists. Move it, or choose another name.")


@contextmanager
def naming(place: Path) -> Iterator[None]:
    """A full disk is reported without any file's name, or with that of a scratch file."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise OSError(error.errno, error.strerror, str(place)) from None
