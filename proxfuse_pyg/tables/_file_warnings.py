"""What there is to say about files as a whole."""

from collections.abc import Sequence

from .._checks import without_effect
from ._options import ReadOptions
from ._parts import ABOVE_HEADER, TOO_WIDE, Part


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
    seen: dict[tuple[str, ...], str] = {}
    for part in parts:
        info = part.info
        found += _about_part(part, options)
        if "sha256" in info:
            key = info["sha256"], info.get("member", ""), info.get("sheet", "")
            if key in seen:
                found.append(
                    f"{info['name']} has the same content as {seen[key]}, so its rows are read "
                    "twice."
                )
            seen[key] = info["name"]
    return found


def _about_part(part: Part, options: ReadOptions) -> list[str]:
    info, name, found = part.info, part.info["name"], []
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
        found.append(
            f"These files of {info['path']} lack the columns and were not read: {others[:20]}."
        )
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
