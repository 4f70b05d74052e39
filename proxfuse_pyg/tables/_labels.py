"""The one place that decides what is a header, a label or a column of IDs.

It serves tables, matrices and attributes alike. Where two readings fit, it raises an error that
says how to choose.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Literal

from .._checks import InputError
from .._notes import passing
from .._spelling import fold
from ._cells import cell_text, fold_header, is_mark, is_missing, is_number
from ._dates import is_clock, is_date
from ._header import HEAD, IfPresent

Rows = Sequence[Sequence[str]]
Kind = Literal["empty", "number", "date", "clock", "text"]

_ID_NAME = re.compile(r"(animal|ind(ividual)?|node|subject|focal)?(id|name|code)?|tag|ring")
_ROW_NUMBERS = re.compile(r"|x|\.\.\.1|unnamed:0|index|row(num(ber)?)?|no\.?|#")
"""What R, pandas and people call the column that only counts the rows."""


def kind_of(cells: Collection[str]) -> Kind:
    """That of four in five of the first distinct values, or else text."""
    values = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    kinds = Counter(map(_kind, values[:50]))
    if not kinds:
        return "empty"
    kind, number = kinds.most_common(1)[0]
    return kind if number >= 0.8 * kinds.total() else "text"


def _kind(cell: str) -> Kind:
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell) and is_date(cell):
        return "date"
    if is_number(cell):
        return "number"
    if is_clock(cell):
        return "clock"
    return "date" if is_date(cell) else "text"


def named_header(rows: Rows, wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """How well the best row fits the wanted names (matched, cells filled), and its position."""
    keys = {fold_header(name) for name in wanted if not isinstance(name, IfPresent)}
    best, best_fit = 0, (0, 0)
    for position, cells in enumerate(rows):
        names = [fold_header(cell_text(cell)) for cell in set(cells) if cell]
        fit = len(keys.intersection(names)), min(sum(map(bool, names)), len(keys) or 2)
        if fit > best_fit:
            best, best_fit = position, fit
    return best_fit, best


def below_titles(rows: Rows) -> int:
    """The position of the first row that is too wide for a title."""
    # A header's corner may be empty, above a column of names.
    filled = [sum(map(bool, row)) + (not row[0] and all(row[1:])) for row in rows[:HEAD]]
    least = min(max(filled), max(2, max(filled) // 2 + 1))
    return next(position for position, size in enumerate(filled) if size >= least)


def find_header(rows: Rows, ids: Collection[str] = ()) -> int | None:
    """The header's position where its names are not known, or ``None`` if there is none.

    ``ids`` are the folded IDs of the study, if the table is about its individuals.
    """
    start = below_titles(rows)
    rows = rows[start : start + 10 * HEAD]
    if not _is_like_the_rest(rows[0], rows[1:], ids):
        return start
    if all(kind_of(cells) in ("text", "empty") for cells in zip(*rows, strict=True)):
        return None
    # Sorting may have moved the header down among the numbers or dates.
    is_all_text = (all(cell and _kind(cell) == "text" for cell in row) for row in rows[:HEAD])
    return next((start + i for i, found in enumerate(is_all_text) if found), None)


def _is_like_the_rest(first: Sequence[str], rest: Rows, ids: Collection[str]) -> bool:
    columns = list(zip(*rest, strict=True)) or [()] * len(first)
    tops = list(zip(first, columns, strict=True))
    # An animal may be called id, but it then has a row of its own below the header.
    if any(fold(top) in ids and fold(top) not in map(fold, cells) for top, cells in tops):
        return True
    if any(is_id_name(top) and cells.count(top) < 2 for top, cells in tops):
        return False
    over_marks = [top for top, cells in tops if any(cells) and all(map(is_mark, set(cells)))]
    if 2 * len(over_marks) > len(tops):
        return all(map(is_mark, over_marks))
    # A heading over numbers or dates is seldom itself a number or a date.
    kinds = [(top, kind_of(cells)) for top, cells in tops]
    typed = [(top, kind) for top, kind in kinds if kind not in ("text", "empty")]
    if filled := [(top, kind) for top, kind in typed if not is_missing(top)]:
        return all(_kind(top) == kind for top, kind in filled)
    return 2 * sum(top in cells for top, cells in tops) >= len(tops)


def lacks_corner(header: Sequence[str], below: Rows) -> bool:
    """Whether the rows start with names that the header has no cell for, as R writes them."""
    names = {cells[0] for cells in below if len(cells) == len(header) + 1}
    return len(names) == len(below) > 1 and any(cells[-1].strip() for cells in below)


def is_row_numbers(name: str, cells: Sequence[str]) -> bool:
    """Whether a column only counts the rows, perhaps with gaps where some were filtered out."""
    if not _ROW_NUMBERS.fullmatch(fold_header(name)) or not all(map(str.isdecimal, cells)):
        return False
    return all(int(one) < int(other) for one, other in pairwise(cells))


def find_id_column(
    header: Sequence[str], columns: Rows, ids: Collection[str], may_repeat: bool
) -> list[int]:
    """The position of the column that says which of the folded ``ids`` each row is about.

    There are several if they differ and each could be it, and none if no column holds the IDs. In a
    log, an ID ``may_repeat``.
    """
    keys = [list(map(fold, cells)) for cells in columns]
    found = _likeliest_id_columns(header, columns, keys, ids, may_repeat)
    are_copies = all(keys[i] == keys[found[0]] for i in found)
    return found[:1] if are_copies else found


def _likeliest_id_columns(
    header: Sequence[str], columns: Rows, keys: Rows, ids: Collection[str], may_repeat: bool
) -> list[int]:
    """``keys`` are the columns' folded cells. The first kind of evidence that names any decides."""
    matches = [len(set(cells).intersection(ids)) for cells in keys]
    called_id = [i for i, name in enumerate(header) if is_id_name(name)]
    counting = [i for i, name in enumerate(header) if is_row_numbers(name, columns[i])]
    holding = [i for i, number in enumerate(matches) if number and i not in counting]

    # A column of mothers or ages also holds some of the IDs, but fewer.
    most = max((matches[i] for i in holding), default=0)
    rich = [i for i in holding if 2 * matches[i] > most]
    if named := [i for i in rich if i in called_id]:
        return named
    # Outside a log, each individual has one row.
    once_each = [i for i in rich if matches[i] == sum(key in ids for key in keys[i])]
    fitting = rich if may_repeat else once_each
    if fitting:
        return fitting
    # Individuals may be numbered as the rows are, if no column claims to be the IDs.
    numbering = [i for i in counting if matches[i]]
    if numbering and not called_id:
        return numbering
    return rich


