"""The steps that all layouts share, from a table to a signal with its summary."""

import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import group_rows
from .._checks import InputError, InputWarning, without_effect
from ..signal import MultiplexSignal, level_totals
from ._clock import Clock
from ._counting import Observations, count
from ._ids import Ids
from ._options import Options
from ._table import Table
from ._times import read_times

ByPeriod = Iterator[tuple[Any, Observations]]
Observe = Callable[[Table, Ids, Clock, np.ndarray], ByPeriod]
"""A layout's own part: from the rows and their times to each period's label and observations."""

_WARNINGS_SHOWN = 10


@dataclass
class Layout:
    name: str
    level_names: Sequence[str]
    observe: Observe
    time: str
    ids: Sequence[str]
    id_lists: Sequence[str] = ()
    required: Sequence[str] = ()
    optional: Sequence[str] = ()
    """Columns that must exist, but whose cells may be empty."""


def read(source: Any, layout: Layout, options: Options) -> MultiplexSignal:
    options.limits._check("levels", len(layout.level_names), "The list of levels")
    wanted = [layout.time, *layout.ids, *layout.id_lists, *layout.required, *layout.optional]
    table = Table(source, wanted, options)
    table.set_aside_missing(layout.time)
    signal, undecided = _build(table.copy(), layout, ())
    for monthfirst in dict.fromkeys([*((file,) for file in undecided), tuple(undecided)]):
        if monthfirst and not _same(signal, _build(table.copy(), layout, monthfirst)[0]):
            table.fail(
                layout.time,
                table.file == monthfirst[0],
                "and all other dates in the file can be read day first or month first, and the "
                "counts differ. Pass dayfirst=True or False (--dayfirst or --no-dayfirst).",
            )
    assert signal.summary is not None
    messages = signal.summary["warnings"]
    for message in messages[:_WARNINGS_SHOWN]:
        warnings.warn(message, InputWarning, stacklevel=3)
    if len(messages) > _WARNINGS_SHOWN:
        message = f"{len(messages) - _WARNINGS_SHOWN} more warnings are in signal.summary."
        warnings.warn(message, InputWarning, stacklevel=3)
    return signal


def by_period(clock: Clock, times: np.ndarray) -> Iterator[tuple[Any, np.ndarray]]:
    """Each period's label, and the positions of the times that fall in it."""
    period, labels = clock.periods(times)
    return zip(labels, group_rows(period), strict=True)


def pair_columns(
    table: Table, ids: Ids, a: str, b: str, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two nodes and the time of each row that holds two different individuals."""
    (times,) = ids.set_aside_dropped((a, b), times)
    (times,) = table.set_aside(ids.single(a) == ids.single(b), "same individual twice", times)
    return ids.single(a), ids.single(b), times


def _build(
    table: Table, layout: Layout, monthfirst: Collection[int]
) -> tuple[MultiplexSignal, list[int]]:
    ids = Ids(table, layout.ids, layout.id_lists)
    ids.set_aside_unusable(*layout.ids)
    table.set_aside_missing(*layout.required)
    if not len(table):
        raise _nothing_left(table)
    times = read_times(table, layout.time, monthfirst)
    clock = Clock(times, table.options)
    sizes = len(ids.names), len(layout.level_names), table.options.occasion is not None
    periods, silent = {}, []
    for label, found in layout.observe(table, ids, clock, times.values):
        if len(found.a):
            periods[label] = count(found, *sizes)
        else:
            silent.append(str(label))
    if not periods:
        raise _nothing_left(table)
    options = table.options
    if options.origin is not None and not clock.has_used_origin:
        table.warnings += without_effect("where time is not cut into bins", origin=True)
    if options.decimal and not table.has_read_numbers:
        table.warnings += without_effect("where no column holds numbers", decimal=True)
    if silent:
        table.warnings.append(
            f"Periods with rows but no pair were left out: {', '.join(silent[:12])}."
        )

    used = np.logical_or.reduce([pairs.present(len(ids.names)) for pairs in periods.values()])
    for column in layout.ids:
        used[ids.single(column)] = True
    names = [name for name, keep in zip(ids.names, used, strict=True) if keep]
    edges = [pairs.among(used).edges() for pairs in periods.values()]
    signal = MultiplexSignal(
        [index for index, _ in edges],
        [values for _, values in edges],
        node_names=names,
        level_names=layout.level_names,
        periods=list(periods),
    )
    signal.summary = _summary(table, layout, signal, ids.doubtful(names))
    return signal, times.undecided


def _summary(
    table: Table,
    layout: Layout,
    signal: MultiplexSignal,
    doubts: dict[str, str],
) -> dict[str, Any]:
    return {
        "layout": layout.name,
        "files": table.files,
        "rows_read": table.rows_read,
        "rows_used": len(table),
        "set_aside": table.rows_set_aside,
        "entries_set_aside": table.entries_set_aside,
        "periods": signal.periods,
        "individuals": signal.num_nodes,
        "levels": level_totals(
            zip(signal.edge_indices, signal.edge_weights, strict=True), signal.level_names
        ),
        "doubtful_ids": doubts,
        "warnings": table.warnings + [f"ID {name!r} {why}." for name, why in doubts.items()],
    }


def _nothing_left(table: Table) -> InputError:
    reasons = "; ".join(f"{why}: {e['count']:,}" for why, e in table.rows_set_aside.items())
    return InputError(
        f"{', '.join(info['name'] for info in table.files[:5])}: no pair of individuals is "
        f"observed in {table.rows_read:,} data rows."
        + f" Rows set aside: {reasons}."
        * bool(reasons)
    )


def _same(one: MultiplexSignal, other: MultiplexSignal) -> bool:
    arrays = ([*s.edge_indices, *s.edge_weights] for s in (one, other))
    return one.periods == other.periods and all(map(np.array_equal, *arrays))
