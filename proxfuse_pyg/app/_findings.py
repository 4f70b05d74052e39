"""What the real readers make of a draft. This runs beside the page, on a copy of the draft."""

import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._checks import ArgumentError, InputError
from .._html import some
from .._keywords import as_list
from .._notes import as_note
from .._types import Label
from ..guess import Profile, suggest, take_sample
from ..io import OPENING, Files, joined_sources, opening_options
from ..side_files import SIDE_FILES, SideFiles, read_sides
from ..signal import MultiplexSignal
from ..study import ANALYSIS, OPTIONS, RUN_OPTIONS, SIDE_KEYS, Arguments, Flags, given
from ..tables import Book, FileCache, Table, fold, is_missing, is_pattern, open_books
from ..terms import Term, attributes_used, suggest_terms
from ._draft import Draft
from ._source import Source
from ._words import in_page_words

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
    cells: dict[str, Counter[str]] = field(default_factory=dict)
    """The same with the empty cells, for the columns by which rows are chosen."""
    parts: list[str] = field(default_factory=list)
    """The names of the files or sheets that are read."""
    passed_over: list[str] = field(default_factory=list)
    """The sheets that were asked for with all others, and that do not have the columns."""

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
    sides: dict[str, SideFiles] = field(default_factory=dict)
    terms: list[Term] = field(default_factory=list)
    """Those that the attributes allow."""


class Reader:
    """It keeps the parsed files, and the signals of the sources that have not changed."""

    def __init__(self) -> None:
        self._cache = FileCache()
        self._signals: dict[int, tuple[str, MultiplexSignal]] = {}

    def look(self, draft: Draft) -> Findings:
        """Fill in the guess for each new source, and read all that can be read."""
        found = Findings()
        signals = []
        for position, source in enumerate(draft.sources):
            with _noting(found, position, draft, source):
                if source.files:
                    view = found.views[position] = View()
                    self._view_source(draft, source, view)
                if source.files and not source.unanswered():
                    signals.append(self._signal(position, source))
                    view.passed_over = _passed_over(signals[-1])
            source.is_new = False
        if len(signals) == len(draft.sources):
            # Where sources do not fit together, it is the last that can be mended.
            with _noting(found, len(signals) - 1, draft):
                found.study = _study_of(signals, [x.options.get("name") for x in draft.sources])
        for role, keys in draft.side_files().items():
            with _noting(found, role, draft, options=SIDE_OPTIONS):
                self._side_file(role, keys, found, attributes_used(draft.settings))
        if found.study is not None:
            with _noting(found, STUDY, draft, options=RUN_OPTIONS):
                found.terms = _allowed_terms(found, found.study.signal, draft.settings)
                _check_settings(found, found.study.signal, draft.as_read()[1])
        return found

    def _view_source(self, draft: Draft, source: Source, view: View) -> None:
        books = self._books(source.files, source.options, view)
        opening = {name: source.options[name] for name in OPENING if name in source.options}
        sample = take_sample(books, opening)
        view.columns = sample.columns
        if source.is_new and _needs_a_guess(source, view.header):
            _guess(source, books, opening, sample.options, view.header)
            draft.fit_in(source)
        if source.layout == "matrices":
            view.parts = [sheet.info["part"] for book in books for sheet in book.sheets]
            return
        named = source.columns()
        labels = [c.name for c in view.columns if c.kind == "text" and [c.name] == named["time"]]
        for column in dict.fromkeys([*named.get("level", ()), *labels]):
            counts = _count_cells(books, [column], source.options)
            view.values[column] = Counter({x: n for x, n in counts.items() if not is_missing(x)})
        for column in [*named["where"], *as_list(source.filter_column)]:
            # Read alone, a column would lose its empty cells as blank rows.
            beside = [name for names in named.values() for name in names if name in view.header]
            view.cells[column] = _count_cells(books, [column, *beside], source.options)
        for column in labels:
            _check_order(source.value("period"), view.values[column])

    def _books(self, paths: list[str], options: Arguments, view: View) -> list[Book]:
        for path in paths:
            if not is_pattern(path) and not Path(path).exists():
                raise ArgumentError(f"{path} is missing. Drop it in, under “Your files”.")
        opening = opening_options(options)
        books = list(open_books(self._cache.open(paths, opening), (), opening))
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
            self._signals[position] = key, Files(paths, options).read(self._cache)
        return self._signals[position][1]

    def _side_file(self, role: str, keys: Arguments, found: Findings, used: list[str]) -> None:
        view = found.views[role] = View()
        opening: Arguments = {name: keys[name] for name in ("sheet", "encoding") if name in keys}
        view.columns = take_sample(self._books([keys["file"]], opening, view), opening).columns
        if found.study is None:
            return
        signal = found.study.signal
        kind, _, name = role.partition(".")
        found.sides[role] = read_sides(signal, {kind: {name: keys} if name else keys}, used)


