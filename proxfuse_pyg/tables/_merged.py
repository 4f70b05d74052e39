"""Merged cells, which show one value across a block, and store it only in the first cell."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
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


class _Filled(NamedTuple):
    block: Block
    value: str
    is_in_body: bool


def blocks_in_xlsx(sheet: IO[bytes]) -> list[Block]:
    """They are listed after the cells, and openpyxl reads them only with the whole sheet."""
    from openpyxl.utils import range_boundaries

    found, text = set(), b""
    while chunk := sheet.read(_CHUNK):
        text = text[-_LONGEST_TAG:] + chunk
        found.update(_MERGED.findall(text))
    corners = (range_boundaries(name.decode()) for name in found)
    return [Block(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners]


def unmerged(start_pass: Callable[[], Iterable[Row]], blocks: list[Block]) -> Iterator[Row]:
    """With each block's value in all of its cells.

    A row with no cell of its own is then a record, such as a scan in which nobody was near. But
    in a sheet whose blocks never hold two different rows, it only makes the row above taller.
    """
    do_group_rows = any(_groups_rows(*row) for row in _with_blocks(start_pass(), blocks))
    for line, cells, spanning in _with_blocks(start_pass(), blocks):
        filled = list(cells)
        for block, value, is_in_body in spanning:
            if any(cells) or (do_group_rows and is_in_body):
                filled += [""] * (block.left + 1 - len(filled))
                for column in range(block.left, min(block.right + 1, len(filled))):
                    filled[column] = value
        yield line, filled


def _groups_rows(line: int, cells: Sequence[str], spanning: list[_Filled]) -> bool:
    return any(cells) and any(one.is_in_body and one.block.top < line for one in spanning)


def _with_blocks(
    rows: Iterable[Row], blocks: list[Block]
) -> Iterator[tuple[int, Sequence[str], list[_Filled]]]:
    """Each row's line and cells, and the blocks that reach it."""
    waiting, has_header = sorted(blocks, reverse=True), False
    spanning: list[_Filled] = []
    for line, cells in rows:
        has_several = sum(map(bool, cells)) > 1
        while waiting and waiting[-1].top <= line:
            block = waiting.pop()
            if block.top == line and block.left < len(cells):
                # A title or a heading is not spread sideways, to pass for several columns.
                is_in_body = has_header and has_several
                kept = block if is_in_body else block._replace(right=block.left)
                spanning.append(_Filled(kept, cells[block.left], is_in_body))
        has_header |= has_several
        spanning = [one for one in spanning if one.block.bottom >= line]
        yield line, cells, spanning
