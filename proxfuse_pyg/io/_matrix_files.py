"""Which file holds the matrix of which period and level."""

import glob
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._types import Label
from ..tables import fold

Matrix: TypeAlias = PathLike | pd.DataFrame | np.ndarray
MatrixSource: TypeAlias = Mapping[Label, Matrix | Sequence[Matrix]] | Matrix | Sequence[Matrix]
_FIELDS = re.compile(r"\{(level|period)\}")


class Sheets(NamedTuple):
    periods: list[Label]
    level_names: list[str]
    matrices: list[tuple[int, int, Matrix]]
    """Each one's period and level, by position."""


def is_pattern(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and _FIELDS.search(os.fspath(path)) is not None


def matching_files(pattern: PathLike) -> dict[Path, dict[str, str]]:
    """Each file that fits, with what stands in its name for ``{level}`` and ``{period}``."""
    return _matches(pattern, None)


def find_matrices(source: MatrixSource, levels: Sequence[str] | None) -> Sheets:
    if isinstance(source, Mapping):
        by_period = {period: _listed(matrices) for period, matrices in source.items()}
        if len(sizes := set(map(len, by_period.values()))) != 1:
            raise InputError("Every period needs a matrix for each level, farthest first.")
        found = [(t, h, m) for t, row in enumerate(by_period.values()) for h, m in enumerate(row)]
        return Sheets(list(by_period), _level_names(levels, sizes.pop()), found)
    matrices = _listed(source)
    first = matrices[0] if len(matrices) == 1 else None
    if isinstance(first, str | os.PathLike) and is_pattern(first):
        return _by_pattern(first, levels)
    if isinstance(first, str | os.PathLike) and Path(first).is_dir():
        paths = (path for path in Path(first).iterdir() if path.name[0] != "." and path.is_file())
        in_order = sorted(paths, key=lambda path: _natural(path.name))
        matrices = [*in_order]
    if not matrices:
        raise InputError("No file was given.")
    stems = [
        Path(m).stem if isinstance(m, str | os.PathLike) else str(t) for t, m in enumerate(matrices)
    ]
    found = [(t, 0, matrix) for t, matrix in enumerate(matrices)]
    return Sheets(_period_labels(stems), _level_names(levels, 1), found)


def _listed(matrices: Matrix | Sequence[Matrix]) -> list[Matrix]:
    if isinstance(matrices, np.ndarray):
        return list(matrices) if matrices.ndim == 3 else [matrices]
    return [matrices] if isinstance(matrices, str | os.PathLike | pd.DataFrame) else list(matrices)


def _level_names(levels: Sequence[str] | None, number: int) -> list[str]:
    if levels is not None and len(levels) != number:
        raise InputError(f"levels has {len(levels)} names, and each period {number} matrices.")
    return list(levels or (f"level {h}" for h in range(1, number + 1)))


def _matches(pattern: PathLike, levels: Sequence[str] | None) -> dict[Path, dict[str, str]]:
    pieces = _FIELDS.split(str(Path(pattern)))
    # Where a level's name holds the character that follows it, only the known names can tell.
    fields = {
        "period": ".+?",
        "level": "|".join([*map(re.escape, sorted(levels or (), key=len)[::-1]), ".+?"]),
    }
    expression, seen = "", set()
    for position, piece in enumerate(pieces):
        if position % 2 == 0:
            expression += re.escape(piece)
        else:
            expression += f"(?P={piece})" if piece in seen else f"(?P<{piece}>{fields[piece]})"
            seen.add(piece)
    paths = glob.glob("*".join(map(glob.escape, pieces[::2])))
    matches = {Path(path): re.fullmatch(expression, path) for path in sorted(paths)}
    return {path: match.groupdict() for path, match in matches.items() if match and path.is_file()}


def _by_pattern(pattern: PathLike, levels: Sequence[str] | None) -> Sheets:
    files = _matches(pattern, levels)
    if not files:
        raise InputError(f"No file fits the pattern {pattern}.")
    periods = sorted({found.get("period", "all") for found in files.values()}, key=_natural)
    named = sorted({found["level"] for found in files.values() if "level" in found})
    if len(named) > 1 and levels is None:
        raise InputError(
            f"The files have the levels {named}. List them, farthest first, in levels= (--levels)."
        )
    names = list(levels or named) if named else _level_names(levels, 1)
    level = {fold(name): h for h, name in enumerate(names)}
    if unknown := [name for name in named if fold(name) not in level]:
        raise InputError(
            f"Files fit {pattern} with the levels {unknown}, which levels does not list."
        )
    period = {label: t for t, label in enumerate(periods)}
    matrices: list[tuple[int, int, Matrix]] = [
        (period[found.get("period", "all")], level[fold(found.get("level", names[0]))], path)
        for path, found in files.items()
    ]
    return Sheets(_period_labels(periods), names, matrices)


def _natural(text: str) -> list[tuple[int, str]]:
    """So that week 9 comes before week 10."""
    return [
        (int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", text)
    ]


def _period_labels(texts: list[str]) -> list[Label]:
    """Without the running numbers that ``write_adjacency`` adds, and as numbers if they are."""
    numbered = [re.fullmatch(rf"0*{number}_(.+)", text) for number, text in enumerate(texts, 1)]
    bare = [match[1] for match in numbered if match]
    texts = bare if len(set(bare)) == len(texts) else texts
    if len(set(texts)) < len(texts):
        raise InputError("Two files have the same name. Say which period each is, in a dict.")
    if all(map(str.isdecimal, texts)) and len(set(map(int, texts))) == len(texts):
        return [int(text) for text in texts]
    return list(texts)
