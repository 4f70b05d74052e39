"""What there is to say about files as a whole."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import without_effect
from .._html import counted, some
from ._options import ReadOptions
from ._parts import ABOVE_HEADER, TOO_WIDE, Part

_NAMED = 12
_FEW_ROWS = 15
"""So few may be the same by chance."""


class Finding(NamedTuple):
    """A warning about a file or an ID, which may hold for many of them."""

    kind: str
    subject: str
    text: str


def file_warnings(parts: Sequence[Part], options: ReadOptions) -> list[str]:
    files, found = [part.info for part in parts], []
    if options.sheet is not None and not any("sheet" in f or "member" in f for f in files):
        found += without_effect("on a source that has no sheets", sheet=True)
    has_taken_encoding = any(
        f.get("encoding") == options.encoding or f["format"] == "R" for f in files
    )
    if options.encoding and not has_taken_encoding:
        where = "on a source that is not text, or that marks its own encoding"
        found += without_effect(where, encoding=True)
    if options.timezone and not any(file["format"] == "R" for file in files):
        found += without_effect("except on R's times that have no zone", timezone=True)
    findings = [finding for part in parts for finding in _about_part(part, options)]
    if options.parts_differ:
        findings += _duplicates(parts)
    return found + gathered(findings)


def file_remarks(parts: Sequence[Part]) -> list[str]:
    found = []
    if merged := sum(part.info.get("merged_cells", 0) for part in parts):
        found.append(
            f"Merged cells hold their value throughout, in {counted(merged, 'block')}. A row "
            "with no cell of its own is not read."
        )
    if margins := {name for part in parts for name in part.info.get("margins", ())}:
        found.append(f"These are totals or remarks, and no individuals: {some(sorted(margins))}.")
    return found


def gathered(findings: Iterable[Finding]) -> list[str]:
    """One line for each kind."""
    kinds: dict[str, list[Finding]] = {}
    for finding in findings:
        kinds.setdefault(finding.kind, []).append(finding)
    lines = []
    for first, *others in kinds.values():
        names = ", ".join(repr(other.subject) for other in others[:_NAMED])
        more = " and more" if len(others) > _NAMED else ""
        likewise = f" Likewise {len(others):,} more: {names}{more}." if others else ""
        lines.append(first.text + likewise)
    return lines


def _duplicates(parts: Sequence[Part]) -> Iterator[Finding]:
    """Copies of a file, and tables whose rows are those of another in any order."""
    lengths = Counter(len(part.lines) for part in parts)
    seen: dict[object, str] = {}
    for part in parts:
        info, name = part.info, part.info["name"]
        likeness: dict[object, str] = {}
        if "sha256" in info:
            likeness[info["sha256"], info.get("member"), info.get("sheet")] = "content"
        if len(part.lines) > _FEW_ROWS and lengths[len(part.lines)] > 1:
            likeness[_digest_of_rows(part)] = "rows"
        if known := [key for key in likeness if key in seen]:
            what, other = likeness[known[0]], seen[known[0]]
            text = f"{name} has the same {what} as {other!r}, so its rows are read twice."
            yield Finding("duplicate", name, text)
        seen |= dict.fromkeys(likeness, name)


def _digest_of_rows(part: Part) -> bytes:
    """Of the columns that are read. The order of the rows makes no difference."""
    cells = {k: np.array(values, object)[codes] for k, (codes, values) in enumerate(part.columns)}
    rows = pd.util.hash_pandas_object(pd.DataFrame(cells), index=False)
    return hashlib.sha256(np.sort(rows).tobytes()).digest()


def _about_part(part: Part, options: ReadOptions) -> list[Finding]:
    info, name = part.info, part.info["name"]
    found = {}
    if "warning" in info:
        found[info["format"]] = f"{name}: " + info["warning"]
    if info.get("encoding") == "cp1252" and not options.encoding:
        found["encoding"] = (
            f"{name} is not UTF-8 and was read as Windows-1252. If accents look wrong, name its "
            "encoding."
        )
    if "first_short_line" in info:
        found["short"] = (
            f"{name}, line {info['first_short_line']} has too few cells, and the rest were taken "
            "as empty. Check that the file is not cut short."
        )
    if others := [m for m in info.get("passed_over", ()) if "readme" not in m.lower()]:
        found["passed over"] = f"Beside {name}, these do not fit and were not read: {others[:20]}."
    if lines := part.set_aside.get(ABOVE_HEADER):
        found["above the header"] = (
            f"{name}: the header is on line {info['header_line']}, and the {len(lines)} filled "
            "rows above it were set aside. If they are data, move the header back to the top."
        )
    if lines := part.set_aside.get(TOO_WIDE):
        found["too wide"] = (
            f"{name}: {len(lines):,} rows with too many cells, from line {lines[0]}, were set "
            "aside."
        )
    return [Finding(kind, name, text) for kind, text in found.items()]
