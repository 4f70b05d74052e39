"""What we tell a user beside a result, or in an error. Importing this loads no library.

A note is a ``str``, worded for Python. It also keeps the options that it speaks of, so that the
command can put flags in their place, and the page its controls. Join notes with ``+`` or ``Note``:
an f-string keeps only the text.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal

Audience = Literal["python", "command", "page"]
Wording = Callable[[str], str]
"""It puts a note in the words of one audience. ``str`` does so for Python."""


class Gravity(IntEnum):
    DOUBT = 0
    """An answer may be false."""
    CAUTION = 1
    """Something was left out, or was taken to be so."""
    REMARK = 2
    """Nothing is lost, as when an option has no effect."""


@dataclass(frozen=True)
class Mention:
    """An option within a note."""

    name: str
    values: tuple[object, ...] = ()
    """Those to choose from. ``...`` stands for one that only the user knows."""
    is_order: bool = False
    """Whether it comes with its verb, as in "pass directed=True"."""
    is_key: bool = False
    """Whether it is a key of a side file, and so no keyword or flag."""
    python: str = ""
    """How Python spells it, where that is not by its name."""


@dataclass(frozen=True)
class Aside:
    """Words that only some need."""

    text: str
    audiences: tuple[Audience, ...]


@dataclass(frozen=True)
class Slot:
    """Words with a name, by which a later step can find them, or put them better."""

    name: str
    text: str


class Note(str):
    """A sentence for the user, from pieces of text and other notes.

    Attributes:
        gravity: How much it matters.
        answer: The answer that it concerns, such as ``"ties"`` or ``"input"``, if it is about one.
    """

    gravity = Gravity.CAUTION
    answer: str | None = None
    _pieces: tuple[str | Mention | Aside | Slot, ...]

    def __new__(
        cls,
        *pieces: str | Mention | Aside | Slot,
        gravity: Gravity | None = None,
        answer: str | None = None,
    ) -> Note:
        flat = tuple(_flattened(pieces))
        note = super().__new__(cls, _joined(flat, "python", in_python))
        note._pieces = flat  # noqa: SLF001
        inner = [piece for piece in pieces if isinstance(piece, Note)]
        if gravity is None:
            gravity = min([cls.gravity, *(one.gravity for one in inner)])
        note.gravity = gravity
        note.answer = answer or next((one.answer for one in inner if one.answer), None)
        return note

    def __add__(self, other: str) -> str:
        return Note(self, other, gravity=self.gravity)

    def __radd__(self, other: str) -> str:
        return Note(other, self, gravity=self.gravity)

    @property
    def mentions(self) -> list[Mention]:
        return [piece for piece in self._pieces if isinstance(piece, Mention)]

    @property
    def slots(self) -> list[str]:
        return [piece.name for piece in self._pieces if isinstance(piece, Slot)]

    @property
    def option(self) -> str | None:
        """The one that mends it, which is the first that it speaks of."""
        return next((mention.name for mention in self.mentions), None)

    def worded(self, audience: Audience, spell: Callable[[Mention], str]) -> str:
        """The text for an audience, whose words for an option ``spell`` gives."""
        return _joined(self._pieces, audience, spell)

    def filled(self, name: str, text: str) -> Note:
        """With these words in its slot of that name, if it has one. ``{}`` is what was there."""
        pieces = [
            Slot(name, text.replace("{}", x.text)) if isinstance(x, Slot) and x.name == name else x
            for x in self._pieces
        ]
        return Note(*pieces, gravity=self.gravity, answer=self.answer)

    def with_keys(self, keys: Sequence[str]) -> Note:
        """The same note about a side file, for which these options are keys."""
        pieces = [
            replace(x, is_key=True) if isinstance(x, Mention) and x.name in keys else x
            for x in self._pieces
        ]
        return Note(*pieces, gravity=self.gravity, answer=self.answer)


class Doubt(Note):
    """A note which says that an answer may be false."""

    gravity = Gravity.DOUBT


def option(name: str, *values: object, python: str = "") -> Note:
    """Such as ``bins``, ``ignore=`` with the value ``...``, or ``directed=True``."""
    return Note(Mention(name, values, python=python))


def passing(name: str, *values: object, python: str = "") -> Note:
    """Such as "pass directed=True". It gets a capital where it starts a sentence."""
    return Note(Mention(name, values or (...,), is_order=True, python=python))


def side_key(name: str, *values: object, is_order: bool = False) -> Note:
    """Such as "the key amount", or as an order "give the key total = true"."""
    return Note(Mention(name, values, is_order, is_key=True))


def aside(text: str, *audiences: Audience) -> Note:
    """Text that is shown only to these."""
    return Note(Aside(text, audiences))


def as_note(text: str | BaseException) -> Note:
    """A text, or the message of an error or a warning."""
    if isinstance(text, BaseException):
        text = text.args[0] if text.args and isinstance(text.args[0], Note) else str(text)
    return text if isinstance(text, Note) else Note(text)


def joined(separator: str, texts: Iterable[str]) -> Note:
    """``separator.join`` for notes."""
    pieces = [piece for text in texts for piece in (separator, text)]
    return Note(*pieces[1:])


def concerning(answer: str, texts: Iterable[str]) -> list[str]:
    """As notes about this answer, unless they already are about another."""
    notes = map(as_note, texts)
    return [Note(note, gravity=note.gravity, answer=note.answer or answer) for note in notes]


def gravest_first(texts: Iterable[str]) -> list[str]:
    """Each note once. Those of one gravity keep their order."""
    return sorted(dict.fromkeys(texts), key=lambda text: as_note(text).gravity)


def worded_throughout(value: object, worded: Wording) -> object:
    """Lists and dicts, with each note in them in those words."""
    if isinstance(value, dict):
        return {key: worded_throughout(item, worded) for key, item in value.items()}
    if isinstance(value, list):
        return [worded_throughout(item, worded) for item in value]
    return worded(value) if isinstance(value, Note) else value


def in_python(mention: Mention) -> str:
    if mention.is_key:
        return as_key(mention, repr)
    text = mention.name
    if mention.values:
        text += "=" + one_of([repr(value) for value in mention.values if value is not ...])
    text = mention.python or text
    return f"pass {text}" if mention.is_order else text


def as_key(mention: Mention, spell_value: Callable[[object], str]) -> str:
    text = f"the key {mention.name}"
    if values := [spell_value(value) for value in mention.values if value is not ...]:
        text += f" = {one_of(values)}"
    return f"give {text}" if mention.is_order else text


def one_of(words: Sequence[str]) -> str:
    """Such as "sum, mean or max"."""
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _flattened(
    pieces: Iterable[str | Mention | Aside | Slot],
) -> Iterator[str | Mention | Aside | Slot]:
    for piece in pieces:
        if isinstance(piece, Note):
            yield from piece._pieces  # noqa: SLF001
        else:
            yield piece


def _joined(
    pieces: Sequence[str | Mention | Aside | Slot],
    audience: Audience,
    spell: Callable[[Mention], str],
) -> str:
    text = ""
    for piece in pieces:
        if isinstance(piece, Aside):
            text += as_note(piece.text).worded(audience, spell) * (audience in piece.audiences)
        elif isinstance(piece, Slot):
            text += piece.text
        elif isinstance(piece, Mention):
            words = spell(piece)
            starts_a_sentence = text[-2:] in ("", ". ", "? ")
            text += words[0].upper() + words[1:] if piece.is_order and starts_a_sentence else words
        else:
            text += piece
    return text
