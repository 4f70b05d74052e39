"""Looking at one source's files: what they hold, our guess, and the answers that still apply."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from .._checks import ArgumentError, InputError
from .._html import some
from .._keywords import as_list
from .._notes import as_note
from ..guess import Profile, suggest, take_sample
from ..io import OPENING, Files, opening_options
from ..signal import MultiplexSignal
from ..study import Arguments
from ..tables import (
    NAME,
    Book,
    FileCache,
    Sheet,
    Table,
    below_titles,
    fold,
    is_missing,
    is_pattern,
    open_books,
)
from ._draft import Draft
from ._lapses import (
    lapse_for_columns,
    lapse_for_values,
    lapse_workarounds,
    opening_answers,
    titles_of,
)
from ._source import WHOLE, Source
from ._state import state_of

T = TypeVar("T")
_MOST_COMPARED, _FEW_ROWS = 60, 15
_NEVER_GUESSED = ("symmetrize", "errors")
"""They would add up cells, or drop rows. The reader's own stop says more, and names the place."""


@dataclass
class View:
    """What a file holds, before anything is said about it."""

    titles: list[str] = field(default_factory=list)
    """Its sheets."""
    columns: list[Profile] = field(default_factory=list)
    values: dict[str, Counter[str]] = field(default_factory=dict)
    """How often each value occurs in all rows, for the columns whose values can be ticked."""
    cells: dict[str, Counter[str]] = field(default_factory=dict)
    """The same with the empty cells, for the columns by which rows are chosen."""
    parts: list[str] = field(default_factory=list)
    """The names of the files or sheets that are read."""
    passed_over: list[str] = field(default_factory=list)
    """The sheets that were asked for with all others, and that do not have the columns."""
    unread: dict[str, int] = field(default_factory=dict)
    """Each table that is not read, with its number of rows."""
    headings: list[str] = field(default_factory=list)
    """Those of all tables that are read."""
    twins: tuple[str, ...] = ()
    """Two tables that are read, and that begin with mostly the same rows."""

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns if column.name]


class _Recent(Generic[T]):
    """The last few results of slow work, or the errors with which it ended."""

    def __init__(self) -> None:
        self._found: dict[str, T | ArgumentError] = {}

    def get(self, paths: list[str], options: Arguments, work: Callable[[], T]) -> T:
        key = repr([state_of(paths), options])
        try:
            found = self._found.pop(key) if key in self._found else work()
        except ArgumentError as error:
            found = error
        self._found = dict([*self._found.items(), (key, found)][-8:])
        if isinstance(found, ArgumentError):
            raise found.with_traceback(None)
        return found


class Looker:
    """It keeps the parsed files, and the guesses and signals of those that have not changed."""

    def __init__(self) -> None:
        self._cache = FileCache()
        self._guesses = _Recent[tuple[Arguments, list[str]]]()
        self._signals = _Recent[MultiplexSignal]()

    def open(self, source: Source, view: View) -> None:
        """Fill in the view, and all of the source that follows from its files."""
        for path in source.files:
            check_is_there(path)
        state, opened = state_of(source.files), partial(self._opened, source.files)
        opening = opening_answers(source, state, opened)
        books = self.books(source.files, opening, view)
        sample = take_sample(books, opening)
        view.columns = sample.columns
        source.kinds = {column.name: column.kind for column in view.columns if column.name}
        source.split_lists()
        lapse_for_columns(source, state, sample)

        if not source.answer_to(WHOLE) or any(answer.lapse for answer in source.answers):
            own = filter(None, map(source.answer_to, OPENING))
            opening = {answer.name: answer.value for answer in own if answer.value is not None}
            options, hints = self._guesses.get(
                source.files, opening, partial(_guess, books, opening)
            )
            source.guess = source.as_answers(options or {"layout": "pairs", **sample.options})
            source.guess, source.hints = source.guess[0 if options else 2 :], hints
        _look_at_values(source, state, books, view)

    def read(self, source: Source, view: View) -> MultiplexSignal:
        lapse_workarounds(source, state_of(source.files), partial(self._signal, source))
        for labels in (view.values.get(column) for column in source.columns().get("time", ())):
            _check_order(source.value("period"), labels or Counter())
        signal = self._signal(source)

        files = (signal.summary or {}).get("files", [])
        view.passed_over = [title for file in files for title in file.get("passed_over", ())]
        read = {file["name"] for file in files}
        books = self._whole(source.files, source.options)
        sheets = {
            sheet.info["name"]: sheet for book in books for sheet in book.sheets if sheet.head
        }
        view.unread = {name: _size(sheet) for name, sheet in sheets.items() if name not in read}
        tops = (x.head[below_titles(x.head)] for name, x in sheets.items() if name in read)
        others = [] if source.value("names") else [name for top in tops for name in top if name]
        view.headings = list(dict.fromkeys([*view.header, *others]))
        if source.layout != "matrices":
            view.twins = _twins([sheet for name, sheet in sheets.items() if name in read])
        return signal

    def books(self, paths: list[str], options: Arguments, view: View) -> list[Book]:
        """The view gets the titles first, since those are the way out of a wrong choice."""
        titles = (title for book in self._whole(paths, options) for title in titles_of(book))
        view.titles = list(dict.fromkeys(titles))
        return self._opened(paths, options)

    def _opened(self, paths: list[str], options: Arguments) -> list[Book]:
        opening = opening_options(options)
        return list(open_books(self._cache.open(paths, opening), (), opening))

    def _whole(self, paths: list[str], options: Arguments) -> list[Book]:
        """With all tables. An archive that was opened for some holds only those."""
        books = self._opened(paths, options)
        if options.get("sheet") and any(book.kind == "file" for book in books):
            return list(open_books(paths, (), opening_options(options | {"sheet": None})))
        return books

    def _signal(self, source: Source) -> MultiplexSignal:
        ((paths, options),), _ = Draft([source]).as_read()
        return self._signals.get(paths, options, lambda: Files(paths, options).read(self._cache))


