"""The checksum by which inputs, downloads and outputs are recognised."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def is_litter(name: str) -> bool:
    """Whether a file is one that Windows, macOS or Excel puts into a folder unasked."""
    return name.lower() in ("thumbs.db", "desktop.ini", ".ds_store") or name[:2] in ("~$", "._")


def sha256(path: Path, with_litter: bool = False) -> str:
    """Of a file, or of the files in a folder."""
    if path.is_dir():
        files = (file for file in path.rglob("*") if with_litter or not is_litter(file.name))
        return sha256_of_all(filter(Path.is_file, files), path)
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(2**22):
            digest.update(block)
    return digest.hexdigest()


def sha256_of_all(files: Iterable[Path], folder: Path) -> str:
    """Of the files' contents, and of their names within the folder."""
    lines = sorted(f"{sha256(file)} {file.relative_to(folder).as_posix()}" for file in files)
    return hashlib.sha256("\n".join(lines).encode(errors="backslashreplace")).hexdigest()
