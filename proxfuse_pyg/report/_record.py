"""The format of run.json: what was run, on what, and with which result."""

import json
import math
import os
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from .._atomic import PathLike
from .._checks import InputError
from .._version import __version__
from ..analysis import Analysis
from ..io._bytes import sha256
from ..io._study import Study

RECORD, FORMAT, VERSION = "run.json", "proxfuse-run", 1
_PACKAGES = ("torch", "torch-geometric", "numpy", "scipy", "pandas", "igraph", "leidenalg", "cdlib")


def versions() -> dict[str, str]:
    ours = {"proxfuse_pyg": __version__, "python": platform.python_version()}
    return ours | {package: version(package) for package in _PACKAGES}


def record_text(
    analysis: Analysis,
    study: Study | None,
    export: Sequence[str],
    out: Path,
    outputs: dict[str, str],
) -> str:
    summary, fit = analysis.signal.summary, analysis.fit
    hashes = {f["path"]: f["sha256"] for f in (summary or {}).get("files", ()) if "path" in f}
    names = (
        "increments level_weights repeat_weight train_loss val_loss test_loss solver transitions"
    )
    record = {
        "format": FORMAT,
        "version": VERSION,
        "seed": analysis.settings["seed"],
        "reading": study and study.options,
        "settings": analysis.settings,
        "export": export,
        "inputs": [
            {"path": path, "from_output": _relative(path, out), "sha256": hashes[path]}
            for path in ([str(Path(file)) for file in study.files] if study else hashes)
        ],
        "versions": versions(),
        "summary": summary,
        "results": {name: getattr(fit, name) for name in names.split()}
        | {
            "diagnostics": [diagnostic._asdict() for diagnostic in fit.diagnostics],
            "modularity": analysis.communities.modularity,
            "num_pairs": analysis.bonds.num_pairs,
            "num_testable": analysis.bonds.num_testable,
            "notes": analysis.notes,
        },
        "outputs": outputs,
    }
    return json.dumps(_plain(record), indent=1, allow_nan=False) + "\n"


def read_record(path: PathLike) -> dict[str, Any]:
    try:
        record = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    kinds = {"version": int, "settings": dict, "inputs": list, "outputs": dict}
    ours = isinstance(record, dict) and record.get("format") == FORMAT
    if ours and isinstance(record.get("version"), int) and record["version"] > VERSION:
        raise InputError(f"{path} has format version {record['version']}. Upgrade proxfuse_pyg.")
    if not ours or not all(isinstance(record.get(key), kind) for key, kind in kinds.items()):
        raise InputError(f"{path} is not a run.json that proxfuse wrote.")
    return record


def recorded_files(record: dict[str, Any], path: PathLike) -> list[str]:
    """The inputs, from where the run was started or else from its folder, if they are unchanged."""
    files = []
    for entry in record["inputs"]:
        places = [Path(entry["path"]), Path(path).resolve().parent / entry["from_output"]]
        existing = [place for place in places if place.is_file()]
        same = next((place for place in existing if sha256(place) == entry["sha256"]), None)
        if same is None:
            raise InputError(
                f"{entry['path']} {'has changed since that run' if existing else 'is not there'}. "
                "To use the same settings on other files, name those files as well."
            )
        files.append(str(same))
    return files


def _relative(path: str, out: Path) -> str:
    try:
        return Path(os.path.relpath(Path(path).resolve(), out.resolve())).as_posix()
    except ValueError:  # On Windows, another drive.
        return str(Path(path).resolve())


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else str(value)