def check_is_there(path: str) -> None:
    if not is_pattern(path) and not Path(path).exists():
        raise ArgumentError(f"{path} is missing. Drop it in, under “Your files”.")


def _guess(books: list[Book], opening: Arguments) -> tuple[Arguments, list[str]]:
    """One that stops is kept, so that its error stands beside the control that mends it."""
    found = suggest(books, opening)
    sheets = as_list(opening.get("sheet"))
    if (len(books) > 1 or len(sheets) > 1) and not _have_one_header(books):
        # One more sheet or file must not change what the first is taken to be.
        first = suggest(books[:1], opening | ({"sheet": sheets[:1]} if sheets else {}))
        if first.options and _columns_of(first.options) - _columns_of(found.options):
            found = first
    options = {k: v for k, v in (found.options or found.stopped).items() if k not in _NEVER_GUESSED}
    if found.stopped:
        return options, []
    return options, [text for text in found.decisions if as_note(text).option not in _NEVER_GUESSED]


def _have_one_header(books: list[Book]) -> bool:
    heads = [sheet.head for book in books for sheet in book.sheets if sheet.head]
    return len({frozenset(head[below_titles(head)]) for head in heads}) == 1


def _columns_of(options: Arguments) -> set[str]:
    named = Source.described([], options).columns() if options else {}
    return {column for columns in named.values() for column in columns}


def _look_at_values(source: Source, state: str, books: list[Book], view: View) -> None:
    if source.layout == "matrices":
        asked = [fold(str(title)) for title in as_list(source.value("sheet"))]
        sheets = [sheet.info for book in books for sheet in book.sheets]
        chosen = [info for info in sheets if fold(info.get("sheet", "")) in asked]
        view.parts = [info["part"] for info in chosen or sheets]
        lapse_for_values(source, state, lambda _: view.parts)
        return

    def counts(column: str) -> Counter[str]:
        # Read alone, a column would lose its empty cells as blank rows.
        named = [name for names in source.columns().values() for name in names]
        beside = [name for name in named if name in view.header]
        return _count_cells(books, [column, *beside], source.options)

    lapse_for_values(source, state, lambda column: list(counts(column)))
    named = source.columns()
    labels = [x for x in named["time"] if source.kinds.get(x, "text") == "text" and x != NAME]
    for column in dict.fromkeys([*named.get("level", ()), *labels[: len(named["time"]) == 1]]):
        view.values[column] = Counter(
            {x: n for x, n in counts(column).items() if not is_missing(x)}
        )
    chosen_by = [name for name in as_list(source.filter_column) if name in view.header]
    for column in [*named["where"], *chosen_by]:
        view.cells[column] = counts(column)


def _count_cells(books: list[Book], columns: list[str], options: Arguments) -> Counter[str]:
    """How often each value of the first of these columns occurs."""
    table = Table.read(books, list(dict.fromkeys(columns)), opening_options(options))
    codes, values = table.columns[columns[0]]
    counts: Counter[str] = Counter()
    for value, number in zip(values, np.bincount(codes, minlength=len(values)), strict=True):
        counts[value] += int(number)
    return +counts  # Without those that never occur.


def _check_order(period: object, labels: Counter[str]) -> None:
    """The reader would offer to leave a new season's rows out, where it only needs a place."""
    if isinstance(period, list):
        listed = {fold(str(label)) for label in period}
        if others := [label for label in labels if fold(label) not in listed]:
            raise InputError(f"This order does not have {some(others)} yet.", option="period")


def _twins(sheets: list[Sheet]) -> tuple[str, ...]:
    """Such as a file and its mended copy. Among few rows, that could be chance."""
    rows = {x.info["name"]: set(map(tuple, x.head[1:])) for x in sheets[:_MOST_COMPARED]}
    for (one, own), (other, theirs) in combinations(rows.items(), 2):
        if len(own & theirs) > max(_FEW_ROWS, 0.8 * len(own | theirs)):
            return one, other
    return ()


def _size(sheet: Sheet) -> int:
    """Its filled rows below the header."""
    if callable(sheet.content):
        return sum(any(cells) for _, cells in sheet.content()) - below_titles(sheet.head) - 1
    return len(sheet.content)
