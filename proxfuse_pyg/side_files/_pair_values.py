"""A value for each pair, such as kinship or the time for which the two were watched."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd

from .._arrays import combined
from .._checks import InputError, check_memory
from .._notes import Note, side_key
from .._types import Label
from ..tables import (
    Column,
    Sheet,
    Table,
    below_titles,
    cell_text,
    doubtful_classes,
    fold,
    fold_header,
    is_matrix,
    is_missing,
    is_number,
    matrix_cells,
    read_values,
)
from ._columns import amount_column, pair_columns, time_column
from ._source import SideSource
from ._table import SideTable, positions_of
from ._unknown import unknown_codes
from ._unlisted import NOT_LISTED, unlisted_value

PairSource: TypeAlias = SideSource | np.ndarray
_CELLS, _LISTED = ("row", "column", "value"), "1 for each row"


class PairValues(NamedTuple):
    values: np.ndarray
    """``[n, n]``. It is NaN where no value is given, and on the diagonal."""
    by_period: np.ndarray | None = None
    """``[T, n, n]`` if they have times. ``values`` is then an exposure's sum, or a term's mean."""
    classes: Sequence[str] = ()
    """If the values were words: those, by their numbers. The commonest is 0."""


def pairs_as_given(source: object, names: Sequence[Label]) -> SideSource | np.ndarray:
    """A source for the reader, or an array if the values are already in the study's order."""
    if isinstance(source, pd.DataFrame) and source.shape == (len(names),) * 2:
        if all(isinstance(labels, pd.RangeIndex) for labels in source.axes):
            rows, columns = (positions_of(labels, names) for labels in source.axes)
            return source.to_numpy()[np.ix_(rows, columns)]
        return source
    return np.array(source) if isinstance(source, list) else cast(SideSource, source)


def from_array(
    role: str, array: np.ndarray, names: Sequence[Label], is_ordered: bool
) -> PairValues:
    values = np.array(array, dtype=float)
    if values.shape != (len(names),) * 2 or np.isinf(values).any():
        raise InputError(
            f"{role} needs finite values with a row and a column for each of the {len(names):,} "
            f"individuals; got the shape {list(values.shape)}."
        )
    np.fill_diagonal(values, np.nan)
    values = _mirrored(values)
    differs = ~np.isclose(values, values.T, rtol=1e-6, atol=0, equal_nan=True)
    if differs.any() and not is_ordered:
        i, j = np.argwhere(differs)[0]
        raise InputError(
            f"{role} is not symmetric: {names[i]!r} and {names[j]!r} have {values[i, j]:g} one "
            f"way and {values[j, i]:g} the other."
        )
    return PairValues(values)


def read_pair_values(side: SideTable, is_ordered: bool) -> PairValues:
    """From a square matrix, or a table of two IDs and a value.

    ``is_ordered`` allows the two directions of a pair to differ.
    """
    if not {"a", "b", "value"} & set(side.source.keys) and _is_square(side, side.sheets[0]):
        parts = [matrix_cells(sheet, side.options, with_zeros=True).part for sheet in side.sheets]
        side.use(parts, _CELLS)
        side.table.header_from["value"] = "column"
        side.table.extra_ids = [
            cell for end in _CELLS[:2] for cell in side.table.columns[end].values
        ]
        time = time_column(side, _CELLS[:2], "value")
        return side.read(partial(_read, side, _CELLS[:2], "value", time, is_ordered))

    side.load(side.grids())
    ends = pair_columns(side)
    value = _value_column(side, ends)
    time = time_column(side, ends, value)
    side.roles = {"a": ends[0], "b": ends[1], "value": value, "time": time}
    found = side.read(partial(_read, side, ends, value, time, is_ordered))

    giver = side.signal.design().giver
    is_settled = {"a", "b"} & set(side.source.keys) or fold_header(giver) == fold_header(ends[0])
    if not is_settled and not np.allclose(found.values, found.values.T, equal_nan=True):
        side.table.warnings.append(
            f"{side.name} has a value for each direction, and {ends[0]!r} was taken for the giver. "
            "Name the giver's column with " + side_key("a") + "."
        )
    return found


def _value_column(side: SideTable, ends: Sequence[str]) -> str:
    """In a plain list of pairs, each has 1."""
    if side.source.columns("value") != ["none"] and len(side.header) > len(ends):
        return amount_column(side, "value", ends)
    side.table.columns[_LISTED] = Column(np.zeros(len(side.table), dtype=np.int64), ["1"])
    return _LISTED


