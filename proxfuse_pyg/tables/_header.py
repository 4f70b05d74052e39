"""Finding the wanted columns in a header."""

import difflib
from collections.abc import Sequence

from .._checks import InputError
from .._notes import option
from ._cells import cell_text, fold_header

Row = tuple[int, Sequence[str]]
"""A line number and the cells on that line."""

HEAD = 100
"""The header is looked for in this many rows."""
NAME = "{name}"
"""In place of a column: the name of the row's file, sheet or R list item."""
TIME_IN_NAME = "time in its name"
"""A column that holds just the date or number in such a name."""


class IfPresent(str):
    """The name of a column that a file may lack. Its cells are then empty."""


class MissingColumn(InputError):
    """No table has all of ``columns``."""

    def __init__(self, message: str, columns: Sequence[str] = (), sheet: str = "") -> None:
        mended_by = "sheet" if sheet else None
        super().__init__(message, option=mended_by, example=sheet or None, columns=columns)


def find_columns(header: Sequence[object], wanted: Sequence[str], where: str) -> list[int | None]:
    """Each column's position, or ``None`` for one that may be absent and is."""
    names = [cell_text(cell) for cell in header]
    positions: list[int | None] = []
    for name in wanted:
        found = [i for i, other in enumerate(names) if other == name]
        found = found or [i for i, o in enumerate(names) if fold_header(o) == fold_header(name)]
        if len(found) > 1:
            raise InputError(f"{where}: {len(found)} columns are called {name!r}. Rename one.")
        if not found and not isinstance(name, IfPresent):
            message = f"{where}: there is no column {name!r}. " + _advice(name, names)
            raise MissingColumn(message, [name])
        positions.append(found[0] if found else None)
    return positions


def _advice(name: str, names: list[str]) -> str:
    by_key = {fold_header(other): other for other in names if other}
    advice = f"The columns are: {', '.join(repr(n[:40]) for n in list(by_key.values())[:40])}."
    if nearest := difflib.get_close_matches(fold_header(name), by_key, n=1, cutoff=0.5):
        return f"{advice} Did you mean {by_key[nearest[0]]!r}?"
    if any(other[:1].isdigit() for other in names):
        return (
            f"{advice} If the file has no header, give its column names with "
            + option("names", ...)
            + "."
        )
    return advice
