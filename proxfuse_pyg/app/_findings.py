"""What the real readers make of a draft. This runs beside the page, on a copy of the draft."""

import re
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._checks import ArgumentError, InputError
from ..guess import Profile, suggest, take_sample
from ..io import (
    OPENING,
    SIDE_FILES,
    Files,
    Sides,
    nearest_start,
    opening_options,
    read_sides,
    stack_levels,
)
from ..signal import MultiplexSignal
from ..study import ANALYSIS, SIDE_KEYS, Arguments, Flags, given
from ..tables import Book, Shelf, Table, is_missing, is_pattern, open_books
from ._draft import Draft, Source
from ._words import OPTIONS, RUN_OPTIONS, in_page_words

Place = int | str
"""A source's position, a side file's role, or ``STUDY``."""
STUDY = "study"
SIDE_OPTIONS = RUN_OPTIONS | SIDE_KEYS


class Problem(NamedTuple):
    text: str
    option: str | None = None
    """The one whose control mends it, if that is known."""


@dataclass
class View:
    """What a file holds, before anything is said about it."""

    titles: list[str] = field(default_factory=list)
    """Its sheets."""
    columns: list[Profile] = field(default_factory=list)
    values: dict[str, Counter[str]] = field(default_factory=dict)
    """How often each value occurs in all rows, for the columns whose values can be ticked."""
    parts: list[str] = field(default_factory=list)
    """The names of the files or sheets that are read."""

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns if column.name]


class Study(NamedTuple):
    signal: MultiplexSignal
    totals: np.ndarray
    """``[T, n]`` each individual's observations in each period."""
    parts: list[MultiplexSignal]


@dataclass
class Findings:
    views: dict[Place, View] = field(default_factory=dict)
    problems: dict[Place, Problem] = field(default_factory=dict)
    study: Study | None = None
    sides: dict[str, Sides] = field(default_factory=dict)
    terms: list[str] = field(default_factory=list)
    """Those that the attributes allow."""


class Reader:
    """It keeps the parsed files, and the signals of the sources that have not changed."""

    def __init__(self) -> None:
        self._shelf = Shelf()
        self._signals: dict[int, tuple[str, MultiplexSignal]] = {}

    def look(self, draft: Draft) -> Findings:
        """Fill in the guess for each new source, and read all that can be read."""
        found = Findings()
        signals = []
        for position, source in enumerate(draft.sources):
            with _noting(found, position, draft, source):
                if source.files:
                    self._view_source(source, found.views.setdefault(position, View()))
                if source.files and not source.unanswered():
                    signals.append(self._signal(position, source))
            source.is_new = False
        if len(signals) == len(draft.sources):
            with _noting(found, STUDY, draft, options=RUN_OPTIONS):
                found.study = _study_of(signals)
                _check_settings(found.study.signal, draft.as_read()[1])
        for role, keys in draft.side_files().items():
            with _noting(found, role, draft, options=SIDE_OPTIONS):
                self._side_file(role, keys, found)
        return found

    def _view_source(self, source: Source, view: View) -> None:
        books = self._books(source.files, source.options, view)
        opening = {name: source.options[name] for name in OPENING if name in source.options}
        sample = take_sample(books, opening)
        view.columns = sample.columns
        if source.is_new and (not source.is_edited or source.lacks(view.header)):
            _guess(source, books, opening, sample.options, view.header)
        if source.layout == "matrices":
            view.parts = [sheet.info["part"] for book in books for sheet in book.sheets]
            return
        named = source.columns()
        labels = [c.name for c in view.columns if c.kind == "text" and [c.name] == named["time"]]
        for column in dict.fromkeys([*named.get("level", ()), *named["where"], *labels]):
            view.values[column] = _count_values(books, column, source.options)

    def _books(self, paths: list[str], options: Arguments, view: View) -> list[Book]:
        for path in paths:
            if not is_pattern(path) and not Path(path).exists():
                raise ArgumentError(f"{path} is missing. Drop it in, under “Your files”.")
        opening = opening_options(options)
        books = list(open_books(self._shelf.open(paths, opening), (), opening))
        whole = books[0]
        if whole.kind == "file" and opening.sheet:  # An archive holds only those that were chosen.
            whole = next(open_books(paths[0], (), opening_options(options | {"sheet": None})))
        titles = (sheet.info.get("member") or sheet.info.get("sheet") for sheet in whole.sheets)
        view.titles = list(dict.fromkeys(title for title in titles if title))
        return books

    def _signal(self, position: int, source: Source) -> MultiplexSignal:
        ((paths, options),), _ = Draft([source]).as_read()
        key = repr([paths, options, changed_at(paths)])
        if self._signals.get(position, ("",))[0] != key:
            self._signals[position] = key, Files(paths, options).read(self._shelf)
        return self._signals[position][1]

    def _side_file(self, role: str, keys: Arguments, found: Findings) -> None:
        view = found.views[role] = View()
        opening: Arguments = {name: keys[name] for name in ("sheet", "encoding") if name in keys}
        view.columns = take_sample(self._books([keys["file"]], opening, view), opening).columns
        if found.study is None:
            return
        signal = found.study.signal
        kind, _, name = role.partition(".")
        sides = found.sides[role] = read_sides(signal, {kind: {name: keys} if name else keys})
        if sides.individuals is not None:
            from ..effects import suggest_terms  # It brings torch, which reading does not need.

            has_direction = signal.direction() is not None
            found.terms = suggest_terms(sides.individuals.table, signal.node_names, has_direction)


