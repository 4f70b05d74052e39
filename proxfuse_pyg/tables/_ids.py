"""IDs: which spellings are one individual, which are dropped, and which look like mistakes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from .._arrays import combined, spans
from .._html import some
from .._keywords import as_list
from .._notes import option
from .._spelling import fold
from ._cells import cell_text, is_missing, split_ids
from ._doubtful import Oddity, doubtful_ids, usual_spelling
from ._parts import Column
from ._table import Table, no_value_in

MISSING, DROPPED = -1, -2
DROPPED_REASON = "ID ignored or not on the roster"
Spelling = tuple[str, str]
"""An ID as it was written, and the value of ``id_within`` that it has, if any."""


def scoped(text: str, scope: str) -> str:
    """The name of an ID that is unique only within a scope, such as a trial."""
    return f"{text} ({scope.removesuffix('.0')})" if scope else text


class Ids:
    """Numbers the individuals in the ID columns of a table, in the order of their names.

    Attributes:
        scope: For each, a number for its value of ``options.id_within``.
    """

    def __init__(self, table: Table, single: Sequence[str], lists: Sequence[str] = ()) -> None:
        self._table = table
        self._ignore = {fold(cell_text(name)) for name in as_list(table.options.ignore)}
        roster = table.options.roster
        self._roster = None if roster is None else {fold(cell_text(n)) for n in as_list(roster)}
        spellings: dict[Spelling, int] = defaultdict(count().__next__)
        self._cells = {
            name: self._split(name, name in lists, spellings) for name in (*single, *lists)
        }
        extra = [spellings[text, ""] for text in table.extra_ids if not table.options.id_within]
        seen = np.bincount(np.array(extra, dtype=np.int64), minlength=len(spellings))
        for name, (tokens, lengths) in self._cells.items():
            uses = np.bincount(table.columns[name].codes, minlength=len(lengths))
            seen += np.bincount(tokens, np.repeat(uses, lengths), len(seen)).astype(np.int64)
        bare = [cell_text(text) for text, _ in spellings]
        texts = [scoped(text, scope) for text, (_, scope) in zip(bare, spellings, strict=True)]
        statuses = list(map(self._status, bare, texts))
        self._warn_of_unmatched({*map(fold, bare), *map(fold, texts)})

        variants: dict[str, Counter[str]] = defaultdict(Counter)
        for text, status, times in zip(texts, statuses, seen.tolist(), strict=True):
            if times and status == 0:
                variants[fold(text)][text] += times
            elif times and status == MISSING and text.lower() in ("na", "nan"):
                self._warn_of_missing(text)
        shown = {key: usual_spelling(found) for key, found in variants.items()}
        self.names = sorted(shown.values())
        self._seen = {shown[key]: found.total() for key, found in variants.items()}
        number = {fold(name): i for i, name in enumerate(self.names)}
        nodes = [
            x or number.get(fold(text), MISSING) for text, x in zip(texts, statuses, strict=True)
        ]
        self._nodes = np.array(nodes, dtype=np.int64)
        self.extra = self._nodes[extra][self._nodes[extra] >= 0]
        scopes = np.unique([fold(scope) for _, scope in spellings], return_inverse=True)[1]
        self.scope = np.zeros(len(self.names), dtype=np.int64)
        self.scope[self._nodes[self._nodes >= 0]] = scopes[self._nodes >= 0]

    def single(self, column: str) -> np.ndarray:
        """Each row's node, or ``MISSING`` or ``DROPPED``."""
        return self._nodes[self._cells[column][0][self._table.columns[column].codes]]

    def listed(self, column: str) -> tuple[np.ndarray, np.ndarray]:
        """The row and the node (or ``DROPPED``) of each ID in a column of lists."""
        tokens, lengths = self._cells[column]
        codes = self._table.columns[column].codes
        nodes = self._nodes[tokens[spans((np.cumsum(lengths) - lengths)[codes], lengths[codes])]]
        rows = np.repeat(np.arange(len(codes)), lengths[codes])
        return rows[nodes != MISSING], nodes[nodes != MISSING]

    def set_aside_unusable(self, *columns: str) -> None:
        """Remove the rows in which one of these columns holds no individual."""
        for column in columns:
            self._table.set_aside(self.single(column) == MISSING, no_value_in(column))

    def set_aside_dropped(self, columns: Sequence[str], *along: np.ndarray) -> list[np.ndarray]:
        dropped = np.logical_or.reduce([self.single(column) == DROPPED for column in columns])
        return self._table.set_aside(dropped, DROPPED_REASON, *along)

    def doubtful(self, names: Sequence[str]) -> dict[str, Oddity]:
        """The reason to doubt each of the names that may be a mistake."""
        return doubtful_ids({name: self._seen[name] for name in names})

    def _split(
        self, column: str, is_list: bool, spellings: dict[Spelling, int]
    ) -> tuple[np.ndarray, ...]:
        """The spelling numbers of all distinct cells, joined, and how many each cell has."""
        values, scopes = self._cells_by_scope(column)
        cells = [
            split_ids(value, self._table.options.id_separator) if is_list else [value]
            for value in values
        ]
        tokens = [
            spellings[text, scope]
            for cell, scope in zip(cells, scopes, strict=True)
            for text in cell
        ]
        return np.array(tokens, dtype=np.int64), np.array(list(map(len, cells)), dtype=np.int64)

    def _cells_by_scope(self, column: str) -> tuple[list[str], list[str]]:
        """Its distinct cells, and the scope of each. With scopes, a cell gets a code in each."""
        table, within = self._table, self._table.options.id_within
        codes, values = table.columns[column]
        if within is None:
            return values, [""] * len(values)
        codes = combined(codes, table.columns[within].codes)
        rows = np.unique(codes, return_index=True)[1]
        values = [table.text(column, row) for row in rows]
        table.columns = table.columns | {column: Column(codes, values)}
        return values, [table.text(within, row) for row in rows]

    def _status(self, bare: str, text: str) -> int:
        """The lists may name an ID with its scope, or in all scopes."""
        keys = {fold(bare), fold(text)}
        is_ignored = not keys.isdisjoint(self._ignore)
        if self._roster is not None and not keys.isdisjoint(self._roster) and not is_ignored:
            return 0
        if is_missing(bare):
            return MISSING
        return DROPPED if is_ignored or self._roster is not None else 0

    def _warn_of_unmatched(self, keys: set[str]) -> None:
        for name in ("ignore", "roster"):
            listed = map(cell_text, as_list(getattr(self._table.options, name)))
            if unmatched := [text for text in listed if fold(text) not in keys]:
                problem = (
                    f" lists {len(unmatched):,} that the file does not have: {some(unmatched)}."
                )
                self._table.warnings.append(option(name) + problem)

    def _warn_of_missing(self, text: str) -> None:
        if text not in ("NA", "NaN"):
            self._table.warnings.append(
                f"{text!r} was read as a missing value. If it is an individual, list all "
                "individuals in " + option("roster", ...) + "."
            )
