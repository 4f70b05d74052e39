"""Joining signals from several sources into one, whose levels are theirs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import compress, pairwise
from numbers import Real

import numpy as np

from .._checks import InputError
from .._notes import concerning
from .._types import Label, SetAside, Summary
from ..periods import Timeline, form_of
from ..signal import (
    Design,
    Direction,
    Edges,
    Effort,
    MultiplexSignal,
    SignalLike,
    as_signal,
    level_totals,
)
from ..tables import cell_text, fold, natural_key, order_is_evident
from ._reading import raise_warnings


def stack_levels(signals: Iterable[SignalLike] | Mapping[str, SignalLike]) -> MultiplexSignal:
    """Join signals, such as one of scans and one of grooming bouts, into one with all their levels.

    Individuals are matched as a reader matches IDs, and periods by their labels. An
    :class:`InputWarning` says where a source has nothing in a period, or shares few individuals.

    Args:
        signals: In the order of their levels, farthest first. In a dict, each has a name. A
            source's only level is then called so, and others are told apart by it if need be.

    Returns:
        A signal of all their individuals and periods. Its ``summary`` adds theirs up, and keeps
        each under ``"sources"``.

    Raises:
        InputError: If their periods are of different kinds, such as years and months.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> scans = pd.DataFrame({"year": [2001], "seen": ["ka, lu, mo"]})
        >>> bouts = pd.DataFrame({"year": [2001], "giver": ["LU"], "taker": ["ka"]})
        >>> near = pf.read_groups(scans, time="year", members="seen")
        >>> pf.stack_levels([near, pf.read_pairs(bouts, time="year", a="giver", b="taker")])
        MultiplexSignal(periods=1, nodes=3, levels=2)
    """
    if hasattr(signals, "snapshot_count"):
        raise TypeError("stack_levels takes a list of signals")
    if isinstance(signals, Mapping):
        return _stacked(list(map(as_signal, signals.values())), list(signals))
    parts = list(map(as_signal, signals))
    return _stacked(parts, [None] * len(parts))


def joined_sources(parts: list[MultiplexSignal], titles: Sequence[Label]) -> MultiplexSignal:
    """The one source as it is, or else their stack. A title is a source's name, or ``None``."""
    return parts[0] if list(titles) == [None] else _stacked(parts, titles)


def _stacked(parts: list[MultiplexSignal], titles: Sequence[Label]) -> MultiplexSignal:
    if not parts:
        raise InputError("stack_levels needs at least one signal")
    if any(part.graph_of_nodes().any() for part in parts):
        raise InputError("A batch holds several populations. Stack each graph's own signals.")
    names, numbers = _match_nodes(parts)
    timeline = _match_periods([part.timeline() for part in parts])
    periods = timeline.labels
    indices, weights = zip(*(_stacked_edges(parts, numbers, p) for p in periods), strict=True)
    level_names = _level_names(parts, titles)
    signal = MultiplexSignal(indices, weights, node_names=names, level_names=level_names)
    signal = signal.with_timeline(timeline).with_design(
        _design(parts, numbers, periods, level_names)
    )
    signal = signal.with_effort_by_source(_efforts(parts, numbers, periods))
    signal = signal.with_direction(_direction(parts, numbers, periods))
    warnings = concerning("input", _warnings(parts, numbers, periods))
    summary = _summary(signal, [part.summary for part in parts], warnings)
    if any("unused_direction" in (part.summary or {}) for part in parts):
        summary["unused_direction"] = signal.design().unused_direction
    signal.summary = summary
    raise_warnings(warnings)
    return signal


def _stacked_edges(parts: list[MultiplexSignal], numbers: list[np.ndarray], period: Label) -> Edges:
    """A pair is listed once for each source that has it, and the signal sums its duplicates."""
    first_level = np.cumsum([0, *(part.num_levels for part in parts)])
    has_repeats = any(len(part.edge_value_shape) == 2 for part in parts)
    index, values = [], []
    for part, number, first in zip(parts, numbers, first_level, strict=False):
        if period in part.periods:
            a, b, counts = part.pairs_at(part.periods.index(period))
            counts = counts.reshape(len(a), part.num_levels, 2 if counts.ndim == 3 else 1)
            block = np.zeros((len(a), first_level[-1], 1 + has_repeats), dtype=counts.dtype)
            block[:, first : first + part.num_levels, : counts.shape[2]] = counts
            index.append(np.sort(number[np.stack([a, b])], axis=0))
            values.append(block if has_repeats else block[:, :, 0])
    return np.concatenate(index, axis=1), np.concatenate(values)


