"""Which table holds the matrix of which period and level."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._atomic import PathLike
from .._checks import InputError
from .._html import some
from .._notes import aside, option
from .._types import Label
from ..tables import (
    EVERY,
    Book,
    ReadOptions,
    Sheet,
    cell_text,
    fold,
    has_own_name,
    is_matrix,
    is_pattern,
    matching_files,
    natural_key,
    open_books,
    order_is_evident,
)

Matrix: TypeAlias = PathLike | pd.DataFrame | np.ndarray | Book
MatrixSource: TypeAlias = Mapping[Label, Matrix | Sequence[Matrix]] | Matrix | Sequence[Matrix]


_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_DATE = re.compile(
    r"(?<!\d)(\d{4}[-_.]\d\d?[-_.]\d\d?|\d\d?[-_.]\d\d?[-_.]\d{4}|(?:19|20)\d{6}"
    r"|\d{4}-\d\d|(?:19|20)\d\d)(?!\d)"
)


class MatrixPlan(NamedTuple):
    periods: list[Label]
    level_names: list[str]
    matrices: list[tuple[int, int, Sheet]]
    """Each one's period and level, by position."""
    warnings: Sequence[str] = ()


def find_matrices(
    source: MatrixSource, levels: Sequence[str] | None, options: ReadOptions
) -> MatrixPlan:
    plan = _as_they_come(source, levels, options)
    return _in_order(plan, options.period) if isinstance(options.period, list | tuple) else plan


def _in_order(plan: MatrixPlan, listed: Sequence[Label]) -> MatrixPlan:
    """``listed`` has the periods' names, or those of their files or sheets."""
    place = {fold(cell_text(name)): number for number, name in enumerate(listed)}
    places = {}
    for t, _, sheet in plan.matrices:
        names = (fold(cell_text(name)) for name in (sheet.info.get("part"), plan.periods[t]))
        places[t] = next((place[name] for name in names if name in place), -1)
    if lacking := [plan.periods[t] for t in sorted(places) if places[t] < 0]:
        raise InputError(
            "The order in " + option("period") + f" does not have {some(lacking)} yet."
        )
    order = sorted(places, key=places.__getitem__)
    matrices = [(order.index(t), h, sheet) for t, h, sheet in plan.matrices]
    absent = [name for number, name in enumerate(listed) if number not in places.values()]
    warnings = [option("period") + f" lists {some(absent)}, which no matrix is called."]
    periods = [plan.periods[t] for t in order]
    return MatrixPlan(periods, plan.level_names, matrices, warnings if absent else [])


