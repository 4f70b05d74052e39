"""Each pair's count at a level, and how much opportunity it had for that count."""

from typing import NamedTuple

import numpy as np

from .._checks import InputError
from .._types import Label
from ..signal import Effort, MultiplexSignal, Pairs
from ..ties import Expectation

ALL = "all"


class Response(NamedTuple):
    """The counts and exposures are of all pairs, in the order of ``np.triu_indices``."""

    level: Label
    counts: np.ndarray
    exposure: np.ndarray
    source: str
    """Of the exposure: a rule of effort, ``"given"``, or ``"expectation"``."""


def responses(signal: MultiplexSignal, given: np.ndarray | None) -> list[Response]:
    """One for all levels together, and then one for each."""
    a, b = np.triu_indices(signal.num_nodes, 1)
    counts = _raw_counts(signal)
    known: dict[int, tuple[np.ndarray, str]] = {}
    if given is not None:
        known = dict.fromkeys(range(signal.num_levels), (given[a, b], "given"))
    for effort in signal.effort_by_source() if given is None else ():
        known |= dict.fromkeys(effort.measured, (_by_effort(signal, effort, a, b), effort.rule))
    graph, found = signal.graph_of_nodes(), []
    for h, level in enumerate(signal.level_names):
        exposure, source = known.get(h) or (_by_expectation(signal, [h], a, b), "expectation")
        found.append(Response(level, counts[h], exposure * (graph[a] == graph[b]), source))
        _check(signal, found[-1], a, b)
    if not known:
        exposure = _by_expectation(signal, list(range(signal.num_levels)), a, b)
        return [Response(ALL, counts.sum(axis=0), exposure, "expectation"), *found]
    # Sources count effort in different units, so each level's is put in that of its counts.
    parts = [found[h] for h in known]
    exposure = np.sum(
        [p.exposure * p.counts.sum() / (np.nansum(p.exposure) or 1) for p in parts], axis=0
    )
    return [Response(ALL, counts[list(known)].sum(axis=0), exposure, parts[0].source), *found]


def _raw_counts(signal: MultiplexSignal) -> np.ndarray:
    """``[H, pairs]``. Repeats on one occasion are no further evidence, so they are left out."""
    n = signal.num_nodes
    counts = np.zeros((signal.num_levels, n * (n - 1) // 2))
    for t in range(len(signal)):
        a, b, raw = _raw(signal, t)
        counts[:, a * (2 * n - a - 1) // 2 + b - a - 1] += raw.T
    return counts


def _raw(signal: MultiplexSignal, position: int) -> Pairs:
    a, b, values = signal.pairs_at(position)
    raw = values[:, :, 0] if values.ndim == 3 else values.reshape(len(a), signal.num_levels)
    return Pairs(a, b, raw.astype(float))


def _by_effort(signal: MultiplexSignal, effort: Effort, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    n, exposure = signal.num_nodes, np.zeros(len(a))
    for t in range(len(signal)):
        amounts = effort.amounts(t, n)
        if effort.rule == "sightings":
            exposure += amounts[a] * amounts[b] / (amounts.sum() or 1)
        else:
            present = signal.pairs_at(t).present(n) | (amounts > 0)
            exposure += effort.chances(t, n, a, b, np.zeros(len(a))) * (present[a] & present[b])
    return exposure


def _by_expectation(
    signal: MultiplexSignal, levels: list[int], a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    graph, exposure = signal.graph_of_nodes(), np.zeros(len(a))
    for t in range(len(signal)):
        pairs = _raw(signal, t)
        counts = pairs._replace(values=pairs.values[:, levels].sum(axis=1))
        exposure += Expectation(counts, graph).of(a, b)
    return exposure


def _check(signal: MultiplexSignal, response: Response, a: np.ndarray, b: np.ndarray) -> None:
    is_bad = (response.exposure < 0) | ((response.exposure == 0) & (response.counts > 0))
    if is_bad.any():
        row = is_bad.argmax()
        one, other = signal.node_names[a[row]], signal.node_names[b[row]]
        raise InputError(
            f"{one!r} and {other!r} have {response.counts[row]:g} observations at "
            f"{response.level!r}, and an exposure of {response.exposure[row]:g}. Effort and "
            "exposure cannot be negative, nor 0 for a pair that was seen."
        )
