"""One column of attributes, with what was folded in it and what looks like a slip."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .._html import counted, in_words, label_text, some
from .._notes import Doubt
from ..tables import Column, Table, Value, Values, doubtful_classes, read_values
from ._parents import Register, about_parents
from ._table import SideTable, id_key
from ._unknown import holds_parents, unknown_codes

V = TypeVar("V", bound=Value)
_FEW, _FEW_CODES = 0.2, 3
"""Classes of one stand out if they hold at most that share. So few numbers are codes of classes."""
_FOLDS_NAMED, _SLIPS_NAMED = 3, 8


class Attribute(NamedTuple):
    name: str
    values: np.ndarray
    """Each row's, and last ``None``, which an individual without a row gets."""
    codes: np.ndarray
    """A number for each row's value, and -1 for none."""
    odd_cell: str
    warnings: list[str]
    """They matter if the column is used."""
    remarks: list[str]


def read_attribute(
    side: SideTable, whole: Table, name: str, node: np.ndarray, register: Register
) -> Attribute:
    """``node`` is each row's individual."""
    table = whole.copy()
    table.warnings, remarks = [], []
    ids = np.array([id_key(name) for name in side.signal.node_names], dtype=object)[node].tolist()
    if number := _clear_codes(side, table, name, ids):
        remarks.append(f"{name!r} has a code for “not known” for {number:,}.")
    by = register.translate(table, name)

    cells = table.apply(name, str, object).tolist()
    found = read_values(table, name, holds_ids=any(side.node(cell) >= 0 for cell in set(cells)))
    values = np.array([*found.of_rows, None], dtype=object)
    remarks += _about_spellings(name, found)
    # An individual with a row for each period still counts once.
    held = Counter(value for _, value in set(zip(node, found.of_rows, strict=True)))
    members = {value: held[value] for value in sorted(found.spellings)}
    close = _close_values(side, found, members)
    alone: list[Value] = []
    if holds_parents(name, cells, ids):
        broods = {label_text(value): n for value, n in held.items() if value is not None}
        line, doubts = about_parents(side, name, by, broods)
        remarks += line
        table.warnings += doubts
        close = register.slips(members, by) | close
    else:
        del held[None]
        classes = {x: n for x, n in held.items() if isinstance(x, str) or len(held) <= _FEW_CODES}
        alone = [value for value in _classes_of_one(classes) if value not in close]

    if close:
        why = {value: f"is close to {other!r}" for value, other in close.items()}
        table.warnings.append(Doubt(_with_places(table, name, found, why)))
    if alone:
        lone = dict.fromkeys(alone, "is the value of only one individual")
        table.warnings.append(_with_places(table, name, found, lone))
    codes = pd.factorize(values[:-1])[0]
    return Attribute(name, values, codes, found.odd_cell, table.warnings, remarks)


def _clear_codes(side: SideTable, table: Table, name: str, ids: list[str]) -> int:
    """Empty the cells that stand for "not known", and count the individuals that have one."""
    cells = table.apply(name, str, object).tolist()
    # An individual with a row for each period still counts once.
    distinct = list(dict.fromkeys(zip(ids, cells, strict=True)))
    codes = unknown_codes(name, [cell for _, cell in distinct], [key for key, _ in distinct])
    if not codes:
        return 0
    number = len({key for key, cell in distinct if cell in codes})
    table.warnings.append(
        f"{side.name}, column {name!r}: {some(codes)} counted as “not known” for {number:,} of "
        "the individuals. If that is a real value, write it in another way."
    )
    table.columns = table.columns | {name: Column.of(["" if x in codes else x for x in cells])}
    return number


def _about_spellings(name: str, found: Values) -> Iterator[str]:
    several = [texts for texts in found.spellings.values() if len(texts) > 1]
    if several:
        listed = "; ".join(in_words(list(map(repr, texts))) for texts in several[:_FOLDS_NAMED])
        values = counted(len(several), "value has", "values have")
        yield f"In {name!r}, {values} several spellings ({listed})."


def _close_values(side: SideTable, found: Values, members: dict[str, int]) -> dict[str, str]:
    """Rare ones, each with a commoner one. Each stays a value of its own, as a doubtful ID does."""
    # A slip may be close to any spelling of a value, as "m?" is to the "m" that stands for "male".
    usual = {text: value for value, texts in found.spellings.items() for text in texts}
    close = doubtful_classes({text: members[value] for text, value in usual.items()})
    return {
        usual[text]: other
        for text, other in close.items()
        if usual[text] != usual[other] and side.node(text) < 0
    }


def _classes_of_one(members: Mapping[V, int]) -> list[V]:
    """If that is unusual. Any slip makes such a class, but so does a lone infant."""
    alone = [value for value, number in members.items() if number == 1]
    total = sum(members.values())
    return alone if len(members) < total / 2 and len(alone) <= max(1, _FEW * total) else []


def _with_places(table: Table, name: str, found: Values, why: Mapping[V, str]) -> str:
    rows = sorted((found.of_rows.index(value), reason) for value, reason in why.items())
    places = [f"{table.describe(name, row)} {reason}" for row, reason in rows[:_SLIPS_NAMED]]
    more = f", and so on for {len(rows) - len(places):,} more" if len(rows) > len(places) else ""
    return (
        f"{'; '.join(places)}{more}. Each counts as a value of its own. Correct any that is a "
        "slip, or leave it empty."
    )
