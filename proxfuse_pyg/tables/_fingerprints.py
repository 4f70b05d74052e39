"""The checksum of an input, by which a rerun knows it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._checks import InputError
from .._hashing import is_litter, sha256, sha256_of_all
from ._parquet import has_parquet
from ._paths import is_pattern, matching_files


def fingerprint(path: Path) -> str | None:
    """Of a file, a folder or a pattern's files. ``None`` if there is none."""
    if is_pattern(path):
        folder = next(parent for parent in path.parents if not is_pattern(parent))
        files = matching_files(path)
        return sha256_of_all(files, folder) if files else None
    if path.is_dir() and not has_parquet(path):
        # Its subfolders are not read, and one of them may hold the results.
        inside = (file for file in path.iterdir() if file.is_file() and not is_litter(file.name))
        return sha256_of_all(inside, path)
    return sha256(path) if path.exists() else None


@contextmanager
def unchanged(paths: Iterable[str]) -> Iterator[dict[str, str]]:
    """The checksums of the folders and patterns that are read within the block.

    A single file needs none here, since it is hashed from the very bytes that are parsed.
    """
    several = [path for path in map(Path, paths) if path.is_dir() or is_pattern(path)]
    before = {str(path): fingerprint(path) or "" for path in several}
    yield before
    for path in several:
        if (fingerprint(path) or "") != before[str(path)]:
            raise InputError(f"{path} changed while it was being read. Try again.")
