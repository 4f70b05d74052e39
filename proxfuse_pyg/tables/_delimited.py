"""Rows of a text file: its separator, its quotes and its line numbers.

The ``csv`` module parses the rows. Its ``Sniffer`` is not used, because it gives up on a file with
a title line, and cannot know which columns are wanted. The parsers of pandas and Arrow are faster,
but lose the line numbers that every message needs.
"""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from .._checks import InputError
from ._header import HEAD, Row
from ._labels import named_header

SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces"}


def text_rows(data: bytes, encoding: str, name: str, separator: str) -> Iterator[Row]:
    return _rows(io.TextIOWrapper(io.BytesIO(data), encoding), separator, name)


def find_separator(
    rows: Callable[[str], Iterator[Row]], wanted: Sequence[str], width: int | None
) -> str:
    """``rows`` gives those under a separator. ``width`` is their length if there is no header."""

    def fit(separator: str) -> tuple[int, ...]:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(islice(rows(separator), HEAD))
        if width is None and not wanted:
            return _evenness(head, separator)
        if width is None:
            (matched, filled), _ = named_header([cells for _, cells in head], wanted)
            return matched, filled > 1
        sizes = [(len(cells), sum(map(bool, cells))) for _, cells in head]
        fitting, split = sum(width in size for size in sizes), sum(n > 1 for _, n in sizes)
        # Spaces split titles and notes too, so only rows of the right width speak for them.
        return fitting, split if separator != " " else 0

    return max(SEPARATORS, key=fit)


def _evenness(head: Sequence[Row], separator: str) -> tuple[int, ...]:
    """How well a separator fits when nothing is known of the columns."""
    widths = Counter(len(cells) for _, cells in head if len(cells) > 1)
    splits_most = 2 * widths.total() > sum(bool(cells) for _, cells in head)
    # Spaces and commas also stand inside cells, so they lose to any other that fits as well.
    return splits_most and separator != " ", max(widths.values(), default=0), separator not in ", "


def _rows(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    record: list[str] = []

    def feed() -> Iterator[str]:
        for line in lines:
            if "\0" in line:
                line = line.replace("\0", "")
            if separator == " ":
                line = line.replace("\t", " ").strip() + "\n"
            record.append(line)
            yield line
        record.append("")  # A row that asks for a further line at the end has an open quote.

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        number = reader.line_num + 1
        record.clear()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if not (cells := _leniently(record, separator)):
                raise _bad_quote(name, number, record[0], str(error)) from None
        if len(record) > 1 and all(line.count(separator) == len(cells) - 1 > 0 for line in record):
            raise _bad_quote(name, number, record[0], "it swallows whole rows")
        yield number, cells


def _leniently(record: list[str], separator: str) -> list[str]:
    """Its cells, if all that is wrong is text after a closing quote. That harms no other line."""
    if len(record) > 1 or record[0].count('"') % 2:
        return []
    try:
        return next(csv.reader(record, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _bad_quote(name: str, number: int, line: str, detail: str) -> InputError:
    return InputError(
        f"{name}, line {number}: a quote is not closed, or a cell is too long ({detail}). "
        f"The line starts {line.strip()[:60]!r}."
    )
