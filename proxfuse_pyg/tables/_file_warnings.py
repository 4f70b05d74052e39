"""What there is to say about files as a whole."""

import re
from collections.abc import Iterable, Iterator, Sequence

from .._checks import without_effect
from ._options import ReadOptions
from ._parts import ABOVE_HEADER, TOO_WIDE, Part

_NAMED = 12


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
    about_files = [
        (part.info["name"], text) for part in parts for text in _about_part(part, options)
    ]
    return found + gathered(about_files + list(_duplicates(parts) if options.parts_differ else ()))


def gathered(warnings: Iterable[tuple[str, str]]) -> list[str]:
    """One line for each kind. Each warning comes with its subject: a file's name, or an ID."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for subject, text in warnings:
        kind = re.sub(r"'[^']*'|\[.*\]|\d+|once|twice", "", text.replace(subject, ""))
        kinds.setdefault(kind, []).append((subject, text))
    lines = []
    for (_, text), *others in kinds.values():
        names = ", ".join(repr(subject) for subject, _ in others[:_NAMED])
        more = " and more" if len(others) > _NAMED else ""
        lines.append(f"{text} Likewise {len(others):,} more: {names}{more}." if others else text)
    return lines


def _duplicates(parts: Sequence[Part]) -> Iterator[tuple[str, str]]:
    seen: dict[tuple[str, ...], str] = {}
    for info in (part.info for part in parts if "sha256" in part.info):
        key, name = (info["sha256"], info.get("member", ""), info.get("sheet", "")), info["name"]
        if key in seen:
            yield name, f"{name} has the same content as {seen[key]!r}, so its rows are read twice."
        seen[key] = name


def _about_part(part: Part, options: ReadOptions) -> list[str]:
    info, name = part.info, part.info["name"]
    found = [f"{name}: {info['warning']}"] if "warning" in info else []
    if info.get("encoding") == "cp1252" and not options.encoding:
        found.append(
            f"{name} is not UTF-8 and was read as Windows-1252. If accents look wrong, name its "
            "encoding."
        )
    if "first_short_line" in info:
        found.append(
            f"{name}, line {info['first_short_line']} has too few cells, and the rest were taken "
            "as empty. Check that the file is not cut short."
        )
    if others := [m for m in info.get("passed_over", ()) if "readme" not in m.lower()]:
        found.append(f"Beside {name}, these do not fit and were not read: {others[:20]}.")
    if lines := part.set_aside.get(ABOVE_HEADER):
        found.append(
            f"{name}: the header is on line {info['header_line']}, and the {len(lines)} filled "
            "rows above it were set aside. If they are data, move the header back to the top."
        )
    if lines := part.set_aside.get(TOO_WIDE):
        found.append(
            f"{name}: {len(lines):,} rows with too many cells, from line {lines[0]}, were set "
            "aside."
        )
    return found
