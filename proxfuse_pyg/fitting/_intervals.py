"""Uncertainty of the weights, by a bootstrap over both time and individuals."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from .._checks import ArgumentError, FitWarning
from .._notes import Doubt, option
from .._parallel import batches, one_blas_thread, one_torch_thread, run_tasks
from .._progress import Stage
from ..objectives import Objective, Transition, by_time, find_transitions, level_weights
from ..signal import MultiplexSignal, SignalLike, as_signal
from ._fit import FitResult, observed_channels, periods_of
from ._newton import curvature_at, newton
from ._settings import IntervalSettings
from ._solvers import quasi_newton

_CLOSE = 0.02
"""A refit ends with a step this short in ``log(1 + weight)``, and its error is smaller."""


def weight_intervals(
    signal: SignalLike,
    result: FitResult,
    *,
    confidence: float = IntervalSettings.confidence,
    resamples: int = IntervalSettings.resamples,
    seed: int = IntervalSettings.seed,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Percentile intervals for the fitted weights.

    Each resample draws the training transitions in circular blocks, which keeps neighbours in time
    together. It also gives each individual a random weight, and each pair the product of its two,
    so that pairs which share an individual move together. Refits start from the estimate, so they
    describe its own optimum and no other. The percentiles are widened for a short series.
    If the resamples are too few to reach them, a :class:`FitWarning` says how many would.

    Args:
        signal: The signal that was fitted.
        result: What :func:`fit` returned for it.
        confidence: The intervals' level.
        resamples: The number of refits.
        seed: The random seed.
        n_jobs: joblib workers. The result does not depend on their number.
        progress: Whether to show a progress bar.

    Returns:
        A table with ``parameter`` (``level_weight``, ``increment`` or ``repeat_weight``),
        ``level``, ``estimate``, ``low`` and ``high``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=40).get_dataset()
        >>> pf.weight_intervals(signal, pf.fit(signal), resamples=10).parameter.tolist()
        ['level_weight', 'level_weight', 'increment', 'repeat_weight']
    """
    settings = IntervalSettings(confidence=confidence, resamples=resamples, seed=seed)
    table = intervals_with(as_signal(signal), result, settings, n_jobs, progress)
    for message in too_few_resamples(result, settings):
        warnings.warn(message, FitWarning, stacklevel=2)
    return table


def intervals_with(
    signal: MultiplexSignal,
    result: FitResult,
    settings: IntervalSettings,
    n_jobs: int | None,
    progress: bool,
) -> pd.DataFrame:
    """:func:`weight_intervals` without its warning."""
    settings.check()
    trained_on = set(result.transitions["train"])
    transitions = [t for t in find_transitions(signal) if periods_of(signal, t) in trained_on]
    found = {periods_of(signal, transition) for transition in transitions}
    if signal.level_names != result.level_names or found != trained_on:
        raise ArgumentError("This is not the signal that was fitted: its levels or periods differ")
    has_repeats = bool(observed_channels(signal, transitions)[:, 1].any())
    tasks = [
        (signal, transitions, result, has_repeats, settings.seed, batch)
        for batch in batches(settings.resamples, n_jobs, progress)
    ]
    refits = run_tasks(_refit, tasks, n_jobs, stage=Stage.INTERVALS, show=progress)
    tail = _expanded_tail(settings.confidence, result)
    low, high = np.quantile(_parameters(np.vstack(refits)), [tail, 1 - tail], axis=0)
    return weight_table(result).assign(low=low, high=high)


def resamples_needed(result: FitResult, confidence: float) -> int:
    """With fewer, the percentiles lie beyond the smallest and the largest refit."""
    return math.ceil(1 / max(_expanded_tail(confidence, result), 1e-12)) - 1


def too_few_resamples(result: FitResult, settings: IntervalSettings) -> list[str]:
    """A message if they are fewer than are needed."""
    needed = resamples_needed(result, settings.confidence)
    if settings.resamples >= needed:
        return []
    remedy = "Raise " + option("resamples") + f" to at least {needed:,}, or lower the confidence."
    if needed > 100_000:
        remedy = "No practical number is enough: use a lower confidence, or more periods."
    problem = (
        f"{settings.resamples:,} resamples are too few for {100 * settings.confidence:.10g}% "
        "intervals of the weights on a series of this length, so those are just the range of the "
        "refits, and are too narrow. "
    )
    return [Doubt(problem, remedy, answer="weights")]


def weight_table(result: FitResult) -> pd.DataFrame:
    """The table of :func:`weight_intervals`, without intervals."""
    names = result.level_names
    kinds = ["level_weight"] * len(names) + ["increment"] * (len(names) - 1) + ["repeat_weight"]
    estimate = [*result.level_weights, *result.increments, result.repeat_weight]
    table = {"parameter": kinds, "level": [*names, *names[1:], ""], "estimate": estimate}
    return pd.DataFrame(table).assign(low=np.nan, high=np.nan)


def _parameters(weights: np.ndarray) -> np.ndarray:
    return np.concatenate([level_weights(weights), weights], axis=-1)


def _refit(
    signal: MultiplexSignal,
    transitions: Sequence[Transition],
    result: FitResult,
    has_repeats: bool,
    seed: int,
    numbers: range,
) -> list[np.ndarray]:
    start = np.append(result.increments, result.repeat_weight)
    graphs_at_each_time = list(map(len, by_time(transitions)))
    draws = []
    with one_torch_thread(), one_blas_thread():
        objective = Objective.build(
            signal, transitions, result.objective, result.terms, result.reg, single=True
        )
        curvature = curvature_at(objective, start)
        for number in numbers:
            rng = np.random.default_rng([seed, number])
            nodes = rng.exponential(size=signal.num_nodes)
            drawn = block_counts(rng, len(graphs_at_each_time)).repeat(graphs_at_each_time)
            resampled = objective.resampled(drawn, nodes / nodes.mean())
            refit = newton(
                resampled, start, has_repeats, curvature, iterations=30, tolerance=_CLOSE
            )
            if refit.converged:
                draws.append(refit.weights)
            else:
                draws.append(quasi_newton(resampled, refit.weights, has_repeats, 200).weights)
    return draws


def _expanded_tail(confidence: float, result: FitResult) -> float:
    """The share to cut from each end, after allowing for a short series.

    Blocks drawn from it understate the variance by ``1 - length / size``, and that variance is
    itself an estimate, which calls for Student's quantile.
    """
    size = len({after for _, after in result.transitions["train"]})
    quantile = stdtrit(max(size - 1, 1), (1 + confidence) / 2)
    return float(ndtr(-quantile * np.sqrt(size / max(size - _block_length(size), 1))))


def _block_length(size: int) -> int:
    """Neighbouring transitions share a period, so a block holds at least two."""
    return max(2, round(size ** (1 / 3)))


def block_counts(rng: np.random.Generator, size: int) -> np.ndarray:
    """How often each transition is drawn."""
    length = _block_length(size)
    drawn = rng.integers(0, size, (math.ceil(size / length), 1)) + np.arange(length)
    return np.bincount(drawn.ravel()[:size] % size, minlength=size).astype(float)
