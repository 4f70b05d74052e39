"""Merged cells, which show one value across a block, and store it only in the first cell."""

import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from ._header import Row

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_CHUNK, _LONGEST_TAG = 2**20, 200


class Block(NamedTuple):
    """Its lines count from 1, and its columns from 0. Both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


def blocks_in_xlsx(sheet: IO[bytes]) -> list[Block]:
    """They are listed after the cells, and openpyxl reads them only with the whole sheet."""
    from openpyxl.utils import range_boundaries

    found, text = set(), b""
    while chunk := sheet.read(_CHUNK):
        text = text[-_LONGEST_TAG:] + chunk
        found.update(_MERGED.findall(text))
    corners = (range_boundaries(name.decode()) for name in found)
    return [Block(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners]


def unmerged(rows: Iterable[Row], blocks: list[Block]) -> Iterator[Row]:
    """With each block's value in all of its cells, in the rows that have something else too.

    A title or a heading is not spread sideways, where it would pass for several columns.
    """
    waiting, has_header = sorted(blocks, reverse=True), False
    spanning: list[tuple[Block, str]] = []
    for line, cells in rows:
        while waiting and waiting[-1].top <= line:
            block = waiting.pop()
            if block.top == line and block.left < len(cells):
                is_in_body = has_header and sum(map(bool, cells)) > 1
                kept = block if is_in_body else block._replace(right=block.left)
                spanning.append((kept, cells[block.left]))
        has_header |= sum(map(bool, cells)) > 1

        spanning = [(block, value) for block, value in spanning if block.bottom >= line]
        filled = list(cells)
        for block, value in spanning if any(cells) else ():
            filled += [""] * (block.left + 1 - len(filled))
            for column in range(block.left, min(block.right + 1, len(filled))):
                filled[column] = value
        yield line, filled
