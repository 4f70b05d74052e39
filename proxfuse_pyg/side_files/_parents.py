"""Mothers that are written by another column than the individuals are, such as by name."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from .._html import counted, label_text, some
from .._notes import Doubt
from ..tables import Column, Table, close_names, fold, is_id_name, is_missing, is_number
from ._table import SideTable
from ._unknown import names_parents, speaks_of_parents

_NEARLY_ALL = 0.75


class Register:
    """The columns of a file that name each individual once.

    Args:
        side: The file.
        table: All of its rows, also those of individuals that are not in the study.
        ids: The column of IDs.
    """

    def __init__(self, side: SideTable, table: Table, ids: str) -> None:
        self._side, self._table, self._ids = side, table.copy(), ids

    def translate(self, table: Table, name: str) -> str | None:
        """Put IDs into a column that names individuals by another column, and say by which."""
        codes, cells = table.columns[name]
        named = {_key(cells[code]) for code in np.unique(codes) if not is_missing(cells[code])}
        known = {_key(cell) for cell in self._cells(self._ids)}
        found = {x: len((named - known) & set(ids)) for x, ids in self._names.items() if x != name}
        by = max(found, key=found.__getitem__, default=None)
        if by is None or not found[by]:
            return None
        if not names_parents(name):
            # Ages and ranks are among any serial numbers, and F and M among any lettered marks.
            is_plain = not all(map(is_number, named)) and found[by] > max(2, len(named) / 2)
        else:
            is_plain = not all(map(is_number, named)) or found[by] > len(named) / 2
        # Two columns of tags may be the same.
        is_own = (self._keys(name) == self._keys(by))[self._keys(name) != ""]
        if not is_plain or is_own.mean() > 1 / 2:
            return None
        translated = [
            cell if _key(cell) in known else self._names[by].get(_key(cell), cell) for cell in cells
        ]
        table.columns = table.columns | {name: Column(codes, translated)}
        return by

    def slips(self, parents: Mapping[str, int], by: str | None) -> dict[str, str]:
        """Those parents that have no row and are close to another name, each with that name.

        ``parents`` has their numbers of young. ``by`` is the other column by which they are
        written, if there is one.
        """
        known = [*map(label_text, self._side.signal.node_names), *self._cells(self._ids)]
        known += [*self._cells(by)] if by else []
        keys = {_key(name): name for name in known}
        strangers = [name for name in parents if _key(name) not in keys]
        # Of two close names that both have several young, neither is likely to be a slip.
        lone = [name for name in strangers if parents[name] == 1]
        found = dict(close_names(lone, strangers))
        found |= close_names(strangers, sorted(set(known)))
        bare = {name: _key(name.strip(".?!*")) for name in strangers}
        return found | {name: keys[key] for name, key in bare.items() if key in keys}

    def _cells(self, name: str) -> np.ndarray:
        return self._table.apply(name, str, object)

    def _keys(self, name: str) -> np.ndarray:
        return self._table.apply(name, lambda cell: "" if is_missing(cell) else _key(cell), object)

    @cached_property
    def _names(self) -> dict[str, dict[str, str]]:
        """For each such column, the ID of each of its cells. A few may be shared, or misspelled."""
        found, ids = {}, self._cells(self._ids)
        for name in [name for name in self._side.header if name != self._ids]:
            pairs = {(key, id) for key, id in zip(self._keys(name), ids, strict=True) if key and id}
            bearers = Counter(key for key, _ in pairs)
            own = {key: id for key, id in pairs if bearers[key] == 1}
            is_once_each = len(set(own.values())) > _NEARLY_ALL * len(pairs)
            if is_once_each and _could_hold_names(name, list(own), len(set(ids))):
                found[name] = own
        return found


def _could_hold_names(column: str, cells: list[str], num_individuals: int) -> bool:
    """Unless its heading says so, a rank does not, nor a column that is mostly empty."""
    if is_id_name(column):
        return True
    is_rank = all(cell.isdecimal() and int(cell) <= 2 * num_individuals for cell in cells)
    return not is_rank and 2 * len(cells) > num_individuals and not speaks_of_parents(column)


def about_parents(
    side: SideTable, name: str, by: str | None, broods: Mapping[str, int]
) -> tuple[list[str], list[str]]:
    """A line on how many of the parents are in the study, and a warning if few are."""
    if not broods:
        return [], []
    # A slip has one young, so those are named first.
    others = sorted((x for x in broods if side.node(x) < 0), key=lambda x: (broods[x], x))
    how = f", matched by {by!r}" if by else ""
    line = f"Of the {len(broods):,} in {name!r}{how}, "
    if matched := len(broods) - len(others):
        line += f"{counted(matched, 'is', 'are')} in the study."
        line += f" The others are {some(others)}." * bool(others)
    else:
        line += f"none is in the study ({some(others)})."
    if 2 * len(others) <= len(broods):
        return [line], []
    doubt = Doubt(
        f"{side.name}: {line} Their young count as siblings. If they are in the study under other "
        "names, write them as their IDs are, or add a column that has each individual's other name."
    )
    return [line], [doubt]


def _key(cell: str) -> str:
    """pandas writes the ID 7 as 7.0 beside a missing one."""
    return fold(cell).removesuffix(".0")
