"""The field's association indices: how often two were together, out of the chances they had."""

import warnings
from collections.abc import Iterator
from typing import Literal, get_args

import numpy as np
import pandas as pd

from .._arrays import distinct, locate
from .._checks import InputError, InputWarning, check_choice
from .._notes import option
from .._types import Label
from ..opportunity import Present, SamplingEffort, levels_from
from ..signal import MultiplexSignal, Pairs, SignalLike, as_signal
from ..significance import can_list_all_pairs
from ._effort_fit import EffortFit

Index = Literal["simple_ratio", "half_weight"]


def association_index(
    signal: SignalLike,
    *,
    level: Label = None,
    by_period: bool = False,
    index: Index = "simple_ratio",
    present: Present = "overlap",
) -> pd.DataFrame:
    """Each pair's share of its chances on which it was together.

    With ``e`` an individual's effort, the chances are ``e_a + e_b`` for focal scans, ``e_a + e_b -
    together`` for groups, and for positions the ticks in which both have a fix. Repeats count, and
    both numbers are summed over the periods in which both individuals are present. In focal
    scans, only the levels that involve the focal count: two of its neighbours were not watched.

    Args:
        signal: A signal that knows its effort, from its reader or from ``with_effort``.
        level: The name of a level, to count it and the closer ones of the same source. By default
            all levels of the first source that has effort.
        by_period: Whether to give a row for each period, with a column ``period``.
        index: ``"simple_ratio"``, or ``"half_weight"``, for which a chance with only one of the two
            seen counts half.
        present: When an individual counts as present. With ``"overlap"``, from the period of its
            first sighting to that of its last, so that a pair has no chances before a birth or
            after a death. With ``"always"``, throughout, as in asnipe. With ``"seen"``, only in the
            periods in which it was seen or watched, so that short periods raise every index.

    Returns:
        A table of ``a``, ``b``, ``together``, ``chances`` and ``index``, for each pair that had a
        chance. Past 15 million pairs, only those that were ever together are listed. If a pair
        has more observations than chances, as with seconds for each hour of effort, the values
        are rates and no shares. A warning says so, and so does a further column, ``is_rate``.

    References:
        Cairns and Schwager (1987), *A comparison of association indices*.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"seen": ["ka, lu", "ka", "lu", "ka, lu"]})
        >>> pf.association_index(pf.read_groups(rows, members="seen")).values.tolist()
        [['ka', 'lu', 2.0, 4.0, 0.5]]
    """
    check_choice("index", index, get_args(Index))
    check_choice("present", present, get_args(Present))
    table, notes = indices_with_notes(as_signal(signal), level, by_period, index, present)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return table


def indices_with_notes(
    signal: MultiplexSignal,
    level: Label = None,
    by_period: bool = False,
    index: Index = "simple_ratio",
    present: Present = "overlap",
) -> tuple[pd.DataFrame, list[str]]:
    """:func:`association_index`, and its warnings as text."""
    signal = signal.counted()
    effort, levels = levels_from(signal, level)
    if effort is None:
        raise InputError(
            "An index needs to know how much each individual was watched, and "
            f"{'this signal' if level is None else f'the level {level!r}'} does not. Say so with "
            + option("effort", ..., python="signal.with_effort(amounts, kind)")
            + "."
        )
    a, b = _listed_pairs(signal)
    names = pd.Index(signal.node_names, tupleize_cols=False)

    sampling = SamplingEffort(signal, effort, present)
    fit = EffortFit.of(sampling, levels)

    def table(together: np.ndarray, chances: np.ndarray) -> pd.DataFrame:
        if by_period and not fit.is_rate:
            chances = np.maximum(chances, together)
        rows = np.flatnonzero(chances)
        found = {"together": together[rows], "chances": chances[rows]}
        found["index"] = together[rows] / chances[rows]
        made = pd.DataFrame({"a": names.take(a[rows]), "b": names.take(b[rows]), **found})
        return made.assign(is_rate=True) if fit.is_rate else made

    counts = _counts(sampling, levels, a, b, index, fit.is_rate)
    if not by_period:
        return table(*sum(counts, np.zeros((2, len(a))))), fit.notes
    tables = [table(*found) for found in counts]
    periods = pd.Index(signal.periods, tupleize_cols=False).repeat(list(map(len, tables)))
    joined = pd.concat(tables, ignore_index=True)
    joined.insert(0, "period", periods)
    return joined, fit.notes


def _listed_pairs(signal: MultiplexSignal) -> tuple[np.ndarray, np.ndarray]:
    n, graph = signal.num_nodes, signal.graph_of_nodes()
    if not can_list_all_pairs(n):
        keys = [signal.pairs_at(t).keys(n) for t in range(len(signal))]
        return np.divmod(distinct(np.concatenate(keys)), n)
    a, b = np.triu_indices(n, 1)
    return a[graph[a] == graph[b]], b[graph[a] == graph[b]]


def _counts(
    sampling: SamplingEffort,
    levels: list[int],
    a: np.ndarray,
    b: np.ndarray,
    index: Index,
    is_rate: bool,
) -> Iterator[np.ndarray]:
    """For each period, ``[2, pairs]``: the times together, and the chances."""
    n = sampling.signal.num_nodes
    for t in range(len(sampling.signal)):
        seen = sampling.watched(t, levels)
        together = np.zeros(len(a))
        together[locate(a * n + b, seen.keys(n))[1]] = seen.values
        # In another unit than the effort, a count cannot be added to it or taken from it.
        joint = together * (not is_rate)
        if index == "simple_ratio":
            chances = sampling.chances(t, Pairs(a, b, joint))
        else:
            # A joint sighting is in both efforts, and a joint scan only in that of its focal.
            amounts, is_present = sampling.amounts[t], sampling.is_present[t]
            chances = (amounts[a] + amounts[b] + joint * (sampling.rule == "focal")) / 2
            chances *= is_present[a] & is_present[b]
        yield np.stack([together, chances])
