"""A reader's summary in words."""

import numpy as np

from .._html import some
from .._notes import aside, joined, passing
from .._types import Summary
from ..signal import MultiplexSignal
from ..tables import places_text

_NAMED = 12
_SET_ASIDE = aside("Set aside ", "python", "command")  # The page has that as a heading.


def describe_files(summary: Summary) -> list[str]:
    lines = []
    for file in summary["files"]:
        facts = list(filter(None, [file["format"], file.get("encoding"), file.get("separator")]))
        if "header_line" in file:
            facts.append(f"header on line {file['header_line']}")
        lines.append(f"{file['name']}: {', '.join(facts)}, {file['rows']:,} rows")
    return lines


def describe_size(signal: MultiplexSignal) -> str:
    summary, timeline = signal.summary or {}, signal.timeline()
    names = timeline.names
    span = f"{len(names):,} periods, {names[0]} to {names[-1]}" if names else "no period"
    if len(names) == 1:
        span = "one period" if timeline.kind == "untimed" else f"one period, {names[0]}"
    size = f"{summary['individuals']:,} individuals in {span}"
    if summary.get("is_part"):
        return f"A part of a longer study: {size}. The rows counted are those of the whole."
    return f"Used {summary['rows_used']:,} of {summary['rows_read']:,} rows: {size}."


def describe_set_aside(summary: Summary) -> list[str]:
    lines = []
    kinds = [
        (summary["set_aside"], "row", "rows"),
        (summary["entries_set_aside"], "entry", "entries"),
    ]
    for log, one, several in kinds:
        for reason, entry in log.items():
            where = places_text(entry["first"], with_file=len(summary["files"]) > 1)
            unit = several if entry["count"] > 1 else one
            lines.append(_SET_ASIDE + f"{entry['count']:,} {unit}: {reason} (first at {where})")
    return lines


def describe_changes(summary: Summary) -> list[str]:
    """What was filled in, and what was set aside."""
    return [*summary.get("remarks", ()), *describe_set_aside(summary)]


def amount(total: float) -> str:
    """A count, or a total such as minutes to two decimals."""
    return f"{total:.2g}" if 0 < total < 0.1 else f"{total:,.2f}".rstrip("0").rstrip(".")


def describe_reading(signal: MultiplexSignal) -> str:
    """The size of what was read, what was set aside, and the warnings."""
    summary = signal.summary or {}
    warnings = ["Warning: " + warning for warning in summary["warnings"]]
    return joined("\n", [describe_size(signal), *describe_changes(summary), *warnings])


def _individuals(signal: MultiplexSignal) -> str:
    """A dozen from all through the list, among which a cage or an activity would stand out."""
    n = signal.num_nodes
    totals = np.sum([signal.pairs_at(t).strength(n) for t in range(len(signal))], axis=0)
    shown = np.unique(np.linspace(0, n - 1, _NAMED).round().astype(int))
    named = ", ".join(f"{signal.node_names[k]!r} ({amount(totals[k])})" for k in shown)
    which = f"The {n:,}" if len(shown) == n else f"{len(shown)} of the {n:,}"
    return f"{which} individuals, with their observations: {named}."


def _direction(signal: MultiplexSignal) -> list[str]:
    if (direction := signal.direction()) is not None:
        levels = [signal.level_names[h] for h in direction.levels]
        return [f"Who gave and who received is kept at {some(levels)}."]
    if "unused_direction" not in (signal.summary or {}):
        return []
    return [
        "If the file says who gave and who received, as in grooming or contests, "
        + passing("directed", True)
        + ". Ties count both directions, so in contests they would be opponents and not friends."
    ]


def describe(signal: MultiplexSignal) -> str:
    """All that a reader understood."""
    summary = signal.summary or {}
    width = max(len(str(level["name"])) for level in summary["levels"]) + 2
    table = [f"  {'level':<{width + 3}} {'raw':>12} {'repeats':>12}"] + [
        f"  {number:>2} {level['name']!s:<{width}} "
        f"{amount(level['raw']):>12} {amount(level['repeats']):>12}"
        for number, level in enumerate(summary["levels"], 1)
    ]
    warnings = ["Warning: " + warning for warning in summary["warnings"]]
    lines = [*describe_files(summary), describe_size(signal), _individuals(signal), *table]
    return joined("\n", [*lines, *_direction(signal), *describe_changes(summary), *warnings])
