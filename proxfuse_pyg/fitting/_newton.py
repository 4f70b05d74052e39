"""Quasi-Newton steps that start from a known curvature, and so need few evaluations.

With only H weights, the whole Hessian is cheap to measure once, and nearly the same for every start
and every resample. All of it works on ``log(1 + weight)``.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from ..objectives import Objective
from ._solution import Solution, as_weights, upper_bounds

_PROBE = 0.03
_REACH = 1.0
"""No step is longer than this in any one weight."""
_HALVINGS = 6


def curvature_at(objective: Objective, weights: np.ndarray) -> np.ndarray:
    """The Hessian from H + 1 gradients, made positive definite."""
    point = np.log1p(weights)
    value, gradient = _evaluate(objective, point)
    steps = _PROBE * np.eye(len(point))
    hessian = (
        np.array([_evaluate(objective, point + step)[1] - gradient for step in steps]) / _PROBE
    )
    sizes, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    floor = max(1e-6 * np.abs(sizes).max(), 1e-9 * value, 1e-30)
    return (axes * np.maximum(np.abs(sizes), floor)) @ axes.T


def newton(
    objective: Objective,
    start: np.ndarray,
    has_repeats: bool,
    curvature: np.ndarray,
    *,
    iterations: int,
    tolerance: float,
) -> Solution:
    """Descend until a step is shorter than ``tolerance``."""
    upper = upper_bounds(len(start), has_repeats)
    point = np.log1p(start).clip(max=upper)
    (value, gradient), evaluations = _evaluate(objective, point), 1
    for _ in range(iterations):
        step = _bounded_step(curvature, gradient, point, upper)
        slope = gradient @ step
        if np.abs(step).max() < tolerance or -slope < 4 * objective.precision * value:
            # So short a step is taken on trust, which saves its evaluation.
            return Solution(as_weights(point + step), max(value + slope / 2, 0), evaluations, True)
        for _ in range(_HALVINGS):
            new_value, new_gradient = _evaluate(objective, point + step)
            evaluations += 1
            if new_value <= value + 1e-4 * slope:
                break
            # Go to the lowest point of the parabola through what is now known of this line.
            shorter = np.clip(slope / (2 * (value + slope - new_value)), 0.1, 0.5)
            step, slope = shorter * step, shorter * slope
        else:
            break
        curvature = _updated(curvature, step, new_gradient - gradient)
        point, value, gradient = point + step, new_value, new_gradient
    return Solution(as_weights(point), value, evaluations, False)


def _evaluate(objective: Objective, point: np.ndarray) -> tuple[float, np.ndarray]:
    value, gradient = objective.value_and_gradient(np.expm1(point))
    return value, gradient * np.exp(point)


def _bounded_step(
    curvature: np.ndarray, gradient: np.ndarray, point: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """The lowest point of the quadratic model inside the bounds, as a least-squares problem."""
    step, free = np.zeros(len(point)), upper > 0
    if free.any():
        unit = curvature.diagonal().max()
        root = np.linalg.cholesky(curvature[np.ix_(free, free)] / unit + 1e-12 * np.eye(free.sum()))
        target = solve_triangular(root, -gradient[free] / unit, lower=True)
        bounds = np.maximum(-point, -_REACH)[free], np.minimum(upper - point, _REACH)[free]
        step[free] = lsq_linear(root.T, target, bounds, method="bvls", tol=1e-14).x
    return step


def _updated(curvature: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update, damped as Powell proposed so that it stays positive definite."""
    expected = curvature @ step
    along = step @ expected
    if step @ change < 0.2 * along:
        share = 0.8 * along / (along - step @ change)
        change = share * change + (1 - share) * expected
    return (
        curvature
        - np.outer(expected, expected) / along
        + np.outer(change, change) / (step @ change)
    )
