"""A check before the search for breaks: does the order of the periods matter at all?

Real periods resemble each other in more ways than the regression allows for. So a few alike ones
that happen to be neighbours could pass for an era.
"""

import numpy as np

from ._agreement import Agreement

_SHUFFLES = 399


def does_order_matter(agreement: Agreement, alpha: float) -> bool:
    """Whether neighbouring periods, or some run of periods, agree more than in nearly any order."""
    rng, excess = np.random.default_rng(0), _excess(agreement)
    orders = np.argsort(rng.random((_SHUFFLES, len(excess))), axis=1)
    of_neighbours = excess[orders[:, 1:], orders[:, :-1]].sum(axis=1)
    if (of_neighbours >= excess.diagonal(1).sum()).mean() <= alpha / 2:
        return True
    return _share_with_as_good_a_run(excess, agreement.weights, orders) <= alpha


def _share_with_as_good_a_run(excess: np.ndarray, weights: np.ndarray, orders: np.ndarray) -> float:
    """An order that puts the very same periods together has found the same era, and does not count.

    Else a short study could never show one.
    """
    size = len(excess)
    first, last = np.triu_indices(size + 1, 2)
    lengths = last - first
    # The periods' own terms take up all but this share of what a run could show.
    left = ((size - lengths) * (size - lengths - 1.0)).clip(min=0) / size**2

    def scores(order: np.ndarray) -> np.ndarray:
        inside = [_sums_inside(x[np.ix_(order, order)], first, last) for x in (excess, weights)]
        return inside[0] / np.sqrt((inside[1] * left).clip(min=1e-9)) * (left > 0)

    def best_run(order: np.ndarray) -> tuple[float, np.ndarray]:
        """Its score, and which periods are on the same side of its ends as period 0."""
        found = scores(order)
        is_inside = np.isin(np.arange(size), order[first[found.argmax()] : last[found.argmax()]])
        return found.max(), is_inside == is_inside[0]

    observed, side = best_run(np.arange(size))
    shuffled = map(best_run, orders)
    return sum(score >= observed and (other != side).any() for score, other in shuffled) / len(
        orders
    )


def _excess(agreement: Agreement) -> np.ndarray:
    """``[T, T]`` the weighted residuals, after a term for each of the two periods."""
    values, weights = agreement
    information = weights + np.diag(weights.sum(axis=1))
    own = np.linalg.lstsq(information, (values * weights).sum(axis=1), rcond=None)[0]
    return (values - np.add.outer(own, own)) * weights


def _sums_inside(matrix: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Over the square of each run, for a symmetric matrix."""
    running = np.zeros(np.add(matrix.shape, 1))
    running[1:, 1:] = matrix.cumsum(axis=0).cumsum(axis=1)
    return running[last, last] + running[first, first] - 2 * running[first, last]
