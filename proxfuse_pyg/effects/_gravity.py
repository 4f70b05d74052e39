"""Each pair's baseline: its opportunity, times how sociable its two members were in each stretch.

The counts are fitted by Poisson as ``opportunity * g_a * g_b * exp(x beta)``, with new factors
``g`` in each stretch. This is the gravity model of trade. The terms must be in it, or the factors
would take up a part of their effect. With direction, an individual has one factor for giving and
one for receiving.
"""

from typing import NamedTuple

import numpy as np

from ._model import AllPairs, Design, solve
from ._stretches import Stretch

_STEPS, _SWEEPS, _LONGEST_STEP, _TOLERANCE = 60, 3, 3.0, 1e-3
_HALVINGS = 20
_PRIOR = 0.01
"""A hundredth of an observation holds a term back where a class of pairs never met."""


class Gravity(NamedTuple):
    exposure: np.ndarray
    """``[all pairs]`` the fitted counts without the terms."""
    means: np.ndarray
    """``[all pairs]`` those with the terms."""
    information: np.ndarray
    """``[K, K]`` what the counts say about the terms, once all factors are allowed for."""
    beta: np.ndarray
    values: np.ndarray
    """``[all pairs, K]`` the terms. One that changes has its mean, weighted by the exposure."""


class _Slope(NamedTuple):
    """What one stretch adds to Newton's step, with its own factors already solved for."""

    height: float
    gradient: np.ndarray
    information: np.ndarray
    own_step: np.ndarray
    """``[size]`` the step of its log factors if the terms' coefficients stayed."""
    own_gain: float
    following: np.ndarray
    """``[size, K]`` how far those factors fall when a coefficient rises by 1."""


def fit_gravity(stretches: list[Stretch], pairs: AllPairs) -> Gravity:
    """The counts must be in units of one observation."""
    stretches = [one.where(one.opportunity > 0) for one in stretches]
    stretches = [one.where(pairs.can_inform(one.rows, one.counts)) for one in stretches]
    stretches = [one for one in stretches if len(one.rows)]
    num_terms = pairs.values.shape[1]
    exposure, means = np.zeros((2, len(pairs.a)))
    if not stretches:
        return Gravity(
            exposure, means, np.zeros((num_terms, num_terms)), np.zeros(num_terms), pairs.values
        )

    factors, beta, information = _newton(stretches, pairs)
    do_change = stretches[0].terms is not None
    weighted = np.zeros(pairs.values.shape if do_change else 0)
    for stretch, own in zip(stretches, factors, strict=True):
        design = pairs.design(stretch.rows, stretch.terms)
        without_terms = _means(stretch, design, own, np.zeros(num_terms))
        exposure[stretch.rows] += without_terms
        means[stretch.rows] += _means(stretch, design, own, beta)
        if do_change:
            weighted[stretch.rows] += without_terms[:, None] * design.terms
    if not do_change:
        return Gravity(exposure, means, information, beta, pairs.values)

    values = np.divide(
        weighted, exposure[:, None], pairs.values.copy(), where=exposure[:, None] > 0
    )
    # The ratio at a term's mean is below the mean of its ratios. The exposure makes up for that.
    return Gravity(means * np.exp(-values @ beta), means, information, beta, values)


def _newton(
    stretches: list[Stretch], pairs: AllPairs
) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Each stretch's log factors, the terms' coefficients, and the information about those."""

    def slopes_at(factors: list[np.ndarray], beta: np.ndarray) -> tuple[list[_Slope], float]:
        slopes = [
            _slope(stretch, pairs.design(stretch.rows, stretch.terms), own, beta)
            for stretch, own in zip(stretches, factors, strict=True)
        ]
        return slopes, sum(slope.height for slope in slopes) - _PRIOR * (beta @ beta) / 2

    factors = [_start(stretch, pairs.design(stretch.rows, stretch.terms)) for stretch in stretches]
    beta = np.zeros(pairs.values.shape[1])
    slopes, height = slopes_at(factors, beta)
    for _ in range(_STEPS):
        # Newton's step for the terms, with each stretch's factors following it.
        information = np.sum([slope.information for slope in slopes], axis=0)
        gradient = np.sum([slope.gradient for slope in slopes], axis=0) - _PRIOR * beta
        step = np.linalg.solve(information + _PRIOR * np.eye(len(beta)), gradient)
        own_steps = [slope.own_step - slope.following @ step for slope in slopes]
        gain = gradient @ step + sum(slope.own_gain for slope in slopes)

        # Far from the top it overshoots, so it is cut, and then halved until it climbs.
        longest = max(np.abs(one).max(initial=0) for one in [step, *own_steps])
        length = _LONGEST_STEP / max(longest, _LONGEST_STEP)
        for _ in range(_HALVINGS):
            ahead = [own + length * move for own, move in zip(factors, own_steps, strict=True)]
            if gain < _TOLERANCE:
                return ahead, beta + length * step, information
            slopes, reached = slopes_at(ahead, beta + length * step)
            if reached > height:
                break
            length /= 2
        else:
            break  # What is left to gain is lost in rounding.
        factors, beta, height = ahead, beta + length * step, reached
    return factors, beta, information


def _start(stretch: Stretch, design: Design) -> np.ndarray:
    """A few sweeps of proportional fitting, which cost far less than a step of Newton's."""
    factors, totals = np.ones(design.size), design.by_individual(stretch.counts)
    for _ in range(_SWEEPS):
        fitted = stretch.opportunity * factors[design.a] * factors[design.b]
        factors *= np.sqrt(totals / design.by_individual(fitted))
    return np.log(factors)


def _means(stretch: Stretch, design: Design, own: np.ndarray, beta: np.ndarray) -> np.ndarray:
    return stretch.opportunity * np.exp(design.times(np.concatenate([own, beta])).clip(-300, 300))


def _slope(stretch: Stretch, design: Design, own: np.ndarray, beta: np.ndarray) -> _Slope:
    n, means = design.size, _means(stretch, design, own, beta)
    gradient = design.transposed_times(stretch.counts - means)
    information = design.information(means)
    mixed = information[:n, n:]
    solved = solve(information[:n, :n], np.column_stack([gradient[:n], mixed]), design.ridge)
    own_step, following = solved[:, 0], solved[:, 1:]
    seen = stretch.counts > 0
    return _Slope(
        height=stretch.counts[seen] @ np.log(means[seen]) - means.sum(),
        gradient=gradient[n:] - mixed.T @ own_step,
        information=information[n:, n:] - mixed.T @ following,
        own_step=own_step,
        own_gain=gradient[:n] @ own_step,
        following=following,
    )