def changed_at(paths: list[str]) -> list[int]:
    """So that a file which was mended on the disk is read again."""
    return [Path(path).stat().st_mtime_ns for path in paths if Path(path).exists()]


def _guess(
    source: Source, books: list[Book], opening: Arguments, sampled: Arguments, header: list[str]
) -> None:
    suggestion = suggest(books, opening)
    source.guess, source.hints = dict(suggestion.options), []
    source.options = dict(suggestion.options or sampled)
    if suggestion.options:
        source.hints = suggestion.decisions
    else:
        source.choose_layout("pairs", header)
    if "time" in source.columns():
        source.options.setdefault("time", source.value("time"))
    source.chosen_form, source.is_edited = None, False


def _count_values(books: list[Book], column: str, options: Arguments) -> Counter[str]:
    codes, values = Table.read(books, [column], opening_options(options)).columns[column]
    counts: Counter[str] = Counter()
    for value, number in zip(values, np.bincount(codes, minlength=len(values)), strict=True):
        if number and not is_missing(value):
            counts[value] += int(number)
    return counts


def _study_of(signals: list[MultiplexSignal]) -> Study:
    signal = signals[0] if len(signals) == 1 else stack_levels(signals)
    totals = [signal.pairs_at(t).strength(signal.num_nodes) for t in range(len(signal))]
    return Study(signal, np.array(totals), signals)


def _check_settings(signal: MultiplexSignal, settings: Arguments) -> None:
    """Find now what the run would stop at first."""
    dates = settings.get("eras")
    try:
        for date in dates if isinstance(dates, list) else ():
            nearest_start(signal, str(date))
    except InputError as error:
        raise InputError(str(error), option="eras") from None
    keywords = given(settings, ANALYSIS)
    if set(keywords) - {*SIDE_FILES, "eras", "explain", "within"}:
        from ..analysis import planned_extras  # It brings torch, which reading does not need.

        planned_extras(signal, keywords)


@contextmanager
def _noting(
    found: Findings,
    place: Place,
    draft: Draft,
    source: Source | None = None,
    options: Flags = OPTIONS,
) -> Iterator[None]:
    """Turn a failure into a problem of that place. The page must outlive any file."""
    try:
        yield
    except (ArgumentError, OSError, MemoryError) as error:
        text, mentioned = in_page_words(str(error), draft.paths(), options)
        suspects = [getattr(error, "option", None), *mentioned, *_holders(text, source)]
        found.problems[place] = Problem(text, next(filter(None, suspects), None))
    except Exception as error:
        traceback.print_exc()
        found.problems[place] = Problem(
            f"This is a fault in proxfuse, and not in your file: {error!r}. The terminal has more."
        )


def _holders(text: str, source: Source | None) -> list[str]:
    """The keywords that were given a column of which the message speaks."""
    if source is None or source.layout == "matrices":
        return []
    named = [match[1] for match in re.finditer(r"[Cc]olumn '([^']*)'", text)]
    holders = source.columns().items()
    return [name for column in named for name, columns in holders if column in columns]