def _read(
    side: SideTable,
    ends: Sequence[str],
    value: str,
    time: str | None,
    is_ordered: bool,
    table: Table,
) -> PairValues:
    signal, n = side.signal, side.signal.num_nodes
    is_exposure = side.source.role == "exposure"
    are_words = not is_exposure and _are_words(table, value)
    if not is_exposure:
        _unlist_blanks(table, ends, value, are_words)
    unlisted = np.nan if is_exposure else unlisted_value(side, table, ends, value, are_words)
    a, b = side.nodes(table, ends, "Their pairs have no value." * bool(np.isnan(unlisted)), [time])
    is_listed = np.eye(n, dtype=bool)
    is_listed[a, b] = is_listed[b, a] = True

    is_unused = (a == b) | _has_no_value(side, table, value, are_words)
    if is_exposure:  # The pair's other rows would pass for the whole of its exposure.
        listed_as = a * n + b
        has_others = np.isin(listed_as, listed_as[~is_unused])
        is_gap = has_others & table.apply(value, is_missing)
        table.warn(value, is_gap, "is no amount, so that pair's exposure may be too low")
    # The effects count the pairs that have no value, so these rows need no word of their own.
    a, b = table.set_aside(is_unused, "no pair", a, b)
    table.rows_set_aside.pop("no pair", None)
    values, classes = _classes(table, value) if are_words else (side.amounts(table, value), [])
    if time is not None:
        check_memory(f"{side.name}, by period,", 24.0 * len(signal) * n**2, "Use longer periods.")
    if is_exposure:
        return _exposure(side, table, value, time, (a, b), values)

    a, b = _sorted(a, b, is_ordered)
    moment = np.zeros_like(a) if time is None else table.columns[time].codes
    _check_repeats(side, table, value, values, combined(moment, a, b))
    keys, pair = np.unique(a * n + b, return_inverse=True)
    if time is None:
        rows = np.unique(pair, return_index=True)[1][None]
    else:
        placed = side.place(table, time)
        table.warn(time, ~placed.is_related, "is not one of the study's periods, and is not used")
        rows = placed.rows_by_period(pair, values, (len(signal), len(keys)))

    by_period = np.full((len(rows), n * n), np.nan)
    by_period[:, keys] = np.append(values, np.nan)[rows]
    by_period = _mirrored(by_period.reshape(-1, n, n))
    if are_words and not np.isnan(unlisted):
        word = str(side.source.keys.get("unlisted", NOT_LISTED))
        classes += [word] * (fold(word) not in map(fold, classes))
        unlisted = list(map(fold, classes)).index(fold(word))
    by_period[:, ~is_listed] = unlisted
    if are_words:
        by_period, classes = _commonest_first(by_period, classes)
    if (np.nan_to_num(by_period) == np.nan_to_num(by_period[0])).all():
        return PairValues(by_period[0], None, classes)
    return PairValues(by_period.mean(axis=0), by_period, classes)


def _are_words(table: Table, column: str) -> bool:
    """By most of its rows. A word among numbers is a slip, and is named as one."""
    is_filled = ~table.apply(column, is_missing)
    is_word = table.apply(
        column, lambda cell: re.search(r"[^\W\d]", cell) is not None and not is_number(cell)
    )
    codes = unknown_codes("value", cells := list(table.columns[column].values), [""] * len(cells))
    is_filled &= ~table.apply(column, {*codes, "0"}.__contains__)
    return bool(2 * (is_word & is_filled).sum() > is_filled.sum())


def _unlist_blanks(table: Table, ends: Sequence[str], column: str, are_words: bool) -> None:
    """A list of all pairs, with something written for few, is a list of those few."""
    is_blank = table.apply(column, lambda cell: not cell or (are_words and cell == "-"))
    if is_blank.mean() > 1 / 2 and not is_blank.all():
        table.extra_ids = [cell for end in ends for cell in table.columns[end].values]
        table.set_aside(is_blank, "blank")
        del table.rows_set_aside["blank"]  # They are spoken of as the pairs that are not listed.


def _classes(table: Table, column: str) -> tuple[np.ndarray, list[str]]:
    """Each row's number, and the words, which are folded as an attribute's are."""
    found = read_values(table.copy(), column)  # Its doubts about numbers among words do not apply.
    uses = Counter(map(str, found.of_rows))
    for word, other in doubtful_classes(uses).items():
        is_slip = np.array([value == word for value in found.of_rows])
        table.warn(column, is_slip, f"is close to {other!r}, and counts as a class of its own")
    words = sorted(uses, key=fold)
    return np.array([words.index(str(value)) for value in found.of_rows], dtype=float), words


def _commonest_first(numbers: np.ndarray, classes: list[str]) -> tuple[np.ndarray, list[str]]:
    """With only the classes that some pair has."""
    is_known = ~np.isnan(numbers)
    sizes = np.bincount(numbers[is_known].astype(int), minlength=len(classes))
    first = int(sizes.argmax())
    order = [first, *(k for k in np.flatnonzero(sizes).tolist() if k != first)]
    new = np.zeros(len(classes))
    new[order] = range(len(order))
    numbers[is_known] = new[numbers[is_known].astype(int)]
    return numbers, [classes[k] for k in order]


