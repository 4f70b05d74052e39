"""The steps that all layouts share, from a table to a signal with its summary."""

import warnings
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from .._checks import InputError, InputWarning, without_effect
from .._keywords import as_list
from .._notes import concerning, joined, passing
from .._types import Label, Summary
from ..side_files import inherited_options
from ..signal import Direction, Effort, MultiplexSignal, Pairs, Rule, design_in, level_totals
from ..tables import (
    Clock,
    Finding,
    Ids,
    Oddity,
    Source,
    Table,
    fill_down,
    gathered,
    join_time,
    keep_where,
    offer_to_fill,
    read_times,
    without_unreadable,
)
from ._counting import acts, count
from ._layout import Columns, Layout
from ._partial_periods import partial_periods

_WARNINGS_SHOWN = 10
Built = tuple[MultiplexSignal, list[int]]
"""A signal, and the files whose dates could be read in either order."""


class _Watched(NamedTuple):
    """The effort of one period that has rows."""

    position: int
    """The number of kept periods that came before it."""
    entries: np.ndarray
    records: np.ndarray | None


def read(source: Source, layout: Layout) -> MultiplexSignal:
    """Read files of one layout, and raise the summary's warnings."""
    layout.size_limits.check("levels", len(layout.level_names()), "The list of levels")
    signal = read_table(layout.open(source), layout)
    raise_warnings((signal.summary or {}).get("warnings", []))
    return signal


def read_table(table: Table, layout: Layout) -> MultiplexSignal:
    """The signal of a table that was opened with this layout's columns, and is used up by this."""
    table.options = layout
    fill_down(table)
    own = layout.columns()
    needed = [name for name in [*as_list(layout.time), *own.ids[:1]] if name in table.columns]
    labels = [*layout.columns_named, *own.required, *own.optional]
    if layout.has_rows:
        scans = [name for name in as_list(getattr(layout, "scan", None)) if name in table.columns]
        offer_to_fill(table, needed, [name for name in labels if name in table.columns], scans)
    keep_where(table)
    time = None if layout.time is None else join_time(table, as_list(layout.time))
    if time is not None:
        table.set_aside_missing(time)
    columns = layout.prepare(table) or layout.columns()
    build = partial(_build, table, layout, columns, time)
    signal, undecided = without_unreadable(table, partial(build, ()))
    # The order of day and month is asked for only if it matters: in one file, or in all at once.
    for monthfirst in dict.fromkeys([*((file,) for file in undecided), tuple(undecided)]):
        if monthfirst and time is not None and not _same(signal, build(monthfirst)[0]):
            table.fail(
                time,
                table.file == monthfirst[0],
                "and all other dates in the file can be read day first or month first, and the "
                "counts differ. " + passing("dayfirst", True, False) + ".",
                "dayfirst",
                True,
            )
    return signal


def raise_warnings(messages: list[str]) -> None:
    for message in messages[:_WARNINGS_SHOWN]:
        warnings.warn(message, InputWarning, stacklevel=4)
    if len(messages) > _WARNINGS_SHOWN:
        message = f"{len(messages) - _WARNINGS_SHOWN} more warnings are in signal.summary."
        warnings.warn(message, InputWarning, stacklevel=4)


def _build(
    table: Table, layout: Layout, columns: Columns, time: str | None, monthfirst: Collection[int]
) -> Built:
    table, level_names = table.copy(), layout.level_names()
    table.set_aside_missing(*as_list(layout.id_within))
    ids = Ids(table, columns.ids, columns.id_lists)
    ids.set_aside_unusable(*columns.ids)
    table.set_aside_missing(*columns.required)
    if not len(table):
        raise _nothing_left(table)
    times = read_times(table, time, monthfirst)
    clock = Clock(times, table.options)
    came_or_left = partial_periods(ids, columns, clock, times.values)
    sizes = len(ids.names), len(level_names), table.options.occasion is not None
    periods: dict[Label, Pairs] = {}
    silent: list[str] = []
    efforts: list[_Watched] = []
    given: list[np.ndarray] = []
    giving, is_both_ways = layout.levels_with_a_giver(), False
    for label, found in layout.observe(table, ids, clock, times.values):
        if found.effort is not None:
            efforts.append(_Watched(len(periods), found.effort, found.records))
        if layout.id_within is not None:  # The same place and time in two trials is no meeting.
            found = found.take(ids.scope[found.a] == ids.scope[found.b])._replace(acts=found.acts)
        if len(found.a):
            periods[label] = count(found, *sizes)
            if layout.is_directed:
                given.append(acts(found, giving))
            elif giving and not is_both_ways:
                is_both_ways = layout.could_be_directed(found)
        else:
            silent.append(str(label))
    if not periods:
        raise _nothing_left(table)
    table.warnings += _unused_options(table, layout, clock)
    if silent:
        message = f"Periods with rows but no pair were left out: {', '.join(silent[:12])}."
        if efforts:
            message += " Their effort counts with the nearest later period, or else with the last."
        table.warnings.append(message)

    used = np.logical_or.reduce([pairs.present(len(ids.names)) for pairs in periods.values()])
    for column in columns.ids:
        used[ids.single(column)] = True
    used[ids.extra] = True
    names = [name for name, keep in zip(ids.names, used, strict=True) if keep]
    edges = [pairs.among(used).edges() for pairs in periods.values()]
    signal = MultiplexSignal(
        [index for index, _ in edges],
        [values for _, values in edges],
        node_names=names,
        level_names=level_names,
        periods=list(periods),
    )
    if efforts:
        levels = list(range(len(level_names)))
        entries, records = _by_kept_period(efforts, len(periods), layout.effort_rule)
        effort = Effort(layout.effort_rule, levels, layout.measured_levels(), entries, records)
        signal = signal.with_effort_by_source([effort.renumbered(np.cumsum(used) - 1)])
    if layout.is_directed:
        signal = signal.with_direction(Direction(giving, given).renumbered(np.cumsum(used) - 1))
    signal = signal.with_timeline(clock.timeline(signal.periods))
    summary = _summary(table, layout, signal, ids.doubtful(names), clock)
    if giving and not layout.is_directed:
        summary["unused_direction"] = [level_names[h] for h in giving if is_both_ways]
    if layout.is_directed and isinstance(giver := getattr(layout, "a", None), str):
        summary["giver"] = giver
    if times.orders or times.undecided:
        summary["date_order"] = " and ".join(sorted(times.orders)) or "either"
    if came_or_left:
        summary["partial_periods"] = came_or_left
    signal = signal.with_design(design_in(summary, signal.periods, signal.node_names))
    signal.summary = summary
    return signal, times.undecided