def _as_they_come(
    source: MatrixSource, levels: Sequence[str] | None, options: ReadOptions
) -> MatrixPlan:
    if isinstance(source, Mapping):
        rows = [[_only_sheet(m, options) for m in _listed(given)] for given in source.values()]
        if len(sizes := set(map(len, rows))) != 1:
            raise InputError("Every period needs a matrix for each level, farthest first.")
        found = [(t, h, sheet) for t, row in enumerate(rows) for h, sheet in enumerate(row)]
        return MatrixPlan(list(source), _level_names(levels, sizes.pop()), found)
    matrices = _listed(source)
    if (
        len(matrices) == 1
        and isinstance(pattern := matrices[0], str | os.PathLike)
        and is_pattern(pattern)
    ):
        return _by_pattern(pattern, levels, options)
    if not matrices:
        raise InputError("No file was given.")
    sheets = [sheet for matrix in matrices for sheet in _sheets(matrix, options)]
    names = [sheet.info.get("part", str(t)) for t, sheet in enumerate(sheets)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        remedy = "Rename one" + aside(", or say which period each is, in a dict", "python")
        raise InputError(f"Two matrices have the same name, {twice!r}. " + remedy + ".")
    if levels and len(names) > 1 and set(levels) <= set(names):
        return _as_levels(dict(zip(names, sheets, strict=True)), levels)
    # Sheets have an order of their own, and so has a list, unless the shell's alphabet gave it.
    in_order, warnings = names, list[str]()
    is_sorted = len(matrices) < len(sheets) or _is_alphabetical(names)
    if is_sorted and not any(has_own_name(sheet.info) for sheet in sheets):
        in_order, warnings = _natural_order(names)
    found = [(in_order.index(name), 0, sheet) for name, sheet in zip(names, sheets, strict=True)]
    return MatrixPlan(_period_labels(in_order), _level_names(levels, 1), found, warnings)


def time_in_name(name: Label, period: object) -> str:
    """The date in a name such as ``net_20310303``, or for a numeric period its one number."""
    pattern = _DATE if isinstance(period, str) else _NUMBER
    if len(found := pattern.findall(cell_text(name))) != 1:
        what = "one date, such as 2031-03-03" if isinstance(period, str) else "one number"
        raise InputError(
            option("period") + f" needs each matrix's name to hold {what}, and {name!r} does not. "
            "Rename it, or give no period, so that each matrix is one.",
            option="period",
        )
    return found[0].replace("_", "-")


def _as_levels(sheets: Mapping[str, Sheet], levels: Sequence[str]) -> MatrixPlan:
    """One period, whose levels are called what the files or sheets are."""
    unused = [name for name in sheets if name not in levels]
    warnings = (
        [f"The matrices {unused} are none of the levels, and were left out."] if unused else []
    )
    found = [(0, h, sheets[name]) for h, name in enumerate(levels)]
    return MatrixPlan(["all"], list(levels), found, warnings)


def _listed(matrices: Matrix | Sequence[Matrix]) -> list[Matrix]:
    if isinstance(matrices, np.ndarray):
        return list(matrices) if matrices.ndim == 3 else [matrices]
    if isinstance(matrices, str | os.PathLike | pd.DataFrame | Book):
        return [matrices]
    return list(matrices)


def _sheets(matrix: Matrix, options: ReadOptions) -> list[Sheet]:
    """All its matrices. Only R's separate objects, which may be anything, have to be asked for."""
    given = pd.DataFrame(matrix) if isinstance(matrix, np.ndarray) else matrix
    book = next(open_books([given], (), options))
    if options.sheet is None and book.kind == "sheet":
        options = ReadOptions(sheet=EVERY)
    return book.choose(options, is_matrix, "a square matrix")


def _only_sheet(matrix: Matrix, options: ReadOptions) -> Sheet:
    sheet, *others = _sheets(matrix, options)
    if others:
        raise InputError(
            f"{matrix} holds several matrices. Name one with "
            + option("sheet", ...)
            + ", or give the file alone to make each a period."
        )
    return sheet


def _level_names(levels: Sequence[str] | None, number: int) -> list[str]:
    if levels is not None and len(levels) != number:
        raise InputError(
            option("levels") + f" has {len(levels)} names, and each period {number} matrices. "
            "Give a name for each, or make each name that of a file or sheet."
        )
    return list(levels or (f"level {h}" for h in range(1, number + 1)))


def _by_pattern(
    pattern: PathLike, levels: Sequence[str] | None, options: ReadOptions
) -> MatrixPlan:
    files = matching_files(pattern, levels or ())
    if not files:
        raise InputError(f"No file fits the pattern {pattern}.")
    period_of = {
        path: found.get("period", found.get("name", "all")) for path, found in files.items()
    }
    periods, warnings = _natural_order(list(set(period_of.values())))
    named = sorted({found["level"] for found in files.values() if "level" in found})
    if len(named) > 1 and levels is None:
        raise InputError(
            f"The files have the levels {named}. List them, farthest first, in "
            + option("levels", ...)
            + "."
        )
    names = list(levels or named) if named else _level_names(levels, 1)
    level = {fold(name): h for h, name in enumerate(names)}
    if unknown := [name for name in named if fold(name) not in level]:
        raise InputError(
            f"Files fit {pattern} with the levels {unknown}, which levels does not list."
        )
    matrices = [
        (
            periods.index(period_of[path]),
            level[fold(found.get("level", names[0]))],
            _only_sheet(path, options),
        )
        for path, found in files.items()
    ]
    return MatrixPlan(_period_labels(periods), names, matrices, warnings)


def _is_alphabetical(names: list[str]) -> bool:
    """Shells differ in whether case and punctuation count, and a name's extension takes part."""
    spellings = [
        [f"{name}." for name in names],
        [re.sub(r"[\W_]", "", fold(n)) + "c" for n in names],
    ]
    return names == sorted(names) or any(texts == sorted(texts) for texts in spellings)


def _natural_order(names: list[str]) -> tuple[list[str], list[str]]:
    """The names, and a warning if they do not settle their order."""
    names = sorted(names, key=natural_key)
    warning = (
        f"The periods were put in this order: {', '.join(names[:12])}. If that is not their order "
        "in time, start each file's name with a number."
    )
    return names, [] if order_is_evident(names) else [warning]


def _period_labels(texts: list[str]) -> list[Label]:
    """Without the running numbers that ``write_adjacency`` adds, and as numbers if they are."""
    numbered = [re.fullmatch(rf"0*{number}_(.+)", text) for number, text in enumerate(texts, 1)]
    bare = [match[1] for match in numbered if match]
    texts = bare if len(set(bare)) == len(texts) else texts
    if all(map(str.isdecimal, texts)) and len(set(map(int, texts))) == len(texts):
        return [int(text) for text in texts]
    return list(texts)
