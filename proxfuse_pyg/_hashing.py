"""The checksum by which inputs, downloads and outputs are recognised."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def sha256(path: Path) -> str:
    """Of a file, or of the files in a folder."""
    if path.is_dir():
        return sha256_of_all((file for file in path.rglob("*") if file.is_file()), path)
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(2**22):
            digest.update(block)
    return digest.hexdigest()


def sha256_of_all(files: Iterable[Path], folder: Path) -> str:
    """Of the files' contents, and of their names within the folder."""
    lines = sorted(f"{sha256(file)} {file.relative_to(folder).as_posix()}" for file in files)
    return hashlib.sha256("\n".join(lines).encode(errors="backslashreplace")).hexdigest()