def _efforts(
    parts: list[MultiplexSignal], numbers: list[np.ndarray], periods: list[Label]
) -> Iterator[Effort]:
    """Each level keeps its own source's. A fused source's one level is no count, so it has none."""
    first_level = np.cumsum([0, *(part.num_levels for part in parts)]).tolist()
    for part, number, first in zip(parts, numbers, first_level, strict=False):
        for effort in part.effort_by_source() if part.counted() is part else ():
            position = {period: t for t, period in enumerate(part.periods)}
            yield effort.renumbered(number, first).in_periods(list(map(position.get, periods)))


def _direction(
    parts: list[MultiplexSignal], numbers: list[np.ndarray], periods: list[Label]
) -> Direction | None:
    """That of all sources that have one, and have not been fused."""
    levels: list[int] = []
    entries = {period: [np.zeros((4, 0))] for period in periods}
    first_level = np.cumsum([0, *(part.num_levels for part in parts)]).tolist()
    for part, number, first in zip(parts, numbers, first_level, strict=False):
        if (own := part.direction()) is not None and part.counted() is part:
            own = own.renumbered(number, first)
            levels += own.levels
            for period, acts in zip(part.periods, own.entries, strict=True):
                entries[period].append(acts)
    return Direction(levels, list(map(np.hstack, entries.values()))) if levels else None


def _design(
    parts: list[MultiplexSignal],
    numbers: list[np.ndarray],
    periods: list[Label],
    level_names: list[Label],
) -> Design:
    """The source with the most rows tells best when somebody came or left."""
    sizes = [part.design().num_rows for part in parts]
    largest = int(np.argmax(sizes))
    entries = parts[largest].design().renumbered(numbers[largest]).partial_periods
    own = dict(zip(parts[largest].periods, entries, strict=True))
    by_period = [own.get(period, np.zeros((3, 0))) for period in periods]
    design = Design.joined([part.design() for part in parts], by_period, sizes[largest])
    # Levels of one name have been told apart by their sources' numbers.
    is_unused = [x in part.design().unused_direction for part in parts for x in part.level_names]
    unused, first_levels, start = list(compress(level_names, is_unused)), list[int](), 0
    for part in parts:
        inner = part.design().first_levels if part.num_levels > 1 else ()
        first_levels += [start + level for level in inner or [0]]
        start += part.num_levels
    return design._replace(unused_direction=unused, first_levels=first_levels)


def _match_nodes(parts: list[MultiplexSignal]) -> tuple[list[Label], list[np.ndarray]]:
    """All names, in their first spelling, and each signal's nodes among them."""
    keys = [[fold(cell_text(name)) for name in part.node_names] for part in parts]
    spellings: dict[str, Label] = {}
    for number, (part, own) in enumerate(zip(parts, keys, strict=True), 1):
        if len(set(own)) < len(own):
            raise InputError(
                f"Source {number} has two nodes called {Counter(own).most_common(1)[0][0]!r}."
            )
        spellings = dict(zip(own, part.node_names, strict=True)) | spellings
    order = sorted(spellings, key=lambda key: _sort_key(spellings[key]))
    position = {key: i for i, key in enumerate(order)}
    numbers = [np.array([position[key] for key in own], dtype=np.int64) for own in keys]
    return [spellings[key] for key in order], numbers


def _sort_key(name: Label) -> tuple[float, str]:
    return (float(name), "") if isinstance(name, Real) else (np.inf, str(name))


def _match_periods(parts: list[Timeline]) -> Timeline:
    """The periods of all sources, in the order of time."""
    units = {(part.kind, part.unit) for part in parts if part.is_stated}
    forms = [set(map(form_of, part.labels)) for part in parts if len(part)]
    if len(units) > 1 or any(own.isdisjoint(forms[0]) for own in forms):
        shown = "; ".join(map(_about_periods, range(1, len(parts) + 1), parts))
        raise InputError(
            f"The periods are of different kinds ({shown}). Read all with one period.",
            option="period",
        )
    joined = Timeline.joined(parts)
    if np.isnan(joined.starts).any():
        return Timeline.of_labels(_merged_order(parts, joined.labels))
    if joined.is_stated and not joined.is_aligned():
        raise InputError(
            "The sources' periods start at different moments. Read all with one origin.",
            option="origin",
        )
    return joined.taken(np.argsort(joined.starts, kind="stable").tolist())


