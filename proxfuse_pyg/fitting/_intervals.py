"""Uncertainty of the weights, by a bootstrap over both time and individuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from .._checks import check_count, check_share
from .._parallel import batches, one_torch_thread, run_tasks
from ..nn._transitions import Transition, find_transitions
from ..signal import MultiplexSignal
from ..signal._multiplex import as_signal
from ._fit import FitResult, observed_channels
from ._objective import Objective, level_weights
from ._solvers import quasi_newton


def weight_intervals(
    signal: Any,
    result: FitResult,
    *,
    confidence: float = 0.9,
    resamples: int = 200,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Percentile intervals for the fitted weights.

    Each resample draws the training transitions in circular blocks, which keeps neighbours in time
    together. It also gives each individual a random weight, and each pair the product of its two,
    so that pairs which share an individual move together. Refits start from the estimate, so they
    describe its own optimum and no other. The percentiles are widened for a short series.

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
    check_share("confidence", confidence)
    check_count("resamples", resamples, 2)
    check_count("seed", seed, 0)
    signal = as_signal(signal)
    by_periods = {
        (signal.periods[t.before], signal.periods[t.after]): t for t in find_transitions(signal)
    }
    trained_on = result.transitions["train"]
    if signal.level_names != result.level_names or not set(trained_on) <= set(by_periods):
        raise ValueError("This is not the signal that was fitted: its levels or periods differ")
    transitions = [by_periods[periods] for periods in trained_on]
    has_repeats = bool(observed_channels(signal, transitions)[:, 1].any())
    tasks = [
        (signal, transitions, result, has_repeats, seed, batch) for batch in batches(resamples)
    ]
    draws = _parameters(np.vstack(run_tasks(_refit, tasks, n_jobs, "Intervals" * progress)))
    tail = _expanded_tail(confidence, len(transitions))
    low, high = np.quantile(draws, [tail, 1 - tail], axis=0)
    return weight_table(result).assign(low=low, high=high)


def weight_table(result: FitResult) -> pd.DataFrame:
    """The table of :func:`weight_intervals`, without intervals."""
    names = result.level_names
    kinds = ["level_weight"] * len(names) + ["increment"] * (len(names) - 1) + ["repeat_weight"]
    estimate = _parameters(np.append(result.increments, result.repeat_weight))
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
    draws = []
    with one_torch_thread():
        objective = Objective.build(
            signal, transitions, result.objective, result._terms, result._reg, single=True
        )
        for number in numbers:
            rng = np.random.default_rng([seed, number])
            nodes = rng.exponential(size=signal.num_nodes)
            resampled = objective.resampled(
                block_counts(rng, len(transitions)), nodes / nodes.mean()
            )
            draws.append(quasi_newton(resampled, start, has_repeats, 200).weights)
    return draws


def _expanded_tail(confidence: float, size: int) -> float:
    """The share to cut from each end, after allowing for a short series.

    Blocks drawn from it understate the variance by ``1 - length / size``, and that variance is
    itself an estimate, which calls for Student's quantile.
    """
    quantile = stdtrit(max(size - 1, 1), (1 + confidence) / 2)
    return float(ndtr(-quantile * np.sqrt(size / max(size - _block_length(size), 1))))


def _block_length(size: int) -> int:
    """Neighbouring transitions share a period, so a block holds at least two."""
    return max(2, round(size ** (1 / 3)))


def block_counts(rng: np.random.Generator, size: int) -> np.ndarray:
    """How often each transition is drawn."""
    length = _block_length(size)
    drawn = rng.integers(0, size, (-(-size // length), 1)) + np.arange(length)
    return np.bincount(drawn.ravel()[:size] % size, minlength=size).astype(float)
