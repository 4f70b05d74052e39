"""A reader's summary in words."""

from itertools import groupby
from typing import Any


def describe_files(summary: dict[str, Any]) -> list[str]:
    lines = []
    for file in summary["files"]:
        facts = [file[key] for key in ("format", "encoding", "separator") if key in file]
        if "header_line" in file:
            facts.append(f"header on line {file['header_line']}")
        lines.append(f"{file['name']}: {', '.join(facts)}, {file['rows']:,} rows")
    return lines


def describe_size(summary: dict[str, Any]) -> str:
    periods = summary["periods"]
    span = f"{len(periods):,} periods, {periods[0]} to {periods[-1]}" if periods else "no period"
    if len(periods) == 1:
        span = f"one period, {periods[0]}"
    size = f"{summary['individuals']:,} individuals in {span}"
    if summary.get("is_part"):
        return f"A part of a longer study: {size}. The rows counted are those of the whole."
    return f"Used {summary['rows_used']:,} of {summary['rows_read']:,} rows: {size}."


def describe_set_aside(summary: dict[str, Any]) -> list[str]:
    lines = []
    for key, units in [("set_aside", ("row", "rows")), ("entries_set_aside", ("entry", "entries"))]:
        for reason, entry in summary[key].items():
            where = "; ".join(
                f"{file} " * (len(summary["files"]) > 1)
                + f"line {', '.join(str(place['line']) for place in places)}"
                for file, places in groupby(entry["first"], lambda place: place["file"])
            )
            unit = units[entry["count"] > 1]
            lines.append(f"Set aside {entry['count']:,} {unit}: {reason} (first at {where})")
    return lines


def amount(total: float) -> str:
    """A count, or a total such as minutes to two decimals."""
    return f"{total:.2g}" if 0 < total < 0.1 else f"{total:,.2f}".rstrip("0").rstrip(".")


def describe_reading(summary: dict[str, Any]) -> str:
    """The size of what was read, what was set aside, and the warnings."""
    warnings = [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join([describe_size(summary), *describe_set_aside(summary), *warnings])


def describe(summary: dict[str, Any]) -> str:
    """All that a reader understood."""
    width = max(len(level["name"]) for level in summary["levels"]) + 2
    table = [f"  {'level':<{width + 3}} {'raw':>12} {'repeats':>12}"] + [
        f"  {number:>2} {level['name']:<{width}} "
        f"{amount(level['raw']):>12} {amount(level['repeats']):>12}"
        for number, level in enumerate(summary["levels"], 1)
    ]
    warnings = [f"Warning: {warning}" for warning in summary["warnings"]]
    lines = [*describe_files(summary), describe_size(summary), *table]
    return "\n".join([*lines, *describe_set_aside(summary), *warnings])
