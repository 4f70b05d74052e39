"""Signs that positions do not mean what they are taken to mean."""

import numpy as np

from .._notes import Doubt, option, passing
from ..periods import DAY
from ..tables import Table

VISIBLE = "visible"
_ENOUGH_FIXES, _OTHER_HOURS = 100, 0.35
_EDGE = 0.1
"""The last part of a tick, in which a fix is probably meant for the next one."""


def warn_of_outliers(table: Table) -> None:
    is_hidden = table.apply(VISIBLE, lambda cell: cell.lower() in ("false", "0"))
    problem = (
        "marks an outlier in Movebank's files, but the fix was used. To leave such fixes out, "
    )
    table.warn(VISIBLE, is_hidden, problem + passing("where", {VISIBLE: "true"}))


def warn_of_radians(table: Table, column: str, lon: np.ndarray, lat: np.ndarray) -> None:
    if np.abs(lon).max() <= 2 * np.pi and np.abs(lat).max() <= np.pi / 2:
        problem = (
            "and all other coordinates are small enough to be radians, but were read as degrees"
        )
        table.warn(column, np.arange(len(table)) == 0, problem)


def warn_of_ticks(
    table: Table, column: str, times: np.ndarray, starts: np.ndarray, tick: float, is_date: bool
) -> None:
    """``starts`` holds the start of each fix's tick."""
    for size, unit in (
        [(86400, "days"), (60, "minutes"), (1, "seconds")] if is_date else [(1, "numbers")]
    ):
        if tick < size and not (times % size).any():
            problem = f"and all other times are whole {unit}, so the tick is finer than the times"
            if unit == "days":
                problem += ". If the clock time has a column of its own, name both: "
                problem += option("time", ("date", "clock"))
            table.warn(column, np.arange(len(table)) == 0, problem)
            return
    is_late = times - starts > (1 - _EDGE) * tick
    # By chance a tenth would be. This asks for far more, and for more than a stray fix.
    if is_late.sum() > 1 and is_late.mean() > 3 * _EDGE:
        problem = (
            "falls just before the edge of a tick, apart from fixes just after it. To put each "
        )
        table.warn(
            column,
            is_late,
            problem + "fix in the nearest tick, " + passing("nearest_tick", True),
        )


def warn_of_schedules(table: Table, column: str, node: np.ndarray, times: np.ndarray) -> None:
    """Every shared tick counts alike, although animals may be closer at night than by day."""
    quarter = (times // (DAY / 4) % 4).astype(np.int64)
    fixes = np.bincount(4 * node + quarter, minlength=4 * (node.max() + 1)).reshape(-1, 4)
    own = fixes / fixes.sum(axis=1, keepdims=True).clip(min=1)
    is_judged = fixes.sum(axis=1) >= _ENOUGH_FIXES
    if np.ptp(times) < 3 * DAY or not is_judged.any():
        return
    apart = np.abs(own - own[fixes.sum(axis=1).argmax()]).sum(axis=1) / 2
    problem = Doubt(
        "has its fixes at other times of day than the individual that has most. If animals gather "
        "at some hours, those that are fixed then will seem to like each other. Keep only the "
        "hours that all have"
    )
    table.warn(column, (is_judged & (apart > _OTHER_HOURS))[node], problem)


def warn_of_spread(
    table: Table,
    column: str,
    points: np.ndarray,
    order: np.ndarray,
    starts: np.ndarray,
    reach: float,
) -> None:
    """``order`` sorts the fixes so that those which are averaged start at ``starts``."""
    ordered = points[order]
    extent = np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)
    is_spread = np.zeros(len(table), dtype=bool)
    is_spread[order[starts[extent.max(axis=1) > reach]]] = True
    problem = (
        f"has fixes within one tick that lie more than {reach:g} apart, and they were averaged"
    )
    table.warn(
        column, is_spread, f"{problem}. Use a shorter tick, or for fixed stations the groups layout"
    )