def _by_kept_period(
    efforts: list[_Watched], num_periods: int, rule: Rule
) -> tuple[list[np.ndarray], list[np.ndarray] | None]:
    """The entries and the records of an ``Effort``.

    Watching that found nobody together is effort too. Without it, short periods raise an index.
    """
    entries: list[list[np.ndarray]] = [[] for _ in range(num_periods)]
    records: list[list[np.ndarray]] = [[] for _ in range(num_periods)]
    for one in efforts:
        position = min(one.position, num_periods - 1)
        entries[position].append(one.entries)
        if one.records is not None:
            records[position].append(one.records)
    joined = list(map(_counted_on if rule == "fixes" else np.hstack, entries))
    if not any(records):
        return joined, None
    return joined, list(map(_counted_on if rule == "sightings" else np.hstack, records))


def _counted_on(periods: list[np.ndarray]) -> np.ndarray:
    """Several periods' entries as one's. Below its nodes, each numbers ticks or groups from 0."""
    first = np.zeros((len(periods[0]), 1), dtype=periods[0].dtype)
    shifted = []
    for entries in periods:
        shifted.append(entries + first)
        first[1:, 0] = shifted[-1][1:].max(axis=1) + 1
    return np.hstack(shifted)


def _unused_options(table: Table, layout: Layout, clock: Clock) -> list[str]:
    unused = {
        "where time is not cut into bins": {
            "origin": layout.origin is not None and not clock.has_used_origin
        },
        "where no column holds numbers": {
            "decimal": bool(layout.decimal) and not table.has_read_numbers
        },
        "where a cell holds one ID": {
            "id_separator": bool(layout.id_separator) and not layout.splits_ids
        },
    }
    return [text for where, given in unused.items() for text in without_effect(where, **given)]


def _summary(
    table: Table,
    layout: Layout,
    signal: MultiplexSignal,
    doubts: dict[str, Oddity],
    clock: Clock,
) -> Summary:
    about_ids = gathered(
        Finding(doubt.kind, name, f"ID {name!r} " + doubt.why + ".")
        for name, doubt in doubts.items()
    )
    summary: Summary = {
        "layout": layout.name,
        "files": table.files,
        "rows_read": table.rows_read,
        "rows_used": table.rows_used,
        "set_aside": table.rows_set_aside,
        "entries_set_aside": table.entries_set_aside,
        "periods": signal.periods,
        "period": clock.period_unit,
        "individuals": signal.num_nodes,
        "levels": level_totals(signal.edge_weights, signal.level_names),
        "doubtful_ids": {name: doubt.why for name, doubt in doubts.items()},
        "warnings": concerning("input", table.warnings) + concerning("individuals", about_ids),
    }
    if layout.occasion in ("day", "week", "month", "year"):
        summary["occasion"] = str(layout.occasion)
    if table.remarks:
        summary["remarks"] = table.remarks
    if inherited := inherited_options(layout):
        summary["reading"] = inherited
    if isinstance(layout.period, list | tuple):
        summary["period_order"] = signal.timeline().order
    return summary


def _nothing_left(table: Table) -> InputError:
    reasons = "; ".join(f"{why}: {e['count']:,}" for why, e in table.rows_set_aside.items())
    names = ", ".join(info["name"] for info in table.files[:5])
    message = f"{names}: no pair of individuals is observed in {table.rows_read:,} data rows."
    if reasons:
        message += f" Rows set aside: {reasons}."
    return InputError(joined(" ", [message, *table.warnings[:3]]))


def _same(one: MultiplexSignal, other: MultiplexSignal) -> bool:
    arrays = ([*s.edge_indices, *s.edge_weights] for s in (one, other))
    return one.periods == other.periods and all(map(np.array_equal, *arrays))
