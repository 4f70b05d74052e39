"""Files that are parsed once, however often they are read with other columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import pandas as pd

from ._formats import open_books
from ._header import Row
from ._options import ReadOptions
from ._sheets import Book


class FileCache:
    """Keeps each file's tables, until the file changes or is opened in another way."""

    def __init__(self) -> None:
        self._books: dict[str, tuple[str, Book]] = {}

    def open(self, paths: Sequence[str], options: ReadOptions) -> list[Book | str]:
        """What a reader takes in place of the paths. A folder or a pattern stays as it is."""
        return [self._book(path, options) if Path(path).is_file() else path for path in paths]

    def _book(self, path: str, options: ReadOptions) -> Book:
        status = Path(path).stat()
        state: list[object] = [status.st_mtime_ns, status.st_size]
        state += [options.encoding, options.names, options.timezone, options.size_limits]
        known, book = self._books.get(path, ("", None))
        if book is not None and known == _key(state, book, options):
            return book
        book = next(open_books(path, (), options))
        book.sheets = [
            sheet
            if isinstance(sheet.content, pd.DataFrame)
            else replace(sheet, content=_KeptRows(sheet.content))
            for sheet in book.sheets
        ]
        self._books[path] = _key(state, book, options), book
        return book


def _key(state: list[object], book: Book, options: ReadOptions) -> str:
    """Only an archive is opened differently for another choice of its tables."""
    return repr([*state, options.sheet if book.kind == "file" else None])


class _KeptRows:
    """Starts passes over a table's rows, of which each is parsed by the first pass to reach it."""

    def __init__(self, start: Callable[[], Iterator[Row]]) -> None:
        self._start = start
        self._rows: list[Row] = []
        self._cells: dict[str, str] = {}  # Equal cells share one text, which saves most memory.

    @cached_property
    def _unparsed(self) -> Iterator[Row]:
        return islice(self._start(), len(self._rows), None)

    def __call__(self) -> Iterator[Row]:
        position = 0
        while position < len(self._rows) or self._parse_one():
            ready = self._rows[position:]
            position += len(ready)
            yield from ready

    def _parse_one(self) -> bool:
        try:
            row = next(self._unparsed, None)
        except Exception:
            del self._unparsed  # A failed pass would seem to have ended. The next must fail again.
            raise
        if row is not None:
            line, cells = row
            self._rows.append((line, tuple(map(self._cells.setdefault, cells, cells))))
        return row is not None