def changed_at(paths: list[str]) -> list[int]:
    """So that a file which was mended on the disk is read again."""
    return [Path(path).stat().st_mtime_ns for path in paths if Path(path).exists()]


def _needs_a_guess(source: Source, header: list[str]) -> bool:
    """Not if the user's answers, or earlier ones, suit the table."""
    has_columns = any(source.columns().values())
    if source.is_edited and (source.suits(header) or not has_columns):
        return False
    return not source.recall(header)


def _guess(
    source: Source, books: list[Book], opening: Arguments, sampled: Arguments, header: list[str]
) -> None:
    suggestion = suggest(books, opening)
    guessed = Source(options=dict(suggestion.options))
    if source.guess and source.suits(header) and guessed.columns() != source.columns():
        return  # One more sheet or file must not change what the others are taken to be.
    source.shelve_all()
    source.guess, source.hints, source.chosen_form = dict(suggestion.options), [], None
    source.options = dict(suggestion.options or sampled)
    if suggestion.options:
        source.hints = suggestion.decisions
    else:
        source.choose_layout("pairs", header)
        source.shelved = {}
    if "time" in source.columns():
        source.options.setdefault("time", source.value("time"))
    source.is_edited, source.filter_column = False, None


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


def _passed_over(signal: MultiplexSignal) -> list[str]:
    files = (signal.summary or {}).get("files", [])
    return [title for file in files for title in file.get("passed_over", ())]


def _study_of(signals: list[MultiplexSignal], titles: list[Label]) -> Study:
    signal = joined_sources(signals, titles)
    totals = [signal.pairs_at(t).strength(signal.num_nodes) for t in range(len(signal))]
    return Study(signal, np.array(totals), signals)


def _allowed_terms(found: Findings, signal: MultiplexSignal, settings: Arguments) -> list[Term]:
    individuals = found.sides.get("individuals", SideFiles()).individuals
    if individuals is None:
        return []
    has_direction = signal.direction() is not None
    return suggest_terms(individuals.table, _has_effort(signal, settings), has_direction)


def _check_settings(found: Findings, signal: MultiplexSignal, settings: Arguments) -> None:
    """Find now what the run would stop at first. Each import is slow, so each waits."""
    if isinstance(dates := settings.get("eras"), list):
        from ..eras import EraSettings

        with _mended_by("eras"):
            EraSettings(eras=dates).check_for(signal)
    # A side file that cannot be read has a problem of its own.
    if (terms := as_list(settings.get("explain"))) and not found.problems:
        from ..effects import check_terms

        individuals = found.sides.get("individuals", SideFiles()).individuals
        pairs = {name: x for sides in found.sides.values() for name, x in sides.pairs.items()}
        sides = SideFiles(individuals=individuals, pairs=pairs)
        with _mended_by("explain"):
            check_terms(terms, sides, _has_effort(signal, settings), signal.direction() is not None)
    keywords = given(settings, ANALYSIS)
    if set(keywords) - {*SIDE_FILES, "eras", "explain", "within"}:
        from ..analysis import planned_extras

        planned_extras(signal, keywords)


def _has_effort(signal: MultiplexSignal, settings: Arguments) -> bool:
    return "effort" in settings or "exposure" in settings or bool(signal.effort_by_source())


@contextmanager
def _mended_by(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.note, option=option) from None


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
        text = in_page_words(error, draft.paths(), options)
        found.problems[place] = Problem(text, _option_at_fault(error, source, options))
    except Exception as error:
        traceback.print_exc()
        found.problems[place] = Problem(
            f"This is a fault in proxfuse, and not in your file: {error!r}. The terminal has more."
        )


def _option_at_fault(error: Exception, source: Source | None, options: Flags) -> str | None:
    """The one that the error speaks of, or else the one that was given the column at fault."""
    suspects = [mention.name for mention in as_note(error).mentions]
    if isinstance(error, InputError):
        suspects.insert(0, error.option or "")
        if source is not None and source.layout != "matrices":
            holders = source.columns().items()
            suspects += [name for x in error.columns for name, columns in holders if x in columns]
    return next((name for name in suspects if name in options), None)
