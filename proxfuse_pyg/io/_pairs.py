"""The layout in which a row is an observation of one pair."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._checks import InputError
from ..signal import MultiplexSignal
from ._cells import cell_text, fold
from ._clock import Clock
from ._counting import Observations
from ._ids import Ids
from ._mirrors import MIRRORED, mirrored_rows, mirrored_totals
from ._numbers import read_numbers, to_number
from ._options import Limits, Options, as_list, bin_edges, distance_levels, distance_names
from ._reading import ByPeriod, Layout, by_period, pair_columns, read
from ._table import Table

_COUNTED_TWICE = (
    "is in a pair listed from both sides at one time, and both rows were counted. If they are one "
    "observation, pass count_once=True (--count-once); count_once=False confirms that they are two"
)


def read_pairs(
    source: Any,
    *,
    time: str,
    a: str,
    b: str,
    level: str | None = None,
    levels: Sequence[Any] | None = None,
    distance: str | None = None,
    rssi: str | None = None,
    bins: Sequence[float] | None = None,
    counts: Sequence[str] | None = None,
    cumulative: bool = False,
    count_once: bool | None = None,
    period: Any = None,
    occasion: Any = None,
    origin: Any = None,
    ignore: Any = None,
    roster: Any = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    names: Sequence[str] | None = None,
    sheet: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits | None = None,
) -> MultiplexSignal:
    """Read a table in which each row observes one unordered pair.

    The level comes from exactly one of ``level``, ``distance``, ``rssi`` and ``counts``. The
    keywords from ``period`` on are common to all readers.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of times.
        a: The column of one individual.
        b: The column of the other.
        level: A column of level names.
        levels: Its values, from farthest to closest. Rows with other values are set aside.
        distance: A column of distances.
        rssi: A column of signal strengths in dBm.
        bins: Inclusive upper edges for ``distance``, or inclusive lower edges for ``rssi``.
        counts: One column of totals for each level, farthest first.
        cumulative: Whether each column of ``counts`` includes the closer ones.
        count_once: Whether a pair that is listed from both sides at one time is one observation,
            at the closer of the two levels. By default both count, with a warning if most rows are
            mirrored; equal ``counts`` count once.
        period: The snapshot: a calendar unit, a span such as ``"6h"``, a number for numeric time,
            ``None`` for each distinct value, or a list of labels in time order.
        occasion: The unit inside which a second observation is a repeat. ``None``: no repeats.
        origin: Where spans and numeric bins start, or a date on which a field year does.
        ignore: Pseudo-IDs to drop.
        roster: The only IDs to keep.
        dayfirst: Whether 01/02/2003 is in February. Needed only if the file leaves it open.
        yearfirst: Whether 18-06-01 is in 2018.
        names: Column names for a file with no header.
        sheet: The name or position of a workbook's sheet, or a list of them.
        encoding: For text that is not UTF-8, UTF-16 or Windows-1252.
        decimal: ``"."`` or ``","``. Needed only if the file leaves it open.
        limits: Sizes past which the input is refused.

    Raises:
        InputError: With the file, line, column and value at fault.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"day": [1, 2], "i": ["ab", "bo"], "j": ["bo", "cy"], "m": [1, 4]})
        >>> pf.read_pairs(rows, time="day", a="i", b="j", distance="m", bins=(2, 5)).level_names
        ['(2, 5]', '[0, 2]']
    """
    options = Options.of(locals())
    given = {"level": level, "distance": distance, "rssi": rssi, "counts": counts}
    given = {name: value for name, value in given.items() if value is not None}
    if len(given) != 1:
        raise InputError(f"Give exactly one of level, distance, rssi and counts; got {list(given)}")
    for name, used, needs in [
        ("levels", levels is not None, {"level"}),
        ("bins", bins is not None, {"distance", "rssi"}),
        ("cumulative", cumulative, {"counts"}),
    ]:
        if used and not needs & set(given):
            raise InputError(f"{name} goes with {' or '.join(sorted(needs))}, which was not given")

    if counts is not None:
        columns = as_list(counts)
        observe = partial(_observe_totals, a, b, columns, cumulative, count_once)
        return read(
            source, Layout("pairs", columns, observe, time, (a, b), optional=columns), options
        )
    if level is not None:
        column, level_names = level, [cell_text(value) for value in as_list(levels)]
        if not level_names or len(set(map(_level_key, level_names))) < len(level_names):
            raise InputError(f"levels must list distinct values, farthest first; got {levels!r}")
        classify = partial(_named, level, level_names)
    elif distance is not None:
        column, edges = distance, bin_edges(bins)
        level_names, classify = distance_names(edges), partial(_by_distance, distance, edges)
    else:
        column, edges = str(rssi), bin_edges(bins, -np.inf)
        level_names = [
            f"[{low:g}, {high:g}) dBm" for low, high in zip(edges, edges[1:], strict=False)
        ]
        level_names.append(f"{edges[-1]:g} dBm or more")
        classify = partial(_by_strength, column, edges)
    layout = Layout(
        "pairs",
        level_names,
        partial(_observe, a, b, classify, count_once),
        time,
        (a, b),
        required=(column,),
    )
    return read(source, layout, options)


def _level_key(text: str) -> str | float:
    number = to_number(text)
    return fold(text) if np.isnan(number) else number


def _named(column: str, names: list[str], table: Table) -> tuple[np.ndarray, str]:
    position = {_level_key(name): level for level, name in enumerate(names)}
    level = table.apply(column, lambda cell: position.get(_level_key(cell), -1), np.int64)
    bare = {_letters(name) for name in names} - {""}
    near = table.apply(column, lambda cell: _letters(cell) in bare) & (level < 0)
    table.warn(column, near, "differs from a level only in punctuation, and was set aside")
    codes, values = table.columns[column]
    others = sorted({fold(values[code])[:30] for code in np.unique(codes[level < 0])})
    return level, f"not one of the levels ({', '.join(others[:15])}{', ...' * (len(others) > 15)})"


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, fold(text)))


def _by_distance(column: str, edges: np.ndarray, table: Table) -> tuple[np.ndarray, str]:
    distances = read_numbers(table, column)
    table.require(column, distances >= 0, "is a negative distance.")
    return distance_levels(distances, edges), f"farther than {edges[-1]:g}"


def _by_strength(column: str, edges: np.ndarray, table: Table) -> tuple[np.ndarray, str]:
    level = np.searchsorted(edges, read_numbers(table, column), side="right") - 1
    return level, f"weaker than {edges[0]:g} dBm"


def _observe(
    a: str,
    b: str,
    classify: Callable[[Table], tuple[np.ndarray, str]],
    count_once: bool | None,
    table: Table,
    ids: Ids,
    clock: Clock,
    times: np.ndarray,
) -> ByPeriod:
    one, other, times = pair_columns(table, ids, a, b, times)
    level, reason = classify(table)
    one, other, level, times = table.set_aside(level < 0, reason, one, other, level, times)
    if count_once is not False:
        mirrored = mirrored_rows(one, other, times, level)
        if count_once:
            one, other, level, times = table.set_aside(mirrored, MIRRORED, one, other, level, times)
        elif 4 * mirrored.sum() >= len(table):
            table.warn(a, mirrored, _COUNTED_TWICE)
    found = Observations(one, other, level, clock.occasions(times))
    return ((label, found.take(rows)) for label, rows in by_period(clock, times))


def _observe_totals(
    a: str,
    b: str,
    columns: list[str],
    cumulative: bool,
    count_once: bool | None,
    table: Table,
    ids: Ids,
    clock: Clock,
    times: np.ndarray,
) -> ByPeriod:
    one, other, times = pair_columns(table, ids, a, b, times)
    totals = np.column_stack([read_numbers(table, column, whole=True) for column in columns])
    for column, values in zip(columns, totals.T, strict=True):
        table.require(column, ~(values < 0), "is a negative count.")
        table.warn(column, np.isnan(values), "is missing, and was counted as 0")
    totals = np.nan_to_num(totals)
    if cumulative:
        totals[:, :-1] -= totals[:, 1:].copy()
        for column, values in zip(columns, totals.T, strict=True):
            table.warn(column, values < 0, "is below the next closer count, so its level got 0")
        totals = totals.clip(min=0)
    mirrored = mirrored_totals(table, a, one, other, times, totals, count_once)
    kept = table.set_aside(mirrored, MIRRORED, one, other, times, totals)
    one, other, times, totals = table.set_aside(kept[3].sum(axis=1) == 0, "all counts are 0", *kept)
    row, level = np.nonzero(totals)
    found = Observations(
        one[row], other[row], level, clock.occasions(times)[row], totals[row, level]
    )
    return ((label, found.take(rows)) for label, rows in by_period(clock, times[row]))
