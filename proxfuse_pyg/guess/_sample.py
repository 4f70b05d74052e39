"""Which of a source's tables hold the observations, and their first rows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from .._checks import InputError
from .._keywords import build
from .._notes import option
from ..io import holds_marks
from ..tables import (
    EVERY,
    Book,
    ReadOptions,
    Sheet,
    below_titles,
    fold_header,
    is_matrix,
    is_value,
    matrix_labels,
    read_grid,
)
from ._profile import Profile, profile_columns

_ROWS = 1000


class Sample(NamedTuple):
    book: Book
    """The first rows of the table that was chosen, and of any table that describes its rows."""
    columns: list[Profile]
    options: dict[str, object]
    """Those that open the right tables."""
    decisions: list[str]
    is_matrix: bool
    has_parts: bool
    """Whether there are several like tables."""
    is_partial: bool
    """Whether there are more rows than these."""


def take_sample(books: list[Book], shared: Mapping[str, object]) -> Sample:
    book, options, decisions = books[0], dict(shared), []
    opening = build(ReadOptions, shared)
    sheets = book.choose(ReadOptions(sheet=opening.sheet or EVERY), lambda _: True, "any rows")
    # Tables with like headers are parts of one. The observations are the most, or a matrix.
    if not (sheets := [sheet for sheet in sheets if sheet.head]):
        raise InputError(f"{book.name} is empty.")
    networks = list(filter(_is_network, sheets))
    families = ([other for other in sheets if _are_alike(sheet, other)] for sheet in sheets[:20])
    family = networks or max(families, key=lambda f: (holds_marks(f[0]), sum(map(_size, f))))
    first, is_network = family[0].first(_ROWS), bool(networks)
    columns, has_header = profile_columns(read_grid(first, opening).trimmed())
    if not has_header and not is_network:
        options["names"] = [column.name for column in columns]

    beside = [
        s
        for s in sheets
        if holds_marks(first) and not holds_marks(s) and _size(s) == _size(family[0])
    ]
    for sheet in beside:
        found, _ = profile_columns(read_grid(sheet.first(_ROWS), opening).trimmed())
        columns += [c for c in found if c.name not in [own.name for own in columns]]
    if len(sheets) > 1 and opening.sheet is None and book.kind != "file":
        titles = [sheet.info["sheet"] for sheet in family]
        if len(family) > 1:
            options["sheet"] = [EVERY]
            decisions.append(
                f"The tables {titles[:12]} were read together. " + option("sheet") + " names fewer."
            )
        else:
            options["sheet"] = titles
            others = [sheet.info["sheet"] for sheet in sheets if sheet is not family[0]]
            decisions.append(f"Of the tables, {titles[0]!r} was taken, and not {others[:12]}.")
    has_parts = len(family) > 1 or len(books) > 1
    if is_network and not has_parts:
        decisions.append("One matrix is one period. For more, give several files or sheets.")
    sample = Book(book.name, [], "file")
    sample.sheets += [first, *(sheet.first(_ROWS) for sheet in beside)]
    is_partial = has_parts or len(columns[0].cells) >= _ROWS - 100
    return Sample(sample, columns, options, decisions, is_network, has_parts, is_partial)


def _header(sheet: Sheet) -> set[str]:
    return set(map(fold_header, sheet.head[below_titles(sheet.head)])) - {""}


def _are_alike(one: Sheet, other: Sheet) -> bool:
    if one is other or not one.head or not other.head or holds_marks(one) != holds_marks(other):
        return one is other
    first, second = _header(one), _header(other)
    return 3 * len(first & second) >= (1 if holds_marks(one) else 2) * len(first | second)


def _size(sheet: Sheet) -> int:
    """Its rows, as far as they are known without a pass over them."""
    return len(sheet.content) if isinstance(sheet.content, pd.DataFrame) else len(sheet.head) - 1


def _is_network(sheet: Sheet) -> bool:
    """A square of numbers that has the same labels on both sides, or is too large for chance."""
    if not sheet.head or not is_matrix(sheet) or sheet.info["format"] == "GraphML":
        return sheet.info["format"] == "GraphML"
    if isinstance(sheet.content, pd.DataFrame):
        frame = sheet.content
        if set(map(str, frame.index)) == set(map(str, frame.columns)):
            return True
    rows = read_grid(sheet.first(len(sheet.head) + 5), ReadOptions()).trimmed().rows
    rows = rows[below_titles(rows) if not is_value(rows[0][0]) else 0 :]
    if {row[0] for row in rows[1:]} & set(rows[0][1:]) and not all(map(is_value, rows[0][1:])):
        return True
    with suppress(InputError):
        return all(matrix_labels(rows, "")) or len(rows) > 6 and not holds_marks(sheet)
    return len(rows) > 100 and not holds_marks(sheet)
