"""The format of run.json: what was run, on what, and with which result."""

import json
import math
import os
import platform
from collections.abc import Container, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict, cast

import numpy as np

from .._atomic import PathLike
from .._checks import InputError
from .._hashing import sha256
from .._notes import Wording, worded_throughout
from .._version import __version__
from ..analysis import Analysis
from ..io import Files
from ..side_files import SIDE_FILES, map_side_files
from ..tables import fingerprint

RECORD, FORMAT, VERSION = "run.json", "proxfuse-run", 4
_PACKAGES = ("torch", "torch-geometric", "numpy", "scipy", "pandas", "igraph", "leidenalg", "cdlib")
_INPUT_SHAPE: dict[str, object] = {"path": str, "from_output": str, "sha256": str}
_SIDE_SHAPE = _INPUT_SHAPE | {"keys?": dict}
_SHAPE: dict[str, object] = {
    "sources": [{"reading": dict, "inputs": [_INPUT_SHAPE]}],
    "export?": [str],
}


class Input(TypedDict):
    path: str
    from_output: str
    sha256: str


class SideInput(Input, total=False):
    keys: dict[str, object]
    """Since version 4."""


class RecordedSource(TypedDict):
    reading: dict[str, object]
    inputs: list[Input]


class Record(TypedDict, total=False):
    """The parts of run.json that are read back."""

    reading: dict[str, object] | None
    sources: list[RecordedSource]
    settings: dict[str, object]
    export: list[str]
    inputs: list[Input]
    outputs: dict[str, str]


def versions() -> dict[str, str]:
    ours = {"proxfuse_pyg": __version__, "python": platform.python_version()}
    return ours | {package: version(package) for package in _PACKAGES}


def record_text(
    analysis: Analysis,
    sources: Sequence[Files],
    export: Sequence[str],
    out: Path,
    outputs: dict[str, str],
    worded: Wording = str,
) -> str:
    summary, fit, ties = analysis.signal.summary, analysis.fit, analysis.ties
    hashes = {f["path"]: f["sha256"] for f in (summary or {}).get("files", ()) if "path" in f}
    recorded: list[RecordedSource] = [
        {
            "reading": source.options,
            "inputs": [
                _input(p, (source.checksums | hashes).get(p) or fingerprint(Path(p)) or "", out)
                for p in map(str, map(Path, source.paths))
            ],
        }
        for source in sources
    ]
    inputs = [entry for source in recorded for entry in source["inputs"]]

    record = {
        "format": FORMAT,
        "version": VERSION,
        "seed": analysis.settings["seed"],
        "reading": sources[0].options if len(sources) == 1 else None,
        "sources": recorded,
        "settings": analysis.settings,
        "export": export,
        "inputs": inputs or [_input(path, digest, out) for path, digest in hashes.items()],
        **_side_inputs(analysis, out),
        "versions": versions(),
        "summary": summary,
        "results": {
            "increments": fit.increments,
            "level_weights": fit.level_weights,
            "repeat_weight": fit.repeat_weight,
            "train_loss": fit.train_loss,
            "val_loss": fit.val_loss,
            "test_loss": fit.test_loss,
            "solver": fit.solver,
            "transitions": fit.transitions,
            "diagnostics": [diagnostic._asdict() for diagnostic in fit.diagnostics],
            "modularity": analysis.communities.modularity,
            "num_pairs": analysis.bonds.num_pairs,
            "num_testable": analysis.bonds.num_testable,
            "notes": analysis.notes,
            "effects": analysis.effects and analysis.effects.table.to_dict("records"),
            "ties": {
                "level_weights": ties.fit.level_weights,
                "repeat_weight": ties.fit.repeat_weight,
                "unit": ties.unit,
                "num_testable": ties.num_testable,
                "num_significant": ties.pairs["significant"].sum(),
            },
        },
        "outputs": outputs,
    }
    return json.dumps(_plain(worded_throughout(record, worded)), indent=1, allow_nan=False) + "\n"


