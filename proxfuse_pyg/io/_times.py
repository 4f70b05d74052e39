"""A time column as numbers: plain numbers, dates, or labels such as seasons."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._cells import cell_text, fold
from ._dates import is_day_count, read_date
from ._numbers import read_numbers, to_number
from ._table import Table


@dataclass
class Times:
    """Each row's time. Dates are seconds since 1970, and labels are positions in ``labels``."""

    values: np.ndarray
    kind: str
    labels: list[str] = field(default_factory=list)
    undecided: list[int] = field(default_factory=list)
    """Files whose dates fit both orders, and differ between them."""


def read_times(table: Table, column: str, monthfirst: Collection[int]) -> Times:
    """Undecided files are read day first, except for those listed."""
    period, occasion = table.options.period, table.options.occasion
    if isinstance(period, list | tuple):
        return _listed(table, column, [cell_text(label) for label in period])
    cells = [cell for _, _, cells in table.cells_by_file(column) for cell in cells]
    units = [unit for unit in (period, occasion) if unit is not None]
    if units == ["year"] and all(re.fullmatch(r"[12]\d{3}(\.0)?", cell) for cell in cells):
        years = read_numbers(table, column).astype(np.int64) - 1970
        return Times(years.astype("M8[Y]").astype("M8[s]").astype(float), "dates")
    if any(isinstance(unit, str) for unit in units):
        return _dates(table, column, monthfirst)
    numeric = sum(not math.isnan(to_number(cell.replace(",", "."))) for cell in cells)
    if units or 2 * numeric >= len(cells):
        advice = " For dates, give period and occasion as units such as 'day' or '6h'."
        return Times(
            read_numbers(table, column, whole=True, advice=advice * (not numeric)), "numbers"
        )
    if 2 * sum(not np.isnan(read_date(cell)[:2]).all() for cell in cells) >= len(cells):
        return _dates(table, column, monthfirst)
    labels = list({fold(cell): cell for cell in sorted(cells, reverse=True)}.values())
    labels.sort(key=lambda label: ([int(n) for n in re.findall(r"\d{1,18}", label)], fold(label)))
    table.warnings.append(
        f"Column {column!r} holds labels, which were put in this order: {', '.join(labels[:12])}. "
        "If that is not their order in time, list them in period=."
    )
    return _listed(table, column, labels)


def _listed(table: Table, column: str, labels: list[str]) -> Times:
    position = {fold(label): i for i, label in enumerate(labels)}
    values = table.apply(column, lambda cell: position.get(fold(cell), -1), float)
    table.require(column, values >= 0, "is not one of the periods listed.")
    return Times(values, "labels", labels)


def _dates(table: Table, column: str, monthfirst: Collection[int]) -> Times:
    codes, values = table.columns[column]
    readings = np.full((len(values), 3), np.nan)
    counts = np.zeros(len(values), dtype=bool)
    for _, used, cells in table.cells_by_file(column):
        readings[used] = [read_date(cell) for cell in cells]
        counts[used] = [":" not in cell and is_day_count(cell) for cell in cells]
    table.require(
        column,
        ~np.isnan(readings[:, :2]).all(axis=1)[codes],
        "is not a date. If time is a plain number, give period and occasion as numbers or None.",
    )
    table.warn(
        column,
        counts[codes],
        "is a bare number, and was read as a spreadsheet's date (five digits) or as Unix seconds",
    )
    times = Times(np.empty(len(values)), "dates")
    for file, used, _ in table.cells_by_file(column):
        order = _order(table, column, file, readings, used)
        if order is None:
            times.undecided.append(file)
            order = int(file in monthfirst)
        times.values[used] = readings[used, order]
    times.values = _on_one_clock(table, column, times.values[codes], readings[codes, 2])
    return times


def _order(table: Table, column: str, file: int, readings: Any, used: np.ndarray) -> int | None:
    """0 for day first, 1 for month first, or ``None`` if the file leaves it open."""
    fits = ~np.isnan(readings[used, :2]).any(axis=0)
    given = table.options.dayfirst
    if given is None and fits.all():
        return 0 if (readings[used, 0] == readings[used, 1]).all() else None
    order = int(fits.argmax()) if given is None else int(not given)
    if not fits[order]:
        table.fail(
            column,
            np.isnan(readings[table.columns[column].codes, order]) & (table.file == file),
            f"does not fit dayfirst={given}."
            if given is not None
            else "has the month first, but other dates in the file have the day first.",
        )
    return order


def _on_one_clock(table: Table, column: str, values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Times stay as written, unless their UTC offsets differ: then the commonest one is used."""
    zones, counts = np.unique(offsets[~np.isnan(offsets)], return_counts=True)
    if len(zones) < 2:
        return values
    zone = zones[counts.argmax()]
    shift = np.nan_to_num(zone - offsets)
    table.warn(column, shift != 0, f"was moved to the commonest offset, UTC{zone / 3600:+g}")
    return values + shift
