"""The two exact tests, for many pairs at once.

A pair's null distribution depends only on the periods in which it co-exists, so each such pattern
is worked out once for each value observed with it.
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from .._arrays import group_rows
from ._candidates import presence_words
from ._distributions import count_tail, duration_tail
from ._relatedness import Relatedness

Kind = Literal["count", "duration"]
KINDS: tuple[Kind, ...] = ("count", "duration")
_CHUNK_ENTRIES = 2**21


def pair_tests(relatedness: Relatedness, a: np.ndarray, b: np.ndarray) -> dict[str, np.ndarray]:
    """Each pair's statistics and exact p-values, under the names of their columns."""
    columns: dict[str, np.ndarray] = {n: np.empty(len(a), np.int32) for n in ("periods", *KINDS)}
    columns |= {n: np.empty(len(a)) for n in ("p_count", "p_duration", "expected", "p_smallest")}
    words = presence_words(relatedness.present)
    step = max(1, _CHUNK_ENTRIES // max(len(relatedness.present), 1))
    for start in range(0, len(a), step):
        rows = slice(start, start + step)
        for name, values in _chunk(relatedness, words, a[rows], b[rows]):
            columns[name][rows] = values
    return columns


def count_and_duration(
    relatedness: Relatedness,
    a: np.ndarray,
    b: np.ndarray,
    both_present: np.ndarray,
    shuffle: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The two statistics. In period ``t``, node ``i`` takes the place of ``shuffle[t, i]``."""
    count, duration, run = np.zeros((3, len(a)), dtype=np.min_scalar_type(len(both_present)))
    for t, both in enumerate(both_present):
        places = (a, b) if shuffle is None else (shuffle[t].take(a), shuffle[t].take(b))
        related = relatedness.are_related(t, *places) & both
        count += related
        run += related
        run *= related | ~both  # An absence does not break a run.
        np.maximum(duration, run, out=duration)
    return count, duration


def _unpacked(words: np.ndarray, num_periods: int) -> np.ndarray:
    """``[T, pairs]`` from periods as bits. Packed, one operation intersects 64 periods."""
    octets = words.view(np.uint8).reshape(len(words), -1, 8).swapaxes(1, 2)
    octets = np.ascontiguousarray(octets).reshape(-1, 1, words.shape[1])
    bits = (128 >> np.arange(8)).astype(np.uint8)[:, None]
    return (octets[: num_periods // 8 + 1] & bits).reshape(-1, words.shape[1])[:num_periods] > 0


def _chunk(
    relatedness: Relatedness, words: np.ndarray, a: np.ndarray, b: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    shared = words.take(a, axis=1) & words.take(b, axis=1)
    both_present = _unpacked(shared, len(relatedness.present))
    count, duration = count_and_duration(relatedness, a, b, both_present)

    pattern = relatedness.graph[a]
    for word in shared:
        pattern, example = _numbered(pattern * len(a) + pd.factorize(word)[0])
    chances, periods = _shortened(relatedness, a[example], b[example])
    used = np.arange(len(chances))[:, None] < periods
    yield "periods", periods[pattern]
    yield "expected", chances.sum(axis=0)[pattern]
    yield "p_smallest", np.where(used, chances, 1).prod(axis=0)[pattern]
    for kind, observed in zip(KINDS, (count, duration), strict=True):
        yield kind, observed
        yield f"p_{kind}", _p_values(kind, chances, pattern, observed)


def _numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each distinct key, and one position at which each stands."""
    number, values = pd.factorize(keys)
    example = np.empty(len(values), dtype=np.int64)
    example[number] = np.arange(len(keys))
    return number, example


def _shortened(relatedness: Relatedness, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
    """A column for each pair: the chances of the periods it co-exists in, and then zeros."""
    chances = np.zeros((len(relatedness.present), len(a)))
    graph = relatedness.graph[a]
    periods, column = np.zeros(len(a), dtype=np.int64), np.arange(len(a))
    for here, chance in zip(relatedness.present, relatedness.chance_by_graph, strict=True):
        both = here[a] & here[b]
        chances.ravel()[periods * len(a) + column] = both * chance[graph]
        periods += both
    return chances[: periods.max()], periods


def _p_values(
    kind: Kind, chances: np.ndarray, pattern: np.ndarray, observed: np.ndarray
) -> np.ndarray:
    case, example = _numbered(pattern * (len(chances) + 1) + observed)
    pattern, least, p = pattern[example], observed[example], np.ones(len(example))
    # Near counts share one recursion. Each length of run needs its own.
    for cases in group_rows(least // 4 if kind == "count" else least):
        trials = chances.take(pattern[cases], axis=1)
        if kind == "count":
            p[cases] = count_tail(trials, least[cases])
        elif length := int(least[cases[0]]):
            p[cases] = duration_tail(trials, length)
    return p.clip(max=1)[case]
