"""Changes in what was recorded: a level that starts or stops, and counts that were only ticks."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._arrays import quotient, run_starts
from .._html import in_words
from ._series import Series

_SURELY_MISSING = 15
"""A level that would have had so many edges in some periods, and has none, was not recorded."""
_STRAYS = 0.05
"""So small a part of its usual share of the edges is as good as none."""
_OTHER_MIX, _MOSTLY_SINGLE = 0.1, 0.7
_GAPS_NAMED = 3


def has_another_mix(series: Series, before: range, after: range) -> bool:
    """Whether the levels' shares of the edges differ between two runs of periods."""
    edges = np.array([series.edges[span].sum(axis=0) for span in (before, after)])
    shares = edges / edges.sum(axis=1, keepdims=True).clip(min=1)
    is_new = (shares.min(axis=0) < _STRAYS * shares.max(axis=0)) & (
        edges.max(axis=0) >= _SURELY_MISSING
    )
    return bool(is_new.any() or np.abs(shares[0] - shares[1]).sum() / 2 >= _OTHER_MIX)


def was_ticked_off(series: Series, before: range, after: range) -> bool:
    """Whether one run has only whether a pair was seen, and the other how often."""
    counts = [np.concatenate([series.periods[t].values for t in span]) for span in (before, after)]
    single = [np.mean(x == x.min()) for x in counts if len(x) >= _SURELY_MISSING]
    return len(single) == 2 and max(single) == 1 and min(single) < _MOSTLY_SINGLE


def about_unrecorded(series: Series) -> Iterator[str]:
    """The levels of one source start and stop together, and are named together."""
    levels_of: dict[tuple[range, ...], list[int]] = {}
    for level in np.flatnonzero(series.edges.any(axis=0)).tolist():
        if runs := _unrecorded(series.edges, level):
            levels_of.setdefault(runs, []).append(level)
    sentences = []
    for runs, levels in levels_of.items():
        has_strays = any(series.edges[run][:, levels].any() for run in runs)
        names = in_words([f"“{series.signal.level_names[level]}”" for level in levels])
        times = [_during(series, run) for run in runs[:_GAPS_NAMED]]
        if len(runs) > _GAPS_NAMED:
            times.append("at other times")
        amount = "Hardly anything" if has_strays else "Nothing"
        sentences.append(f"{amount} was recorded at {names} {in_words(times)}.")
    if sentences:
        yield " ".join([*sentences, "The test for breaks compares each level only with itself."])


def _unrecorded(edges: np.ndarray, level: int) -> tuple[range, ...]:
    """The runs of periods in which a level clearly was not recorded."""
    own, at_any = edges[:, level], edges.sum(axis=1)
    share = quotient(own, at_any)
    is_seen = share > _STRAYS * np.average(share, weights=own)
    expected = at_any * own[is_seen].sum() / at_any[is_seen].sum()
    runs = [range(*ends) for ends in pairwise([*run_starts(is_seen), len(edges)])]
    return tuple(x for x in runs if not is_seen[x.start] and expected[x].sum() >= _SURELY_MISSING)


def _during(series: Series, run: range) -> str:
    names = series.timeline.names
    start, stop = series.starts[run.start], series.starts[run.stop]
    if run.start == 0:
        return f"before {names[stop]}"
    if run.stop == len(series):
        return f"after {names[start - 1]}"
    return (
        f"in {names[start]}" if stop - start == 1 else f"from {names[start]} to {names[stop - 1]}"
    )
