"""Whether files have changed, judged without reading them."""

from collections.abc import Iterable
from pathlib import Path

from ..tables import is_pattern, matching_files


def state_of(paths: list[str]) -> str:
    """It changes if a file is mended on the disk, also within a folder or a pattern."""
    files = [file for path in paths for file in _files_of(Path(path)) if file.exists()]
    return repr([paths, [(file.name, file.stat().st_mtime_ns) for file in files]])


def _files_of(path: Path) -> Iterable[Path]:
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    return matching_files(path) if is_pattern(path) else [path]
