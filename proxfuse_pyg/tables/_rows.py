"""The rows of a text file or a sheet as the wanted columns."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np

from .._checks import InputError
from .._keywords import as_list
from .._notes import passing
from .._types import FileInfo
from ._cells import cell_text
from ._header import HEAD, Row, find_columns
from ._labels import lacks_corner, named_header
from ._options import ReadOptions
from ._parts import ABOVE_HEADER, TOO_WIDE, Column, Part


def from_rows(
    rows: Iterator[Row], info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> Part:
    name, info = info["name"], info.copy()
    filled = (row for row in rows if any(row[1]))
    above, header, head = _split_at_header(list(islice(filled, HEAD)), info, wanted, options)
    located, width = find_columns(header, wanted, name), len(header)
    positions = [position for position in located if position is not None]
    set_aside = {
        ABOVE_HEADER: [line for line, cells in above if _looks_like_data(cells, positions)],
        TOO_WIDE: [],
    }

    lines: list[np.ndarray] = []
    codes: dict[int, list[np.ndarray]] = {position: [] for position in positions}
    seen: dict[int, dict[str, int]] = {p: defaultdict(count().__next__) for p in positions}
    body, total = chain(head, filled), 0
    while batch := list(islice(body, 500)):
        total += len(batch)
        options.size_limits.check("rows", total, name)
        if any(len(row) != width for _, row in batch):
            batch = list(_fitted(batch, width, info, options, set_aside[TOO_WIDE]))
        lines.append(np.array([number for number, _ in batch], dtype=np.int64))
        cells = [row for _, row in batch]
        for position, known in seen.items():
            found = map(known.__getitem__, map(itemgetter(position), cells))
            codes[position].append(np.fromiter(found, np.int64, len(cells)))
    empty = Column(np.zeros(sum(map(len, lines)), dtype=np.int64), [""])
    columns = [
        empty if p is None else Column(_joined(codes[p]), list(map(cell_text, seen[p])))
        for p in located
    ]
    return Part(info, _joined(lines), columns, {k: v for k, v in set_aside.items() if v})


def _split_at_header(
    head: list[Row], info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> tuple[list[Row], Sequence[str], list[Row]]:
    """The rows above the header, its names, and the rows below it."""
    rows = [cells for _, cells in head]
    if not any(cell_text(cell) for cells in rows for cell in cells):
        raise InputError(f"{info['name']} is empty.")
    if options.names is not None:
        return [], as_list(options.names), head
    _, at = named_header(rows, wanted)
    info["header_line"], header = head[at]
    corner = [""] if lacks_corner(header, rows[at + 1 :]) else []
    return head[:at], [*corner, *header], head[at + 1 :]


def _looks_like_data(cells: Sequence[str], positions: list[int]) -> bool:
    """A title fills a cell or two. A row that sorting has moved up fills the wanted columns."""
    filled = sum(bool(cells[i].strip()) for i in positions if i < len(cells))
    return filled >= min(len(positions), 3)


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype=np.int64), *arrays])


def _fitted(
    rows: list[Row], width: int, info: FileInfo, options: ReadOptions, too_wide: list[int]
) -> Iterator[Row]:
    """Surplus cells in a text file mean shifted columns. In a sheet they are side notes."""
    is_text = info["format"] == "text"
    for line, cells in rows:
        extra = [cell for cell in cells[width:] if cell.strip()]
        if extra and is_text and options.errors == "raise":
            raise InputError(
                f"{info['name']}, line {line}: {extra[0]!r} stands beyond the {width} named "
                "columns. A cell that holds the separator needs quotes around it. To leave such "
                "rows out, " + passing("errors", "set_aside") + ".",
                option="errors",
                example="set_aside",
            )
        if extra and is_text:
            too_wide.append(line)
            continue
        if len(cells) < width and is_text and any(map(str.strip, cells)):
            info.setdefault("first_short_line", line)
        yield line, [*cells[:width], *[""] * (width - len(cells))]
