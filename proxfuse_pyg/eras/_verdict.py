"""The breaks of a study, and whether it could have shown one."""

from functools import cache
from itertools import pairwise

import numpy as np

from ._agreement import agreement
from ._breaks import Break, Regression, at_given, search
from ._events import Event
from ._levels import LevelCounts, tested_levels
from ._recording import has_another_mix, was_ticked_off
from ._series import Series

MOST_STRETCHES = 12
_LEAST_OF_A_HALF = 0.25


class Verdict:
    """The test, on a study and on copies of it in which a division has been planted.

    Attributes:
        breaks: Those that were found, or else all that were given.
        is_too_short: Whether too few periods can be compared for any test.
    """

    def __init__(
        self, series: Series, given: list[int] | None, alpha: float, least_change: float
    ) -> None:
        self._series, self._given = series, given
        self._alpha, self._least_change = alpha, least_change
        self._levels = tested_levels(series)
        breaks, self.is_too_short = self._breaks_in(self._levels, MOST_STRETCHES)
        self.breaks = _confirmed(series, breaks)
        if given is None:
            self.breaks = [one for one in self.breaks if one.p <= alpha]

    def can_tell(self, happened: list[Event]) -> bool:
        """To find nothing means something only if a plain division would have been found."""
        unchanged = [one.position for one in self.breaks if not one.p <= self._alpha]
        if self.is_too_short or (self.breaks and not unchanged):
            return not self.is_too_short

        start = unchanged[0] if unchanged else len(self._series) // 2
        divided = _divided_from(self._levels, _halves(self._series, happened), start)
        planted, _ = self._breaks_in(divided, 1)
        if unchanged:
            planted = [one for one in planted if one.position == start]
        return any(one.p <= self._alpha for one in planted)

    def _breaks_in(self, levels: list[LevelCounts], most: int) -> tuple[list[Break], bool]:
        found = agreement(levels, len(self._series), self._series.num_nodes)
        times = self._series.times
        is_too_short = not Regression(found, times, []).can_test
        if self._given is not None:
            return at_given(found, times, self._given), is_too_short
        return search(found, times, self._alpha, self._least_change, most), is_too_short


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


def _divided_from(levels: list[LevelCounts], half: np.ndarray, start: int) -> list[LevelCounts]:
    """Without the later meetings between two halves."""
    n = len(half)
    return [one.without(half[one.keys // n] != half[one.keys % n], start) for one in levels]


def _halves(series: Series, happened: list[Event]) -> np.ndarray:
    """``[n]``: two halves that were seen alike, unless the study may have divided of itself.

    Then they are its own sides. A second division across those would show more than either alone.
    """
    seen = series.seen(range(len(series)))
    half = np.argsort(np.argsort(seen, kind="stable")) % 2
    number = {name: node for node, name in enumerate(series.signal.node_names)}
    for event in happened:
        is_even = min(event.sizes) >= _LEAST_OF_A_HALF * sum(event.sizes)
        if event.kind != "regrouped" and not (event.is_sure or event.is_of_a_part) and is_even:
            for k, side in enumerate(event.sides):
                half[[number[name] for name in side.members]] = k % 2
    return half
