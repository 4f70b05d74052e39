"""Each row's level, from a name or a measurement.

Each function gives the levels, with -1 for a row that has none, and the reason for that.
"""

from collections.abc import Iterable

import numpy as np

from .._checks import InputError, must
from .._html import some
from .._keywords import as_list
from .._notes import Note, option
from ..tables import Table, cell_text, fold, read_numbers, value_key
from ._bins import distance_levels


def level_values(levels: Iterable[object] | None) -> dict[str, list[str]]:
    """Each level's name, and the values that stand for it. A bar joins values, as a list does."""
    entries = ["|".join(map(cell_text, as_list(entry))) for entry in as_list(levels)]
    values = {
        entry: list(dict.fromkeys([entry, *map(str.strip, entry.split("|"))])) for entry in entries
    }
    keys = [value_key(value) for entry in entries for value in values[entry]]
    if not keys or len(set(keys)) < len(keys):
        raise InputError(must("levels", f"list distinct values, farthest first; got {levels!r}"))
    return values


def by_name(table: Table, column: str, levels: dict[str, list[str]]) -> tuple[np.ndarray, str]:
    named = {value: level for level, values in enumerate(levels.values()) for value in values}
    position = {value_key(value): level for value, level in named.items()}
    level = table.apply(column, lambda cell: position.get(value_key(cell), -1), np.int64)
    bare = set(map(_letters, named)) - {""}
    near = table.apply(column, lambda cell: _letters(cell) in bare) & (level < 0)
    table.warn(column, near, "differs from a level only in punctuation, and was set aside")
    codes, values = table.columns[column]
    in_use = set(map(value_key, values))  # In rows that have left, too.
    for name, spellings in levels.items():
        # A level's own name, such as "a|b", stands beside the values that it joins.
        unused = [x for x in spellings[len(spellings) > 1 :] if value_key(x) not in in_use]
        if unused and value_key(name) not in in_use:
            table.warnings.append(
                f"No row has {some(unused)} of " + option("levels") + f" in column {column!r}."
            )
    others = sorted({fold(values[code])[:30] for code in np.unique(codes[level < 0])})
    shown = others if len(others) <= 15 else [*others[:15], "..."]
    return level, Note(f"not one of the levels ({', '.join(shown)})", answer="levels")


def by_distance(table: Table, column: str, edges: np.ndarray) -> tuple[np.ndarray, str]:
    distances = read_numbers(table, column)
    table.require(column, distances >= 0, "is a negative distance.")
    return distance_levels(distances, edges), f"farther than {edges[-1]:g}"


def by_strength(table: Table, column: str, edges: np.ndarray) -> tuple[np.ndarray, str]:
    strengths = read_numbers(table, column)
    if edges[-1] < 0:
        problem = (
            "was put at the closest level, but 0 dBm or more usually means no reading. If such "
        )
        table.warn(
            column,
            strengths >= 0,
            problem + "rows have a stand-in ID, list it in " + option("ignore", ...),
        )
    return np.searchsorted(edges, strengths, side="right") - 1, f"weaker than {edges[0]:g} dBm"


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text)))
