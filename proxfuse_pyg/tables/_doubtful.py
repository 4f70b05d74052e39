"""Names that look like mistakes, whether of individuals, of their mothers or of their classes."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from .._notes import aside, option, passing
from .._spelling import fold
from ..periods import MONTH_NAMES

_DAMAGED = re.compile(
    r"\d([.,]\d+)?E[+-]\d+|\d{4}-\d\d-\d\d[T ]00:00:00|#(REF!|NAME\?|VALUE!|DIV/0!|NUM!)"
    rf"|\d\d?-({'|'.join(name[:3] for name in MONTH_NAMES)})",
    re.IGNORECASE,
)
_NOBODY = re.compile(r"-\d+|[-?]+|(unknown|unk|unidentified|none|nobody|totals?)( \(.*\))?")
_PUNCTUATION = ".?!*:()[]\"' "
_BETWEEN_LETTERS = re.compile(r"[\s_.?!*:()\[\]\"']|(?<=[a-z])-(?=[a-z])")
_RARE, _COMMON, _SHORT_CODE = 2, 5, 3


class Oddity(NamedTuple):
    """A reason to doubt an ID."""

    kind: str
    why: str


def usual_spelling(uses: Mapping[str, int]) -> str:
    """Of one name. The order of the rows does not decide between equally common ones."""
    return max(sorted(uses), key=uses.__getitem__)


def doubtful_ids(seen: Mapping[str, int]) -> dict[str, Oddity]:
    """The reason to doubt each of the IDs, which were seen so many times, that may be a mistake."""
    keys = {fold(name): name for name in seen}
    odd = {name: oddity for key, name in keys.items() if (oddity := _oddity(key, keys))}
    misspelled = {}
    for name, near in _near_misses(seen, _COMMON, _SHORT_CODE):
        why = f"is seen {'once' if seen[name] == 1 else 'twice'}, and is one letter from {near!r}"
        misspelled[name] = Oddity("misspelled", why)
    return misspelled | odd


def doubtful_classes(members: Mapping[str, int]) -> dict[str, str]:
    """Each value of an attribute that may be a slip, with the one that it is close to."""
    found = dict(_near_misses(members, 2, 2))
    by_letters: dict[str, list[str]] = {}
    for name in sorted(members, key=lambda name: (-members[name], len(name))):
        by_letters.setdefault(_BETWEEN_LETTERS.sub("", fold(name)), []).append(name)
    for usual, *others in by_letters.values():
        found |= {name: usual for name in others if re.search(r"[^\d.]", name)}
    return found


def close_names(
    names: Collection[str], others: Iterable[str], short: int = _SHORT_CODE
) -> Iterator[tuple[str, str]]:
    """Each name with each of the others that is one letter from it.

    Serial numbers and ``short`` codes differ by one character by design, so they are left alone.
    """
    holders: dict[tuple[int, str], list[str]] = defaultdict(list)
    for other in others if names else ():
        if len(_letters(fold(other))) > short:
            for entry in _neighbourhood(fold(other)):
                holders[entry].append(other)
    for name in names:
        entries = _neighbourhood(fold(name), lookup=True)
        for near in dict.fromkeys(x for entry in entries for x in holders.get(entry, ())):
            if _letters(fold(near)) != _letters(fold(name)):
                yield name, near


def _near_misses(uses: Mapping[str, int], common: int, short: int) -> Iterator[tuple[str, str]]:
    """Rare names, each with the commonest that is close to it and used at least so often."""
    rare = [name for name, times in uses.items() if times <= _RARE]
    usual = [name for name, times in uses.items() if times >= common]
    close = sorted(close_names(rare, usual, short), key=lambda pair: uses[pair[1]])
    yield from {name: near for name, near in close if uses[near] > uses[name]}.items()


def _letters(key: str) -> str:
    return re.sub(r"\d", "", key)


def _oddity(key: str, names: dict[str, str]) -> Oddity | None:
    """What is odd about one of the names, which are listed under their folded keys."""
    plain = key.removesuffix(".0").lstrip("0")
    if _DAMAGED.fullmatch(names[key]):
        return Oddity("damaged", "looks as if a spreadsheet has rewritten it")
    if _NOBODY.fullmatch(key):
        advice = aside(". If so, list it in " + option("ignore", ...), "python", "command")
        return Oddity("nobody", "may stand for nobody" + advice)
    if plain != key and plain.isdigit() and plain in names:
        why = f"is kept apart from {plain!r}, which a spreadsheet may have made of it"
        return Oddity("padded", why)
    if (bare := key.strip(_PUNCTUATION)) != key and bare in names:
        return Oddity("punctuated", f"differs from {names[bare]!r} only in punctuation")
    if len(words := re.split(r"[\s,;./|]+", key)) > 1 and _are_ids(words, key, names):
        return Oddity("several", "looks like several IDs. If so, " + passing("id_separator"))
    return None


def _are_ids(words: list[str], key: str, known: Container[str]) -> bool:
    """A space may part a name, so then all words must be IDs. With a comma, one is enough."""
    return (any if re.search("[,;|]", key) else all)(word in known for word in words)


def _neighbourhood(key: str, lookup: bool = False) -> list[tuple[int, str]]:
    """Entries that match between two IDs exactly when they are one edit apart.

    A substitution leaves the same text when the same position is cut from both. For an insertion
    or deletion, the whole of one (-1) is the other with any position cut (-2). Two
    letters that are swapped give the whole of the other (-3).
    """
    whole, cut = (-2, -1) if lookup else (-1, -2)
    shorter = [key[:i] + key[i + 1 :] for i in range(min(len(key), 40))]
    swapped = [key[:i] + key[i + 1] + key[i] + key[i + 2 :] for i in range(min(len(key) - 1, 40))]
    others = [(-3, text) for text in (swapped if lookup else [key])]
    return [(whole, key), *others, *enumerate(shorter), *((cut, text) for text in shorter)]
