"""What the real readers make of a draft. This runs beside the page, on a copy of the draft."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._checks import ArgumentError, InputError
from .._html import some
from .._keywords import as_list
from .._notes import as_note
from .._types import Label
from ..guess import take_sample
from ..io import joined_sources
from ..side_files import SIDE_FILES, NoRowLeft, SideFiles, read_sides
from ..signal import MultiplexSignal
from ..study import ANALYSIS, OPTIONS, RUN_OPTIONS, SIDE_KEYS, Arguments, Flags, given
from ..tables import EVERY, NAME, fold
from ..terms import Term, attributes_used, suggest_terms
from ._draft import Draft
from ._lapses import is_unicode
from ._looking import Looker, View, check_is_there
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
    def __init__(self) -> None:
        self._looker = Looker()

    def look(self, draft: Draft) -> Findings:
        """Read all that can be read. The draft gets its guesses, and learns what has lapsed."""
        found = Findings()
        draft.lapsed = {}
        if len(signals := self._sources(draft, found)) == len(draft.sources):
            # Where sources do not fit together, it is the last that can be mended.
            with _noting(found, len(signals) - 1, draft):
                found.study = _study_of(signals, [x.options.get("name") for x in draft.sources])
        for role, keys in draft.side_files().items():
            with _noting(found, role, draft, options=SIDE_OPTIONS):
                self._side_file(role, keys, draft, found)
        _lapse_questions(draft, found)
        if found.study is not None:
            with _noting(found, STUDY, draft, options=RUN_OPTIONS):
                found.terms = _allowed_terms(found, found.study.signal, draft.settings)
                _check_settings(found, found.study.signal, draft.as_read()[1])
        return found

    def _sources(self, draft: Draft, found: Findings) -> list[MultiplexSignal]:
        for position, source in enumerate(draft.sources):
            source.looked_at = list(source.files)
            source.guess, source.hints, source.kinds = [], [], {}
            if source.files:
                found.views[position] = View()
                with _noting(found, position, draft, source):
                    self._looker.open(source, found.views[position])
        draft.share_the_period()
        signals = []
        for position, source in enumerate(draft.sources):
            if source.files and position not in found.problems and not source.unanswered():
                with _noting(found, position, draft, source):
                    signals.append(self._looker.read(source, found.views[position]))
        return signals

    def _side_file(self, role: str, keys: Arguments, draft: Draft, found: Findings) -> None:
        """A key that names a sheet or a column which the file no longer has is left out."""
        view = found.views[role] = View()
        check_is_there(keys["file"])
        opening: Arguments = {name: keys[name] for name in ("encoding",) if name in keys}
        with suppress(ArgumentError):
            if opening and is_unicode(self._looker.books([keys["file"]], {}, view)):
                draft.lapsed[role, "encoding"], opening = "the file can be read without it", {}
        books = self._looker.books([keys["file"]], opening, view)
        sheets = [str(title) for title in as_list(keys.get("sheet")) if title != EVERY]
        if gone := [
            x for x in sheets if fold(x) not in map(fold, view.titles) and not x.isdecimal()
        ]:
            draft.lapsed[role, "sheet"] = f"there is no sheet {some(gone)}"
        elif "sheet" in keys:
            opening["sheet"] = keys["sheet"]
            books = self._looker.books([keys["file"]], opening, view)
        view.columns = take_sample(books, opening).columns
        if "names" in keys and _has_header(keys["names"], view):
            draft.lapsed[role, "names"] = "the file has a header of its own"
        if found.study is None:
            return

        kind, _, name = role.partition(".")
        while role not in found.sides:
            given = {key: value for key, value in keys.items() if (role, key) not in draft.lapsed}
            try:
                source = {kind: {name: given} if name else given}
                found.sides[role] = read_sides(
                    found.study.signal, source, attributes_used(draft.settings)
                )
            except NoRowLeft:
                draft.lapsed[role, "where"] = "none of those values is in the file"
            except InputError as error:
                key = error.option or ""
                is_column = key in given and key in SIDE_KEYS and SIDE_KEYS[key].holds
                columns = [
                    x for x in as_list(given.get(key)) if x not in (*view.header, "none", NAME)
                ]
                if not is_column or not columns:
                    raise
                draft.lapsed[role, key] = f"there is no column {some(columns)}"


def _has_header(names: object, view: View) -> bool:
    """The guess alone cannot tell in a table of words. But a header would have such names."""
    return not {fold(str(name)) for name in as_list(names)}.isdisjoint(map(fold, view.header))


def _lapse_questions(draft: Draft, found: Findings) -> None:
    """Those about an attribute that the file lacks. They come back with a file that has it."""
    individuals = found.sides.get("individuals", SideFiles()).individuals
    if individuals is None and "individuals" in draft.settings:
        return  # It could not be read, which says nothing of its columns.
    known = set() if individuals is None else {fold(str(name)) for name in individuals.table}
    terms = [str(term) for term in as_list(draft.settings.get("explain"))]
    columns = {("explain", x): Term.parse(x, draft.settings.get("pairs", ())).column for x in terms}
    for place, column in (columns | {("within", ""): draft.settings.get("within")}).items():
        if column is not None and fold(column) not in known:
            draft.lapsed[place] = f"there is no attribute {column!r}"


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
