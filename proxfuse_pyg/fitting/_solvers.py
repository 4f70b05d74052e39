"""The two optimisers: bounded quasi-Newton, and the paper's Adam."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from scipy.optimize import OptimizeResult, minimize

from .._parallel import one_blas_thread
from ..nn import ProxFuse
from ..objectives import Objective
from ._newton import curvature_at, newton
from ._solution import Solution, as_weights, upper_bounds

_NEWTON_STEPS = 8
_BASIN = 0.15
"""A start that comes this near to a known optimum, in each ``log(1 + weight)``, is bound for it."""


@one_blas_thread()
def descend(
    objective: Objective,
    rough: Objective | None,
    start: np.ndarray,
    has_repeats: bool,
    iterations: int,
    known: Sequence[Solution],
) -> Solution:
    """``rough``, a faster copy in single precision, leads. Only a new optimum is refined."""
    found = quasi_newton(rough or objective, start, has_repeats, iterations, known)
    if rough is None or found.merged:
        return found
    spent = found.evaluations
    if found.converged:
        curvature = curvature_at(rough, found.weights)
        found = newton(
            objective,
            found.weights,
            has_repeats,
            curvature,
            iterations=_NEWTON_STEPS,
            tolerance=1e-7,
        )
        spent += len(start) + 1 + found.evaluations
        if found.converged:
            return replace(found, evaluations=spent)
    exact = quasi_newton(objective, found.weights, has_repeats, iterations, known)
    return replace(exact, evaluations=spent + exact.evaluations)


def quasi_newton(
    objective: Objective,
    start: np.ndarray,
    has_repeats: bool,
    iterations: int,
    known: Sequence[Solution] = (),
) -> Solution:
    """L-BFGS-B on ``log(1 + weight)``, on which large and small weights are equally easy."""
    upper = upper_bounds(len(start), has_repeats)
    optima = [solution for solution in known if solution.converged and not solution.merged]
    first = np.log1p(start).clip(max=upper)
    initial = objective.value_and_gradient(np.expm1(first))
    # The loss may be of any size, and SciPy's tolerances are absolute.
    unit = max(abs(initial[0]), 1e-20)
    reached: list[Solution] = []
    evaluations = 1

    def function(point: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal evaluations
        weights, (value, gradient) = np.expm1(point), initial
        if not np.array_equal(point, first):
            evaluations += 1
            value, gradient = objective.value_and_gradient(weights)
        return value / unit, gradient * (1 + weights) / unit

    def stop_in_known_basin(intermediate_result: OptimizeResult) -> None:
        for optimum in optima:
            near = np.abs(intermediate_result.x - np.log1p(optimum.weights)).max() < _BASIN
            if near and intermediate_result.fun * unit >= optimum.value:
                reached.append(optimum)
                raise StopIteration

    found = minimize(
        function,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, most) for most in upper],
        callback=stop_in_known_basin,
        options={
            "maxiter": iterations,
            "maxcor": 20,
            "ftol": max(objective.precision, 1e-13),
            "gtol": max(100 * objective.precision, 1e-8),
        },
    )
    if reached:
        return replace(reached[0], evaluations=evaluations, merged=True)
    if "jac" not in found or not upper.any():  # No weight is free.
        return Solution(np.zeros_like(start), initial[0], evaluations, True)
    # A line search also gives up at an optimum, where rounding hides any further descent.
    slope = np.abs(found.x - (found.x - found.jac).clip(0, upper)).max()
    return Solution(
        as_weights(found.x), found.fun * unit, evaluations, bool(found.success or slope < 1e-3)
    )


@torch.inference_mode(False)
def adam(
    objective: Objective,
    validation: Objective | None,
    start: np.ndarray,
    has_repeats: bool,
    epochs: int,
    patience: int,
    lr: float,
) -> Solution:
    """Keeps the epoch with the best validation objective, or else the best training objective."""
    layer = ProxFuse(len(start), start[:-1].clip(min=1e-4), start[-1].clip(1e-4, 1 - 1e-4)).double()
    optimizer = torch.optim.Adam(layer.parameters(), lr=lr)
    best = Solution(start, np.inf, 0, False)
    scores: list[float] = []
    best_score, best_epoch = np.inf, 0
    for epoch in range(epochs):
        with torch.enable_grad():
            vector = torch.cat([layer.increments, has_repeats * layer.repeat_weight[None]])
        weights = vector.detach().numpy()
        value, gradient = objective.value_and_gradient(weights)
        scores.append(value if validation is None else validation.value_at(weights))
        if scores[-1] < best_score:
            best_score, best_epoch, best.weights, best.value = scores[-1], epoch, weights, value
        elif epoch - best_epoch >= patience:
            break
        optimizer.zero_grad()
        vector.backward(torch.from_numpy(gradient))
        optimizer.step()
    best.evaluations = len(scores)
    last_gain = min(scores[: len(scores) * 9 // 10], default=np.inf) - best_score
    best.converged = bool(last_gain <= 1e-3 * abs(scores[0]))
    return best
