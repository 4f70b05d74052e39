"""The totals in a signal's summary, and what else can be taken from one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .._spelling import fold
from .._types import Label, LevelTotals, Summary
from ..periods import MONTHS_IN, Timeline
from ._design import Design


def level_totals(
    edge_weights: Iterable[np.ndarray], level_names: Sequence[Label]
) -> list[LevelTotals]:
    """Raw counts and repeats at each level, with each pair counted once."""
    totals = np.zeros((len(level_names), 2))
    for values in edge_weights:
        found = values.sum(axis=0, dtype=np.float64).reshape(len(level_names), -1) / 2
        totals[:, : found.shape[1]] += found
    return [
        {"name": name, "raw": _plain(raw), "repeats": _plain(repeats)}
        for name, (raw, repeats) in zip(level_names, totals.tolist(), strict=True)
    ]


def _plain(total: float) -> float:
    """Without the rounding error of the sum, so that 1.1 + 2.2 + 0.1 is 3.4."""
    return int(total) if total.is_integer() else float(f"{total:.12g}")


def timeline_in(summary: Summary, periods: list[Label]) -> Timeline:
    """That of a signal which was stored before it had one."""
    unit = summary.get("period")
    if unit is None:
        timeline = Timeline.of_labels(periods)
    elif unit in MONTHS_IN:
        timeline = Timeline.of_labels(periods, "dates", unit)
    else:
        amount, _, seconds = unit.partition(" ")
        timeline = Timeline.of_labels(periods, "dates" if seconds else "numbers", float(amount))
    is_part = summary.get("is_part") or len(summary.get("periods", periods)) != len(periods)
    return replace(timeline, order=summary.get("period_order", []), is_part=is_part)


def design_in(summary: Summary, periods: list[Label], node_names: list[Label]) -> Design:
    """That of a signal which was stored before it had one, or which has just been read."""
    # Of several sources, the largest tells best when somebody came or left.
    source = max(summary.get("sources", [summary]), key=lambda one: one.get("rows_used", 0))
    number = {fold(str(name)): node for node, name in enumerate(node_names)}
    entries: dict[Label, list[tuple[int, float, float]]] = {period: [] for period in periods}
    for entry in source.get("partial_periods", []):
        node = number.get(fold(str(entry["id"])))
        if node is not None and entry["period"] in entries:
            entries[entry["period"]].append((node, entry["start"], entry["stop"]))
    arrays = [np.array(rows, dtype=float).reshape(-1, 3).T for rows in entries.values()]
    return Design(
        partial_periods=arrays,
        unused_direction=summary.get("unused_direction", []),
        num_rows=source.get("rows_used", 0),
        giver=summary.get("giver", ""),
        reading=summary.get("reading", {}),
        date_order=summary.get("date_order", ""),
    )


def before_records(design: Design, summary: Summary) -> Design:
    """The design of a signal which was stored before its effort had records."""
    layouts = {source.get("layout") for source in summary.get("sources", [summary])}
    sizes = [len(source.get("levels", [None])) for source in summary.get("sources", ())]
    first_levels = np.cumsum([0, *sizes])[:-1].tolist()
    return design._replace(
        lacks_records=bool(layouts & {"focal", "groups"}), first_levels=first_levels
    )
