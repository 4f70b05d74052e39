"""The rows of a text file or a sheet as the wanted columns."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np

from .._checks import InputError
from .._keywords import as_list
from .._types import FileInfo
from ._cells import cell_text
from ._header import HEAD, Row, best_header, find_columns
from ._options import ReadOptions
from ._parts import Column, Part


def from_rows(
    rows: Iterator[Row], info: FileInfo, wanted: Sequence[str], options: ReadOptions
) -> Part:
    name = info["name"]
    filled = (row for row in rows if any(row[1]))
    head = list(islice(filled, HEAD))
    if not any(cell_text(cell) for _, cells in head for cell in cells):
        raise InputError(f"{name} is empty.")
    above: list[Row] = []
    if options.names is None:
        _, at = best_header(head, wanted)
        above, (info["header_line"], header), head = head[:at], head[at], head[at + 1 :]
    else:
        header = as_list(options.names)
    positions, width = find_columns(header, wanted, name), len(header)
    above_header = [line for line, cells in above if _looks_like_data(cells, positions)]

    lines: list[np.ndarray] = []
    codes: list[list[np.ndarray]] = [[] for _ in wanted]
    seen: list[dict[str, int]] = [defaultdict(count().__next__) for _ in wanted]
    body, total = chain(head, filled), 0
    while batch := list(islice(body, 500)):
        total += len(batch)
        options.size_limits.check("rows", total, name)
        cells = [row if len(row) == width else _fitted(row, width, info, n) for n, row in batch]
        lines.append(np.array([number for number, _ in batch]))
        for position, column, known in zip(positions, codes, seen, strict=True):
            found = map(known.__getitem__, map(itemgetter(position), cells))
            column.append(np.fromiter(found, np.int64, len(cells)))
    columns = [
        Column(_joined(c), list(map(cell_text, k))) for c, k in zip(codes, seen, strict=True)
    ]
    return Part(info, _joined(lines), columns, above_header)


def _looks_like_data(cells: Sequence[str], positions: list[int]) -> bool:
    """A title fills a cell or two. A row that sorting has moved up fills the wanted columns."""
    filled = sum(bool(cells[i].strip()) for i in positions if i < len(cells))
    return filled >= min(len(positions), 3)


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype=np.int64), *arrays])


def _fitted(cells: Sequence[str], width: int, info: FileInfo, line: int) -> list[str]:
    """Surplus cells in a text file mean shifted columns. In a sheet they are side notes."""
    extra = [cell for cell in cells[width:] if cell.strip()]
    if extra and info["format"] == "text":
        raise InputError(
            f"{info['name']}, line {line}: {extra[0]!r} stands beyond the {width} named columns. "
            "A cell that holds the separator needs quotes around it."
        )
    if len(cells) < width and info["format"] == "text" and any(map(str.strip, cells)):
        info.setdefault("first_short_line", line)
    return [*cells[:width], *[""] * (width - len(cells))]
