"""Effort as a user gives it: an array, or a table of IDs."""

import os
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import InputError
from .._html import label_text
from .._types import Label

Amounts: TypeAlias = ArrayLike | pd.DataFrame | pd.Series | Mapping[Label, float]


def amounts_by_period(given: Amounts, node_names: list[Label], periods: list[Label]) -> np.ndarray:
    """``[T, n]``. Amounts without periods hold for each period."""
    shape = len(periods), len(node_names)
    if isinstance(given, str | os.PathLike):
        raise TypeError("with_effort takes an array or a table. For a file: analyze(effort=path).")
    if isinstance(given, Mapping | pd.Series):
        given = pd.Series(given).to_frame("effort").reset_index()
    if isinstance(given, pd.DataFrame):
        amounts = _from_table(given, node_names, periods)
    else:
        amounts = _checked(np.asarray(given))
    if amounts.shape not in (shape, shape[1:]):
        raise InputError(
            f"Effort needs the shape {list(shape)} (periods, individuals) or {[shape[1]]}; got "
            f"{list(amounts.shape)}."
        )
    return np.broadcast_to(amounts, shape)


def _checked(values: np.ndarray) -> np.ndarray:
    try:
        amounts = values.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Effort must be numbers: {error}") from None
    if (is_bad := ~np.isfinite(amounts) | (amounts < 0)).any():
        raise InputError(f"Effort must be finite and not negative; got {amounts[is_bad][0]}.")
    return amounts


def _from_table(table: pd.DataFrame, node_names: list[Label], periods: list[Label]) -> np.ndarray:
    """Rows of an ID, perhaps a period, and an amount last. Or periods by IDs, either way round."""
    node, period = _finder(node_names, "individual"), _finder(periods, "period")
    known = set(map(_key, node_names))
    if table.shape[1] == 1 or (table.shape[1] <= 2 and any(table.index.names)):
        table = table.reset_index()
    for wide in (table, table.T):
        if {*map(_key, wide.columns)} <= known and len(wide) == len(periods):
            table = wide.rename_axis(index="period", columns="id").stack().reset_index()
            table = table.iloc[:, [1, 0, 2]]
            break
    if table.shape[1] not in (2, 3):
        raise InputError(
            "A table of effort needs a column of IDs, perhaps one of periods, and last one of "
            f"amounts; got the columns {list(table.columns)}."
        )
    *labels, values = (table.iloc[:, i] for i in range(table.shape[1]))
    # The IDs are the column that names more individuals, or else the one not called period.
    labels.sort(key=lambda c: (_key(c.name) == "period", -np.mean([_key(x) in known for x in c])))
    cells = [list(map(find, column)) for find, column in zip((node, period), labels, strict=False)]
    amounts = np.zeros((len(node_names), len(periods))[: len(cells)])
    np.add.at(amounts, tuple(cells), _checked(values.to_numpy()))
    return amounts.T


def _finder(labels: list[Label], kind: str) -> Callable[[Label], int]:
    exact = {label_text(label): i for i, label in enumerate(labels)}
    folded = {_key(label): i for i, label in enumerate(labels)}

    def find(label: Label) -> int:
        if (position := exact.get(label_text(label), folded.get(_key(label)))) is None:
            raise InputError(
                f"The effort names the unknown {kind} {label!r}. The study has {labels[:8]}"
                f"{' and more' if len(labels) > 8 else ''}."
            )
        return position

    return find


def _key(label: Label) -> str:
    return label_text(label).strip().casefold().removesuffix(".0")
