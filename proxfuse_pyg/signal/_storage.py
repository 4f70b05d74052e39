"""The saved-signal format: a zip of ``header.json`` and one ``.npy`` array for each part.

Arrays are named ``<series>/<snapshot>.npy``. A snapshot that lacks a part has no such file.
Version 2 adds labels that are times, as objects with the key ``$time``. Version 3 adds effort,
and for a fused signal that has some, the counts before fusing. Version 4 adds who gave to whom,
version 5 the timeline and the design, and version 6 the records of the effort.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._atomic import PathLike, replacing
from .._checks import ArgumentError, InputError
from .._types import Label, Summary
from ..periods import Timeline
from ._design import Design
from ._effort import Role, Rule
from ._json_times import decode_time, encode_time
from ._lazy import LazySequence
from ._nodes import Arrays
from ._summary import before_records, design_in, timeline_in

FORMAT, VERSION = "proxfuse-signal", 6
COUNTED = ("$counted_indices", "$counted_weights")
DIRECTION = "$direction"


class Source(NamedTuple):
    """What the header says of one source's effort."""

    rule: Rule
    levels: list[int]
    measured: list[int]
    has_records: bool = False
    focal_is: Role = "either"


class Header(NamedTuple):
    node_names: list[Label]
    level_names: list[Label]
    periods: list[Label]
    summary: Summary | None
    extras: list[str]
    efforts: list[Source]
    counted_levels: list[Label] | None
    directed_levels: list[int] | None
    timeline: Timeline | None
    design: Design | None


def effort_series(number: int) -> str:
    return f"$effort{number}"


def records_series(number: int) -> str:
    return f"$records{number}"


def write(
    path: PathLike, header: Header, snapshots: Iterator[Mapping[str, np.ndarray | None]]
) -> None:
    entries = {"format": FORMAT, "version": VERSION, **header._asdict()}
    if header.timeline is not None:
        entries["timeline"] = _timeline_entry(header.timeline)
    if header.design is not None:
        entries["design"] = _design_entry(header.design)
    try:
        text = json.dumps(entries, default=encode_time)
    except TypeError as error:
        raise ArgumentError(
            f"Names and periods must be text, numbers or times to be saved: {error}"
        ) from None
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("header.json", text)
        for position, snapshot in enumerate(snapshots):
            for name, array in snapshot.items():
                if array is not None:
                    with archive.open(f"{name}/{position}.npy", "w", force_zip64=True) as file:
                        np.lib.format.write_array(file, array, allow_pickle=False)


def read(path: PathLike, lazy: bool) -> tuple[Header, dict[str, Arrays]]:
    """The header, and each series of arrays by name."""
    path = Path(path).absolute()
    with _opened(path) as archive:
        header = json.loads(archive.read("header.json"), object_hook=decode_time)
        if header["format"] != FORMAT:
            raise ArgumentError(f"its format is {header['format']!r}")
        if header["version"] > VERSION:
            raise InputError(
                f"{path} has format version {header['version']}, and this release reads up to "
                f"{VERSION}. Upgrade proxfuse_pyg."
            )
        positions = range(len(header["periods"]))
        names = ["edge_indices", "edge_weights", "features", "targets", *header["extras"]]
        header = {"efforts": [], "counted_levels": None, "directed_levels": None} | header
        header["efforts"] = [Source(*entry) for entry in header["efforts"]]
        names += map(effort_series, range(len(header["efforts"])))
        names += [records_series(k) for k, one in enumerate(header["efforts"]) if one.has_records]
        names += COUNTED if header["counted_levels"] else ()
        names += [] if header["directed_levels"] is None else [DIRECTION]
        header["timeline"], header["design"] = _timeline_and_design(header)
        if header["version"] < 6 and header["design"] and header["summary"]:
            header["design"] = before_records(header["design"], header["summary"])
        return Header(*(header[name] for name in Header._fields)), {
            name: LazySequence(partial(_load, path, name), positions)
            if lazy
            else [_array(archive, name, position) for position in positions]
            for name in names
        }


def _timeline_entry(timeline: Timeline) -> dict[str, object]:
    """Its labels are the header's periods. JSON has no NaN."""
    entry = {field.name: getattr(timeline, field.name) for field in fields(timeline)}
    del entry["labels"]
    return entry | {"starts": [None if np.isnan(t) else t for t in timeline.starts.tolist()]}


def _design_entry(design: Design) -> dict[str, object]:
    return design._asdict() | {"partial_periods": [x.tolist() for x in design.partial_periods]}


def _timeline_and_design(header: dict) -> tuple[Timeline | None, Design | None]:
    periods, summary = header["periods"], header["summary"]
    if header["version"] < 5:
        if summary is None:
            return None, None
        return timeline_in(summary, periods), design_in(summary, periods, header["node_names"])
    timeline = design = None
    if entry := header["timeline"]:
        timeline = Timeline(periods, **entry | {"starts": np.array(entry["starts"], dtype=float)})
    if entry := header["design"]:
        arrays = list(map(np.array, entry["partial_periods"]))
        design = Design(**entry | {"partial_periods": arrays})
    return timeline, design


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a saved signal, or is damaged: {error}") from None


def _load(path: Path, name: str, position: int) -> np.ndarray | None:
    with _opened(path) as archive:
        return _array(archive, name, position)


def _array(archive: zipfile.ZipFile, name: str, position: int) -> np.ndarray | None:
    try:
        file = archive.open(f"{name}/{position}.npy")
    except KeyError:
        if name in ("edge_indices", "edge_weights") or name.startswith("$"):
            raise
        return None
    with file:
        return np.lib.format.read_array(file, allow_pickle=False)
