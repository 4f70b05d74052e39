"""The report is sent to others, so it names each file without the folders of this computer."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import PurePath

from ..analysis import Analysis


def without_folders(analysis: Analysis) -> Callable[[str], str]:
    """The function that takes them out of a text. Files of one name keep their last folder."""
    files = (analysis.signal.summary or {}).get("files", [])
    paths = {file["path"] for file in files if "path" in file}
    paths |= {file["path"] for file in analysis.side_files.values()}
    uses = Counter(PurePath(path).name for path in paths)
    short = {}
    for path in map(PurePath, paths):
        name = (
            "/".join(path.parts[1:][-2:])
            if uses[path.name] > 1 and len(path.parts) > 2
            else path.name
        )
        # Advice quotes a path as a study file or as Python would.
        for spelled in (
            str(path),
            json.dumps(str(path), ensure_ascii=False)[1:-1],
            path.as_posix(),
        ):
            if len(path.parts) > 1 + (uses[path.name] > 1):
                short[spelled] = name
    # A table in a folder, or a pattern, is named with that folder.
    folders = {str(PurePath(path).parent) for path in paths if PurePath(path).is_absolute()}
    short |= {
        folder: PurePath(folder).name for folder in folders if len(PurePath(folder).parts) > 1
    }
    longest_first = sorted(short, key=len, reverse=True)

    def cleaned(text: str) -> str:
        for path in longest_first:
            text = text.replace(path, short[path])
        return text

    return cleaned
