"""Which of the owner's answers no longer apply, now that a file is another.

An answer that was given for the files as they are always applies: if it is wrong, the reader says
so beside its control. One that was given for other files is tried on these.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

from .._checks import ArgumentError
from .._html import some
from .._keywords import as_list
from ..guess import Sample, take_sample
from ..study import Arguments
from ..tables import EVERY, Book, fold, fold_header, value_key
from ._source import OPTIONS, Answer, Source

Opener = Callable[[Arguments], list[Book]]
"""It opens a source's files with these options."""
_TO_OPEN = ("limits", "encoding", "sheet", "names")
_OF_ANY_TABLE = (*_TO_OPEN, "ignore", "roster", "name")
_OTHER: dict[object, set[str]] = {".": {","}, ",": {"."}}
_MATRIX = ["a matrix"]
_NOT_NEEDED = "the files can now be read without it"


def opening_answers(source: Source, state: str, opened: Opener) -> Arguments:
    """Begin afresh, and give the answers with which the files are opened."""
    for answer in source.answers:
        answer.lapse, answer.files = "", answer.files or state
    found: Arguments = {}
    for name in _TO_OPEN:
        for answer in [x for x in source.answers if x.name == name and x.files != state]:
            answer.lapse = _against_opening(answer, found, opened)
        if (own := source.answer_to(name)) is not None and own.value is not None:
            found[name] = own.value
    return found


def lapse_for_columns(source: Source, state: str, sample: Sample) -> None:
    """Those that were for another kind of table, or that name a column which has gone."""
    header = _MATRIX if sample.is_matrix else sorted(map(fold_header, source.kinds))
    for answer in source.answers:
        answer.header = answer.header or header
    for answer in _given_earlier(source, state, header):
        before = answer.header or []
        is_like = 2 * len(set(before) & set(header)) > min(len(before), len(header))
        names_columns = answer.name in OPTIONS and OPTIONS[answer.name].holds
        columns = as_list(answer.value) if names_columns or answer.name == "where" else []
        if not is_like and answer.name not in _OF_ANY_TABLE:
            answer.lapse = "it was for another kind of table"
        elif lacking := source.lacks(columns):
            answer.lapse = f"there is no column {some(lacking)}"
        elif answer.name == "decimal" and _marks_in(sample) == _OTHER.get(answer.value):
            answer.lapse = "the numbers now have only the other mark"


def lapse_for_values(source: Source, state: str, values_in: Callable[[str], list[str]]) -> None:
    """Those that list values of which none is left. ``values_in`` gives a column's."""
    for answer in [x for x in source.answers if x.files != state and x is source.answer_to(x.name)]:
        for column, listed in _listed_values(source, answer).items():
            wanted = {value_key(value) for entry in listed for value in str(entry).split("|")}
            if wanted and wanted.isdisjoint(map(value_key, values_in(column))):
                answer.lapse = "none of those values is in the files"


def lapse_workarounds(source: Source, state: str, read: Callable[[], object]) -> None:
    """What got a faulty file read would drop rows of the mended one, or count them twice."""
    for name in ("errors", "symmetrize", *["directed"] * (source.layout == "matrices")):
        answer = source.answer_to(name)
        if answer is None or answer.files == state or answer.value in (None, False, "raise"):
            continue
        answer.lapse = _NOT_NEEDED
        try:
            read()
        except ArgumentError:
            answer.lapse = ""


def _given_earlier(source: Source, state: str, header: list[str]) -> Iterator[Answer]:
    for answer in source.answers:
        if not answer.lapse and (answer.files, answer.header) != (state, header):
            yield answer


def _marks_in(sample: Sample) -> set[str]:
    columns = [column for column in sample.columns if column.kind == "number"]
    return {mark for mark in ".," for x in columns if any(mark in cell for cell in x.counts)}


def _listed_values(source: Source, answer: Answer) -> dict[str, list[object]]:
    """By their column. That of matrices, whose values are their names, is called ""."""
    if answer.name == "where" and isinstance(answer.value, dict):
        return {column: as_list(values) for column, values in answer.value.items()}
    if answer.name not in ("levels", "period") or not isinstance(answer.value, list):
        return {}
    if source.layout == "matrices":
        return {"": answer.value}
    columns = source.columns()["level" if answer.name == "levels" else "time"]
    return {columns[0]: answer.value} if len(columns) == 1 else {}


def _against_opening(answer: Answer, others: Arguments, opened: Opener) -> str:
    if answer.value is None or answer.name == "limits":
        return ""
    with suppress(ArgumentError):
        if reason := _needless(answer, opened(others), others):
            return reason
    try:
        opened(others | {answer.name: answer.value})
    except ArgumentError:
        return "the files cannot be opened with it"
    return ""


def _needless(answer: Answer, books: list[Book], options: Arguments) -> str:
    """Judged by the files as they open without it."""
    if answer.name == "encoding":
        return _NOT_NEEDED * is_unicode(books)
    if answer.name == "sheet":
        titles = [{fold(title) for title in titles_of(book)} for book in books]
        asked = [str(title) for title in as_list(answer.value) if title != EVERY]
        lacking = [x for x in asked if not all(fold(x) in own for own in titles)]
        return f"there is no sheet {some(lacking)}" if lacking else ""
    sample = take_sample(books, options)
    if sample.is_matrix or len(as_list(sample.options.get("names"))) == len(as_list(answer.value)):
        return ""
    return "the files have other columns, or a header of their own"


def is_unicode(books: list[Book]) -> bool:
    found = {sheet.info.get("encoding", "utf") for book in books for sheet in book.sheets}
    return all(name.startswith("utf") for name in found)


def titles_of(book: Book) -> list[str]:
    titles = (sheet.info.get("member") or sheet.info.get("sheet") for sheet in book.sheets)
    return list(dict.fromkeys(title for title in titles if title))
