"""The breaks of a study, and whether it could have shown one."""

from functools import cache
from itertools import pairwise

import numpy as np

from ._agreement import agreement
from ._breaks import Break, Regression, at_given, search
from ._levels import LevelCounts, tested_levels
from ._recording import has_another_mix, was_ticked_off
from ._series import Series

MOST_STRETCHES = 12


def tested(
    series: Series,
    given: list[int] | None,
    alpha: float,
    least_change: float,
) -> tuple[list[Break], bool, bool]:
    """The breaks, whether the study is too short for any test, and whether it can tell."""

    def breaks_in(levels: list[LevelCounts], most: int) -> tuple[list[Break], bool]:
        found, times = agreement(levels, len(series), series.num_nodes), series.times
        is_too_short = not Regression(found, times, []).can_test
        if given is not None:
            return at_given(found, times, given), is_too_short
        return search(found, times, alpha, least_change, most), is_too_short

    levels = tested_levels(series)
    breaks, is_too_short = breaks_in(levels, MOST_STRETCHES)
    breaks = _confirmed(series, breaks)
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


def _confirmed(series: Series, breaks: list[Break]) -> list[Break]:
    """Where the recording changed, a break must also show in what both sides have in common.

    A new level may take its observations from an old one, which leaves their sum as it was. And
    where one side has no counts, both still have whether a pair was seen.
    """
    cuts, found = [one.position for one in breaks], []
    spans = [range(*ends) for ends in pairwise([0, *cuts, len(series)])]

    @cache
    def again(as_ticks: bool) -> list[Break]:
        (whole,) = tested_levels(series, added_up=True)
        if as_ticks:
            whole = whole._replace(counts=np.sign(whole.counts))
        return at_given(agreement([whole], len(series), series.num_nodes), series.times, cuts)

    for k, (one, sides) in enumerate(zip(breaks, pairwise(spans), strict=True)):
        as_ticks = was_ticked_off(series, *sides)
        if as_ticks or has_another_mix(series, *sides):
            one = one._replace(p=float(np.maximum(one.p, again(as_ticks)[k].p)))
        found.append(one)
    return found


def _divided_from(series: Series, levels: list[LevelCounts], start: int) -> list[LevelCounts]:
    """Without the later meetings between two halves that were seen alike."""
    n, seen = series.num_nodes, series.seen(range(len(series)))
    half = np.argsort(np.argsort(seen, kind="stable")) % 2
    return [one.without(half[one.keys // n] != half[one.keys % n], start) for one in levels]
