"""The breaks of a study, and whether it could have shown one."""

import numpy as np

from ._agreement import agreement
from ._breaks import Break, Regression, at_given, search
from ._levels import LevelCounts, tested_levels
from ._series import Series

MOST_STRETCHES = 12


def tested(
    series: Series,
    given: list[int] | None,
    gaps: dict[int, list[range]],
    alpha: float,
    least_change: float,
) -> tuple[list[Break], bool, bool]:
    """The breaks, whether the study is too short for any test, and whether it can tell.

    ``gaps`` are the runs of periods in which a level was not recorded.
    """

    def breaks_in(levels: list[LevelCounts], most: int) -> tuple[list[Break], bool]:
        found, times = agreement(levels, len(series), series.num_nodes), series.times
        is_too_short = not Regression(found, times, []).can_test
        if given is not None:
            return at_given(found, times, given), is_too_short
        return search(found, times, alpha, least_change, most), is_too_short

    levels = tested_levels(series)
    breaks, is_too_short = breaks_in(levels, MOST_STRETCHES)
    breaks = _confirmed(series, breaks, gaps)
    if given is None:
        breaks = [one for one in breaks if one.p <= alpha]
    has_changed = [one.p <= alpha for one in breaks]
    if is_too_short or (breaks and all(has_changed)):
        return breaks, is_too_short, not is_too_short

    # To find nothing means something only if a plain division would have been found.
    start = given[has_changed.index(False)] if given else len(series) // 2
    planted, _ = breaks_in(_divided_from(series, levels, start), 1)
    if given:
        planted = [one for one in planted if one.position == start]
    return breaks, False, any(one.p <= alpha for one in planted)


def _confirmed(series: Series, breaks: list[Break], gaps: dict[int, list[range]]) -> list[Break]:
    """A new level may take its observations from an old one, whose pairs then seem to change.

    So where a level starts or stops, a break must also show in the sum of the levels.
    """
    ends = {end for runs in gaps.values() for run in runs for end in (run.start, run.stop)}
    doubted = {end + step for end in ends - {0, len(series)} for step in (-1, 0, 1)}
    if not any(one.position in doubted for one in breaks):
        return breaks
    of_sum = agreement(tested_levels(series, added_up=True), len(series), series.num_nodes)
    again = at_given(of_sum, series.times, [one.position for one in breaks])
    return [
        one._replace(p=float(np.maximum(one.p, other.p))) if one.position in doubted else one
        for one, other in zip(breaks, again, strict=True)
    ]


def _divided_from(series: Series, levels: list[LevelCounts], start: int) -> list[LevelCounts]:
    """Without the later meetings between two halves that were seen alike."""
    n, seen = series.num_nodes, series.seen(range(len(series)))
    half = np.argsort(np.argsort(seen, kind="stable")) % 2
    return [one.without(half[one.keys // n] != half[one.keys % n], start) for one in levels]
