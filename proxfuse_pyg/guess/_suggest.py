"""Trying the plausible readings of a file, and suggesting the best that works."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from .._checks import InputError
from .._keywords import build
from .._notes import Note, aside, option
from ..io import layout_of, read_table
from ..signal import MultiplexSignal
from ..tables import Book, OverLimit, ReadOptions, fold, open_books
from ._candidates import readings
from ._judging import one_sided, penalty, unused_columns
from ._levels import settle_levels
from ._profile import Profile
from ._reading import Reading
from ._sample import Sample, take_sample
from ._times import choose_period, choose_step

_MOST_TRIED = 6
_ANSWERED = ("duration_format", "dayfirst", "decimal", "symmetrize", "errors")
"""Where a reader asks for one of these, the guess goes on with the reader's own example."""
_NO_LAYOUT = Note(
    "No layout fits: no two columns hold the same individuals, and none lists a group. Name the "
    "layout and its columns",
    aside(" (see proxfuse run --help)", "python", "command"),
    ". A table of sexes or classes goes beside the observations, ",
    aside("with " + option("individuals"), "python", "command"),
    aside("at the step “Questions”", "page"),
    ".",
)


@dataclass
class Suggestion:
    columns: list[Profile]
    options: dict[str, object] = field(default_factory=dict)
    """The layout and its reader's keywords. Empty if no reading works."""
    decisions: list[str] = field(default_factory=list)
    """What only the user can know."""
    signal: MultiplexSignal | None = None
    """What reading all files with those options gave."""
    stopped: dict[str, object] = field(default_factory=dict)
    """If none works, the options of the likeliest reading, if there is one."""


def suggest(paths: Sequence[str | Book], shared: Mapping[str, object]) -> Suggestion:
    """Each file is parsed once. ``shared`` holds the user's options for opening them."""
    books = list(open_books(paths, (), build(ReadOptions, shared)))
    sample, failures = take_sample(books, shared), list[tuple[Reading, str]]()
    candidates = (
        [Reading({"layout": "matrices"})] if sample.is_matrix else _ranked(sample, failures)
    )
    for reading in candidates[:3]:
        try:
            signal = _answering(reading, partial(_read_all, books, sample, reading))
        except OverLimit:
            raise
        except InputError as error:
            failures.insert(0, (reading, error.note))
            continue
        options, decisions = sample.options | reading.options, reading.decisions + sample.decisions
        found = Suggestion(sample.columns, options, decisions, signal)
        if not sample.is_matrix and reading.columns():
            ids = {fold(str(name)) for name in signal.node_names}
            found.decisions += one_sided(reading, sample.columns)
            found.decisions += unused_columns(reading, sample.columns, ids)
        return found
    if not failures:
        return Suggestion(sample.columns, decisions=[*sample.decisions, _NO_LAYOUT])
    reading, why = failures[0]
    decisions = [*sample.decisions, "The likeliest reading stops: " + why]
    return Suggestion(sample.columns, decisions=decisions, stopped=sample.options | reading.options)


def _ranked(sample: Sample, failures: list[tuple[Reading, str]]) -> list[Reading]:
    """The readings, best first. One that fails on the sample goes last: other rows may save it."""
    found = sorted(readings(sample.columns, sample.has_parts), key=lambda r: -r.score)[:_MOST_TRIED]
    if len(found) == 1 and not found[0].time:
        return found
    failed = []
    for reading in found:
        try:
            signal = _answering(reading, partial(_read_sample, sample, reading))
            reading.score -= penalty(reading, signal, sample.columns)
        except InputError as error:
            failures.append((reading, error.note))
            failed.append(reading)
    working = [reading for reading in found if reading not in failed and reading.score > -1]
    return sorted(working, key=lambda reading: -reading.score) + failed[:1] * sample.is_partial


def _answering(reading: Reading, read: Callable[[], MultiplexSignal]) -> MultiplexSignal:
    """Read, and answer what the reader asks. Each answer becomes a decision for the user."""
    while True:
        try:
            return read()
        except InputError as error:
            is_open = error.option in _ANSWERED and error.option not in reading.options
            if error.option is None or error.example is None or not is_open:
                raise
            reading.options[error.option] = error.example
            guessed = aside("The command's ", "command") + option(error.option)
            reading.decisions.insert(0, guessed + " is only a guess. " + error.note)


def _read_sample(sample: Sample, reading: Reading) -> MultiplexSignal:
    layout = layout_of([], sample.options | reading.options)
    table = layout.open([sample.book])
    if reading.time and not {"step", "nearest_tick"} & set(reading.options):
        with suppress(InputError):  # The reading itself then says what is wrong with the times.
            choose_step(table, reading)
    settle_levels(table, reading)
    return read_table(table, layout_of([], sample.options | reading.options))


def _read_all(books: list[Book], sample: Sample, reading: Reading) -> MultiplexSignal:
    table = layout_of(books, sample.options | reading.options).open(books)
    if reading.time:
        with suppress(InputError):
            choose_period(table, reading)
    settle_levels(table, reading)
    reading.decisions = list(dict.fromkeys(reading.decisions))
    return read_table(table, layout_of(books, sample.options | reading.options))