def read_record(path: PathLike) -> Record:
    """For a rerun. It may have been edited, so each part that is used is checked first."""
    record = _loaded(path)
    if "sources" not in record:  # Version 1 had one source, or none if it was written from Python.
        source = {"reading": record.get("reading"), "inputs": record.get("inputs")}
        record["sources"] = [source] if source["reading"] else []
    sides = {kind: _SIDE_SHAPE for kind in SIDE_FILES if record.get(kind)}
    if isinstance(of_pairs := record.get("pairs"), dict):
        sides["pairs"] = dict.fromkeys(of_pairs, _SIDE_SHAPE)
    elif of_pairs:
        sides["pairs"] = {"": {}}
    if (place := _misfit(record, _SHAPE | sides)) is not None:
        raise InputError(f"{path} is not as proxfuse wrote it: see its entry {place[1:]}.")
    return cast(Record, record)


def recorded_outputs(path: PathLike) -> dict[str, str]:
    return cast(dict[str, str], _loaded(path)["outputs"])


def _loaded(path: PathLike) -> dict[str, object]:
    try:
        record = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    ours = isinstance(record, dict) and record.get("format") == FORMAT
    if ours and isinstance(record.get("version"), int) and record["version"] > VERSION:
        raise InputError(f"{path} has format version {record['version']}. Upgrade proxfuse_pyg.")
    kinds = {"version": int, "settings": dict, "inputs": list, "outputs": dict}
    if not ours or _misfit(record, kinds) is not None:
        raise InputError(f"{path} is not a run.json that proxfuse wrote.")
    return cast(dict[str, object], record)


def _misfit(value: object, shape: object) -> str | None:
    """The place at which a value is not of this shape. A key that ends in ? may be absent."""
    if isinstance(shape, type):
        return None if isinstance(value, shape) else ""
    if isinstance(shape, list) and isinstance(value, list):
        parts = [(str(number), item, shape[0]) for number, item in enumerate(value)]
    elif isinstance(shape, dict) and isinstance(value, dict):
        keys = {key.removesuffix("?"): key for key in shape}
        needed = [name for name, key in keys.items() if name in value or name == key]
        parts = [(name, value.get(name), shape[keys[name]]) for name in needed]
    else:
        return ""
    places = ((name, _misfit(item, inner)) for name, item, inner in parts)
    return next((f".{name}{place}" for name, place in places if place is not None), None)


def recorded_side_files(
    record: Record, record_path: PathLike, replaced: Container[str]
) -> dict[str, object]:
    """Those that the run had, with their keys, except the ones that are ``replaced``."""

    def source(_: str, entry: object) -> dict[str, object]:
        side = cast(SideInput, entry)
        return {"file": recorded_file(side, record_path), **side.get("keys", {})}

    kept = {kind: entry for kind, entry in record.items() if entry and kind not in replaced}
    return map_side_files(kept, source)


def recorded_file(entry: Input, record_path: PathLike) -> str:
    """An input, from where the run was started or else from its folder, if it is unchanged."""
    places = [Path(entry["path"]), Path(record_path).resolve().parent / entry["from_output"]]
    existing = {place: digest for place in dict.fromkeys(places) if (digest := fingerprint(place))}
    same = next((place for place, digest in existing.items() if digest == entry["sha256"]), None)
    if same is None:  # An older record's checksum of a folder is of all that lay below it.
        whole = ((x, litter) for x in existing if x.is_dir() for litter in (False, True))
        same = next((x for x, litter in whole if sha256(x, litter) == entry["sha256"]), None)
    if same is None:
        raise InputError(
            f"{entry['path']} {'has changed since that run' if existing else 'is not there'}. "
            "To use the same settings on other files, name those files as well."
        )
    return str(same)


def _side_inputs(analysis: Analysis, out: Path) -> dict[str, object]:
    of_pairs: dict[str, SideInput] = {}
    found: dict[str, object] = dict.fromkeys(SIDE_FILES) | {"pairs": of_pairs}
    for role, read in analysis.side_files.items():
        entry = SideInput(**_input(read["path"], read["sha256"], out), keys=read["keys"])
        if name := role.partition(".")[2]:
            of_pairs[name] = entry
        else:
            found[role] = entry
    return found


def _input(path: str, digest: str, out: Path) -> Input:
    return {"path": path, "from_output": _relative(path, out), "sha256": digest}


def _relative(path: str, out: Path) -> str:
    try:
        return Path(os.path.relpath(Path(path).resolve(), out.resolve())).as_posix()
    except ValueError:  # On Windows, another drive.
        return str(Path(path).resolve())


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else str(value)