def is_id_name(name: str) -> bool:
    return bool(name) and _ID_NAME.fullmatch(fold_header(name)) is not None


def is_value(cell: str) -> bool:
    """Whether a cell of a matrix could be an amount, or the lack of one."""
    return is_missing(cell) or cell == "-" or is_number(cell)


def matrix_labels(rows: Rows, where: str) -> tuple[bool, bool]:
    """Whether a square matrix's first row holds labels, and whether its first column does."""
    top, side = rows[0][1:], [row[0] for row in rows[1:]]
    top_is_text, side_is_text = (2 * sum(map(is_value, x)) < len(x) for x in (top, side))
    surplus = len(rows) - len(rows[0])
    if surplus == 0 and (top_is_text or side_is_text):
        # A triangle may leave out the first individual's column or the last one's row.
        if len(only := set(map(fold, top)) ^ set(map(fold, side))) > 2:
            shown = sorted(only)[:6]
            raise InputError(
                f"{where}: its rows and columns have different labels, such as {shown}."
            )
        return True, True
    if surplus == 0:
        return (_has_numbers_as_labels(rows, where),) * 2
    if surplus == 1 and not side_is_text and all(rows[0]):
        return True, False
    if surplus == -1 and not top_is_text and all(side):
        return False, True
    raise InputError(
        f"{where} has {len(rows):,} rows and {len(rows[0]):,} columns, labels included, so it is "
        "no square matrix. For groups by individuals, use the groups layout."
    )


def _has_numbers_as_labels(rows: Rows, where: str) -> bool:
    """The first row and column of a symmetric matrix agree too, so the corner has to tell."""
    corner, top, side = rows[0][0], rows[0][1:], [row[0] for row in rows[1:]]
    is_each_once = len(set(top)) == len(top) > 0 and not any(map(is_missing, top))
    if not is_each_once or set(top) != set(side) or (corner and is_value(corner)):
        return False
    if corner or any(row[i] for i, row in enumerate(rows)):
        return True
    # All of the diagonal is empty. Amounts are seldom in rising order, or apart from all others.
    labels = [float(cell.replace(",", ".")) for cell in top if is_number(cell)]
    inner = {cell for row in rows[1:] for cell in row[1:] if is_number(cell)}
    largest = max((float(cell.replace(",", ".")) for cell in inner), default=0)
    if len(labels) >= 3 and (
        labels == sorted(labels) and len(labels) > 3 or min(labels) > 3 * largest
    ):
        return True
    raise InputError(
        f"{where}: its first row, {top[:5]}, could be labels or amounts. If they are labels, write "
        "id in the empty corner. If not, fill the diagonal with 0, or " + passing("names") + "."
    )
