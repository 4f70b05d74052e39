"""The field's association indices: how often two were together, out of the chances they had."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from .._arrays import distinct, locate
from .._checks import InputError, check_choice
from .._types import Label
from ..signal import Effort, MultiplexSignal, Pairs, SignalLike, as_signal, by_level
from ..significance import can_list_all_pairs

Index = Literal["simple_ratio", "half_weight"]


class Watched(NamedTuple):
    """One period, at the levels that are set against one source's effort."""

    amounts: np.ndarray
    """``[n]`` each node's effort."""
    could_be_seen: np.ndarray
    """``[n]``"""
    together: Pairs
    chances: np.ndarray
    """Those of the pairs that were together."""


def association_index(
    signal: SignalLike,
    *,
    level: Label = None,
    by_period: bool = False,
    index: Index = "simple_ratio",
) -> pd.DataFrame:
    """Each pair's share of its chances on which it was together.

    With ``e`` an individual's effort, the chances are ``e_a + e_b`` for focal scans, ``e_a + e_b -
    together`` for groups, and for positions the ticks in which both have a fix. Repeats count, and
    both numbers are summed over the periods in which both individuals could be seen. In focal
    scans, only the levels that involve the focal count: two of its neighbours were not watched.

    Args:
        signal: A signal that knows its effort, from its reader or from ``with_effort``.
        level: The name of a level, to count it and the closer ones of the same source. By default
            all levels of the first source that has effort.
        by_period: Whether to give a row for each period, with a column ``period``.
        index: ``"simple_ratio"``, or ``"half_weight"``, for which a chance with only one of the two
            seen counts half.

    Returns:
        A table of ``a``, ``b``, ``together``, ``chances`` and ``index``, for each pair that had a
        chance. Past 15 million pairs, only those that were ever together are listed.

    References:
        Cairns and Schwager (1987), *A comparison of association indices*.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"seen": ["ka, lu", "ka", "lu", "ka, lu"]})
        >>> pf.association_index(pf.read_groups(rows, members="seen")).values.tolist()
        [['ka', 'lu', 2.0, 4.0, 0.5]]
    """
    check_choice("index", index, get_args(Index))
    signal = as_signal(signal).counted()
    if (effort := effort_for(signal, level)) is None:
        raise InputError(
            "An index needs to know how much each individual was watched, and "
            f"{'this signal' if level is None else f'the level {level!r}'} does not. Say so with "
            "signal.with_effort(amounts, kind), or --effort."
        )
    a, b = _listed_pairs(signal)
    names = pd.Index(signal.node_names, tupleize_cols=False)

    def table(together: np.ndarray, chances: np.ndarray) -> pd.DataFrame:
        rows = np.flatnonzero(chances)
        found = {"together": together[rows], "chances": chances[rows]}
        found["index"] = together[rows] / chances[rows]
        return pd.DataFrame({"a": names.take(a[rows]), "b": names.take(b[rows]), **found})

    counts = _counts(signal, effort, a, b, index)
    if not by_period:
        return table(*sum(counts, np.zeros((2, len(a)))))
    tables = [table(*found) for found in counts]
    periods = pd.Index(signal.periods, tupleize_cols=False).repeat(list(map(len, tables)))
    joined = pd.concat(tables, ignore_index=True)
    joined.insert(0, "period", periods)
    return joined


def effort_for(signal: MultiplexSignal, level: Label) -> Effort | None:
    """The effort of the level's source, measuring only that level and the closer ones."""
    efforts, names = signal.effort_by_source(), signal.counted().level_names
    if level is None:
        return efforts[0] if efforts else None
    if str(level) not in (texts := list(map(str, names))):
        raise ValueError(f"There is no level {level!r}. The levels are: {names}")
    position = texts.index(str(level))
    effort = next((effort for effort in efforts if position in effort.levels), None)
    return effort and effort._replace(measured=[h for h in effort.measured if h >= position])


def watched(signal: MultiplexSignal, effort: Effort, position: int) -> Watched:
    """For a signal that has its counts. More observations than chances are an error."""
    pairs, n = signal.pairs_at(position), signal.num_nodes
    counts = by_level(pairs.values)[:, effort.measured].sum(axis=1, dtype=float)
    together = Pairs(pairs.a[counts > 0], pairs.b[counts > 0], counts[counts > 0])
    amounts = effort.amounts(position, n)
    chances = effort.chances(position, n, *together)
    # Two cannot be sighted together more often than either is sighted.
    most = (
        chances if effort.rule == "focal" else np.minimum(amounts[together.a], amounts[together.b])
    )
    if (is_over := together.values > most * (1 + 1e-6)).any():
        row = is_over.argmax()
        a, b = (signal.node_names[end[row]] for end in together[:2])
        raise InputError(
            f"In period {signal.periods[position]}, {a!r} and {b!r} have more observations than "
            f"chances: {together.values[row]:g} against an effort of {most[row]:g}. Give effort in "
            "the unit of the observations, such as scans, and for each period."
        )
    # A focal's partner need not be followed itself. It only has to be around.
    could_be_seen = (amounts > 0) | (pairs.present(n) & (effort.rule == "focal"))
    return Watched(amounts, could_be_seen, together, chances)


def _listed_pairs(signal: MultiplexSignal) -> tuple[np.ndarray, np.ndarray]:
    n, graph = signal.num_nodes, signal.graph_of_nodes()
    if not can_list_all_pairs(n):
        keys = [signal.pairs_at(t).keys(n) for t in range(len(signal))]
        return np.divmod(distinct(np.concatenate(keys)), n)
    a, b = np.triu_indices(n, 1)
    return a[graph[a] == graph[b]], b[graph[a] == graph[b]]


def _counts(
    signal: MultiplexSignal, effort: Effort, a: np.ndarray, b: np.ndarray, index: Index
) -> Iterator[np.ndarray]:
    """For each period, ``[2, pairs]``: the times together, and the chances."""
    n = signal.num_nodes
    for t in range(len(signal)):
        amounts, could_be_seen, pairs, _ = watched(signal, effort, t)
        together = np.zeros(len(a))
        together[locate(a * n + b, pairs.keys(n))[1]] = pairs.values
        if index == "simple_ratio":
            chances = effort.chances(t, n, a, b, together)
        else:
            # A joint sighting is in both efforts, and a joint scan only in that of its focal.
            chances = (amounts[a] + amounts[b] + together * (effort.rule == "focal")) / 2
        yield np.stack([together, chances * (could_be_seen[a] & could_be_seen[b])])