def _about_periods(number: int, part: Timeline) -> str:
    text = f"source {number}: {part.labels[:2]}"
    if not part.is_stated:
        return text
    if isinstance(part.unit, str):
        return f"{text} by {part.unit}"
    return f"{text} by {part.unit:.15g}{' s' if part.kind == 'dates' else ''}"


def _merged_order(parts: list[Timeline], labels: list[Label]) -> list[Label]:
    order: TopologicalSorter[Label] = TopologicalSorter(dict.fromkeys(labels, ()))
    for part in parts:
        for before, after in pairwise(_listed_order(part, labels)):
            order.add(after, before)
    try:
        return [label for label in order.static_order() if label in labels]
    except CycleError as error:
        raise InputError(
            f"The sources have these periods in different orders: {error.args[1]}"
        ) from None


def _listed_order(part: Timeline, labels: list[Label]) -> Sequence[Label]:
    """Its periods, with those between them that it lacks, where their order is known."""
    order: Sequence[Label] = part.order
    if not order and order_is_evident(list(map(str, labels))):
        order = sorted(labels, key=lambda label: natural_key(str(label)))
    follows_it = part.labels == [label for label in order if label in part.labels]
    return order if follows_it else part.labels


def _level_names(parts: list[MultiplexSignal], titles: Sequence[Label]) -> list[Label]:
    given = [title for title in titles if title is not None]
    if len(set(given)) < len(given):
        raise InputError(
            f"Two sources have the same name, among {given}. Rename one.", option="name"
        )
    own = [
        [title] if title is not None and part.num_levels == 1 else part.level_names
        for part, title in zip(parts, titles, strict=True)
    ]
    uses, found = Counter(name for names in own for name in names), list[Label]()
    for number, (names, title) in enumerate(zip(own, titles, strict=True), 1):
        source = title or f"source {number}"
        found += [x if uses[x] == 1 or x == title else f"{x} ({source})" for x in names]
    return found


def _warnings(
    parts: list[MultiplexSignal], numbers: list[np.ndarray], periods: list[Label]
) -> list[str]:
    found, uses = [], np.bincount(np.concatenate(numbers))
    for number, (part, own) in enumerate(zip(parts, numbers, strict=True), 1):
        filled = {p for p, index in zip(part.periods, part.edge_indices, strict=True) if index.size}
        if empty := [str(period) for period in periods if period not in filled]:
            found.append(
                f"Source {number} has nothing in {len(empty):,} of {len(periods):,} periods, so "
                f"its levels count as 0 there: {', '.join(empty[:12])}."
            )
        shared = int((uses[own] > 1).sum())
        if len(parts) > 1 and 2 * shared < min(len(own), len(uses) - len(own) + shared):
            found.append(
                f"Source {number} shares only {shared:,} of its {len(own):,} individuals with the "
                "others. Check that IDs are spelled alike."
            )
        series = [part.features, part.targets]
        if part.additional_feature_keys or any(len(s) and s[0] is not None for s in series):
            found.append(f"The features, targets and extras of source {number} were left out.")
    return found


def _summary(
    signal: MultiplexSignal, given: Sequence[Summary | None], warnings: list[str]
) -> Summary:
    sources = [summary or {} for summary in given]
    summary: Summary = {
        "layout": "stack",
        "files": [file for source in sources for file in source.get("files", ())],
        "rows_read": sum(source.get("rows_read", 0) for source in sources),
        "rows_used": sum(source.get("rows_used", 0) for source in sources),
        "set_aside": _added(source.get("set_aside", {}) for source in sources),
        "entries_set_aside": _added(source.get("entries_set_aside", {}) for source in sources),
        "periods": signal.periods,
        "period": next(filter(None, (source.get("period") for source in sources)), None),
        "individuals": signal.num_nodes,
        "levels": level_totals(signal.edge_weights, signal.level_names),
        "doubtful_ids": {
            k: v for source in sources for k, v in source.get("doubtful_ids", {}).items()
        },
        "warnings": [text for source in sources for text in source.get("warnings", ())] + warnings,
        "sources": sources,
    }
    if remarks := [text for source in sources for text in source.get("remarks", ())]:
        summary["remarks"] = remarks
    if reading := next(filter(None, (source.get("reading") for source in sources)), None):
        summary["reading"] = reading
    return summary


def _added(logs: Iterable[dict[str, SetAside]]) -> dict[str, SetAside]:
    total: dict[str, SetAside] = {}
    for log in logs:
        for reason, entry in log.items():
            before = total.get(reason, {"count": 0, "first": []})
            total[reason] = {
                "count": before["count"] + entry["count"],
                "first": before["first"] + entry["first"],
            }
    return total
