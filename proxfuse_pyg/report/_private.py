"""The report is sent to others, so it names each file without the folders of this computer."""

import json
from collections import defaultdict
from collections.abc import Callable
from pathlib import PurePath

from ..analysis import Analysis


def without_folders(analysis: Analysis) -> Callable[[str], str]:
    """The function that takes them out of a text. Files of one name keep their last folders."""
    files = (analysis.signal.summary or {}).get("files", [])
    paths = {PurePath(file["path"]) for file in files if "path" in file}
    paths |= {PurePath(file["path"]) for file in analysis.side_files.values()}
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[path.name].append(path)

    short: dict[str, str] = {}
    for path in paths:
        name = _telling_end(path, namesakes[path.name])
        short |= dict.fromkeys(_spellings(path), name)
    # A table in a folder, or a pattern, is named with that folder.
    for folder in {path.parent for path in paths}:
        if folder.is_absolute() and folder.name:
            short[str(folder)] = folder.name
    longest_first = sorted(short, key=len, reverse=True)

    def cleaned(text: str) -> str:
        for path in longest_first:
            text = text.replace(path, short[path])
        return text

    return cleaned


def _spellings(path: PurePath) -> list[str]:
    """Advice quotes a path as a study file or as Python would."""
    quoted = json.dumps(str(path), ensure_ascii=False)
    return [str(path), quoted[1:-1], path.as_posix()]


def _telling_end(path: PurePath, paths: list[PurePath]) -> str:
    """Its name, with as many folders as it takes to tell it from the others."""
    parts = path.parts[path.is_absolute() :]
    for size in range(1, len(parts)):
        if not any(other != path and other.parts[-size:] == parts[-size:] for other in paths):
            return "/".join(parts[-size:])
    return "/".join(parts)