def _has_no_value(side: SideTable, table: Table, column: str, are_words: bool) -> np.ndarray:
    """The rows that are empty, or hold a code such as -999. Among words, 0 is the unrelated."""
    cells = side.cells(column)
    codes = set(unknown_codes("value", cells, [""] * len(cells))) - ({"0"} if are_words else set())
    is_code = table.apply(column, codes.__contains__)
    table.warn(column, is_code, "counts as “not known”")
    return is_code | table.apply(column, is_missing)


def _exposure(
    side: SideTable,
    table: Table,
    value: str,
    time: str | None,
    ends: tuple[np.ndarray, np.ndarray],
    amounts: np.ndarray,
) -> PairValues:
    table.require(value, amounts >= 0, "is no exposure: it must not be negative.")
    a, b = _sorted(*ends, is_ordered=False)
    n = side.signal.num_nodes
    moment = np.zeros_like(a) if time is None else table.columns[time].codes
    if not side.source.keys.get("add"):
        if time is None:
            _check_repeats(side, table, value, amounts, combined(a, b))
        # Without a time, those are equal but for their rounding.
        entry = combined(moment, a, b, amounts * (time is not None))
        amounts = amounts * _counted_once(side, table, value, entry, ends[0] < ends[1])

    row, period, share = np.arange(len(a)), np.zeros_like(a), np.ones(len(a))
    if time is not None:
        row, period, share = side.calendar.amounts_by_period(table, time, side.place(table, time))
    by_period = np.zeros((1 if time is None else len(side.signal), n, n))
    np.add.at(by_period, (period, a[row], b[row]), amounts[row] * share)
    by_period += by_period.transpose(0, 2, 1)
    total = np.full((n, n), np.nan)
    total[a[row], b[row]] = by_period.sum(axis=0)[a[row], b[row]]
    return PairValues(_mirrored(total), None if time is None else by_period)


def _counted_once(
    side: SideTable, table: Table, value: str, entry: np.ndarray, is_forward: np.ndarray
) -> np.ndarray:
    """The mask of each entry's first row. It warns, unless all are listed once from each side."""
    is_first = np.zeros(len(entry), dtype=bool)
    is_first[np.unique(entry, return_index=True)[1]] = True
    is_mirrored = (np.bincount(entry) == 2).all() and (np.bincount(entry, is_forward) == 1).all()
    if not is_mirrored and "add" not in side.source.keys:
        problem = Note(
            "repeats an earlier row of that pair, and counts once. If each row is a further "
            "session, ",
            side_key("add", True, is_order=True),
            "; ",
            side_key("add", False),
            " confirms this reading",
        )
        table.warn(value, ~is_first, problem)
    return is_first


def _sorted(a: np.ndarray, b: np.ndarray, is_ordered: bool) -> tuple[np.ndarray, np.ndarray]:
    return (a, b) if is_ordered else (np.minimum(a, b), np.maximum(a, b))


def _check_repeats(
    side: SideTable, table: Table, column: str, values: np.ndarray, subject: np.ndarray
) -> None:
    """Rows with one ``subject`` must agree."""
    _, first, number = np.unique(subject, return_index=True, return_inverse=True)
    differs = ~np.isclose(values, values[first[number]], rtol=1e-6, atol=0)
    if not differs.any():
        return
    row = int(differs.argmax())
    earlier = first[number[row]]
    is_one_matrix = column in table.header_from and table.file[row] == table.file[earlier]
    cause = "is not symmetric" if is_one_matrix else "is listed again"
    message = Note(
        f"{table.describe(column, row)}: this pair {cause}, and has {table.text(column, earlier)} "
        f"at {table.where(earlier)}. Correct one of them, choose some rows with ",
        side_key("where"),
        ", or name the column that says when with ",
        side_key("time"),
        ".",
    )
    if side.source.role == "exposure" and column not in table.header_from:
        raise side.source.error(message + " Or add up such rows.", "add", True)
    raise InputError(message, option="where")


def _mirrored(values: np.ndarray) -> np.ndarray:
    """A value that is given in one direction holds for both."""
    return np.where(np.isnan(values), np.swapaxes(values, -1, -2), values)


def _is_square(side: SideTable, sheet: Sheet) -> bool:
    """Whether it is meant as a matrix. A short table of pairs may have the same shape."""
    if sheet.info["format"] == "GraphML":
        return True
    top, *body = sheet.head[below_titles(sheet.head) :]
    ids_on_top = sum(side.node(cell_text(cell)) >= 0 for cell in top)
    inner = [cell_text(cell) for row in body for cell in row[1:]]
    if any(side.node(cell) >= 0 and not is_number(cell) for cell in inner):
        return False
    if ids_on_top > 3:
        return True
    return is_matrix(sheet) and (sum(map(bool, top)) > 4 or side.node(cell_text(top[-1])) >= 0)
