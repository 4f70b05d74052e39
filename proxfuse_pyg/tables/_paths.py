"""Patterns of paths, and the natural order of names."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from .._atomic import PathLike
from .._hashing import is_litter
from .._spelling import fold
from ..periods import MONTH_NUMBERS

_FIELDS = re.compile(r"\{(level|period|name)\}")
_YEAR = re.compile(r"(19|20)\d\d")


def is_pattern(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and _FIELDS.search(os.fspath(path)) is not None


def matching_files(pattern: PathLike, levels: Sequence[str] = ()) -> dict[Path, dict[str, str]]:
    """Each file that fits, with what stands in its name for each field of the pattern."""
    pieces = _FIELDS.split(str(Path(pattern)))
    # Where a level's name holds the character that follows it, only the known names can tell.
    level = "|".join([*map(re.escape, sorted(levels, key=len, reverse=True)), ".+?"])
    expression, seen = "", set()
    for position, piece in enumerate(pieces):
        if position % 2 == 0:
            expression += re.escape(piece)
        elif piece in seen:
            expression += f"(?P={piece})"
        else:
            expression += f"(?P<{piece}>{level if piece == 'level' else '.+?'})"
            seen.add(piece)
    paths = glob.glob("*".join(map(glob.escape, pieces[::2])))
    matches = {
        Path(path): re.fullmatch(expression, path)
        for path in sorted(paths)
        if not is_litter(Path(path).name)
    }
    return {path: match.groupdict() for path, match in matches.items() if match and path.is_file()}


def bare_name(path: str) -> str:
    """A file's name without its folder or extensions: ``day1`` for ``data/day1.csv.gz``."""
    return re.sub(r"(\.[A-Za-z]\w{0,6})?(\.(gz|bz2|xz))?$", "", Path(path).name, count=1)


def natural_key(name: str) -> tuple[list[int], str]:
    """So that week 9 comes before week 10, and December 2030 before January 2031."""
    words = [word for word in _words(name) if word.isdecimal() or word in MONTH_NUMBERS]
    if not re.match(r"\d+_", name):  # A running number, as write_adjacency gives, stays first.
        words.sort(key=lambda word: (not _YEAR.fullmatch(word), word not in MONTH_NUMBERS))
    return [MONTH_NUMBERS.get(word) or int(word) for word in words], fold(name)


def order_is_evident(names: Sequence[str]) -> bool:
    """Whether their numbers settle their order.

    Months alone may start in any season, and 01-02-2031 may have either its day or its month first.
    """
    numbers = {tuple(natural_key(name)[0]) for name in names}
    texts = {
        tuple(w for w in _words(name) if w.isalpha() and w not in MONTH_NUMBERS) for name in names
    }
    is_numbered = all(re.match(r"\d+_", name) for name in names)
    is_open = any(re.search(r"^\D*$|(?<!\d)\d\d?[-. ]\d\d?[-. ]\d{4}", name) for name in names)
    is_settled = len(numbers) == len(names) and (is_numbered or len(texts) == 1) and not is_open
    return is_settled or len(names) < 2


def _words(name: str) -> list[str]:
    return re.findall(r"\d{1,18}|[^\W\d_]+", fold(name))
