"""Two ordinary things that can lie behind a break: other watching, and one individual's move."""

from collections.abc import Iterator

import numpy as np

from .._arrays import quotient
from .._notes import Doubt
from ..signal import Pairs
from ._series import Series

_LONG_GAP = 3.5
"""In usual spacings. A weekend among days is 3."""
_SHIFTED = 0.25
"""The share of the watching that must have gone to other individuals."""
_MOSTLY_ONE, _TIMES_ITS_SHARE = 0.5, 3


def about_watching(series: Series, breaks: list[tuple[range, range]]) -> Iterator[str]:
    """One note on the breaks from which others were watched. Each is its era before and after."""
    dates = [
        series.when(after.start)
        for before, after in breaks
        if _shift(_watched(series, before), _watched(series, after)) >= _SHIFTED
    ]
    if dates:
        yield Doubt(
            f"Who was watched or seen most also changed {' and '.join(dates)}. The test allows "
            "for that, but not wholly where it changes whose company can be seen."
        )


def about_a_long_gap(series: Series, breaks: list[int]) -> Iterator[str]:
    """The test allows for drift in real time, which across many periods can explain any change."""
    lengths = np.diff(series.times, prepend=series.times[0])
    lengths[breaks] = 0
    if lengths.max() > _LONG_GAP:
        start = series.starts[lengths.argmax()]
        before, after = series.timeline.names[start - 1 : start + 1]
        yield Doubt(
            f"Nothing was observed between {before} and {after}. A change in that gap can pass for "
            "slow drift, and may have been missed."
        )


def about_one_individual(series: Series, before: range, after: range) -> Iterator[str]:
    """A note on the break between two eras, if most of the change is one individual's."""
    when = series.when(after.start)
    shares = _shares_of_change(series, before, after)
    seen = series.seen([*before, *after])
    # One who was followed most has most of any change.
    is_one = shares.max() >= max(
        _MOSTLY_ONE, _TIMES_ITS_SHARE * 2 * seen[shares.argmax()] / seen.sum()
    )
    if is_one:
        name = series.signal.node_names[shares.argmax()]
        yield Doubt(f"Most of the change {when} is in the partners of one individual, {name!r}.")


def _watched(series: Series, era: range) -> np.ndarray:
    """``[n]`` each one's effort, or else its observations, and NaN for one who was not there."""
    seen = series.seen(era)
    amounts = seen
    for effort in series.signal.effort_by_source()[:1]:
        periods = range(series.starts[era.start], series.starts[era.stop])
        amounts = np.sum([effort.amounts(t, series.num_nodes) for t in periods], axis=0)
    # For each period in which it was there, so that a short life is not taken for little watching.
    there = np.sum([series.expectations[t].strength > 0 for t in era], axis=0)
    return np.where(seen > 0, quotient(amounts, there), np.nan)


def _shift(before: np.ndarray, after: np.ndarray) -> float:
    """Among those who were there in both."""
    both = ~np.isnan(before + after)
    shares = [values[both] / (values[both].sum() or 1) for values in (before, after)]
    return float(np.abs(shares[0] - shares[1]).sum() / 2)


def _shares_of_change(series: Series, before: range, after: range) -> np.ndarray:
    """``[n]``: how much of the chi-square of the pairs' changes is in each individual's pairs."""
    n, keys = series.num_nodes, series.keys
    a, b = np.divmod(keys, n)
    observed, expected = np.zeros((2, 2, len(keys)))
    for k, era in enumerate((before, after)):
        for t in era:
            pairs = series.periods[t]
            observed[k, np.searchsorted(keys, pairs.keys(n))] += pairs.values
            expected[k] += series.expectations[t].of(a, b)
    share, total = quotient(expected[1], expected.sum(axis=0)), observed.sum(axis=0)
    squares = quotient((observed[1] - total * share) ** 2, total * share * (1 - share))
    return Pairs(a, b, squares).strength(n) / (squares.sum() or 1)
