"""How good a ranking of one transition's pairs is."""

from collections.abc import Sequence

import numpy as np

from .._arrays import group_rows
from .._checks import ArgumentError
from ._link_task import Step


def precision_of(linked: np.ndarray, scores: np.ndarray) -> float:
    """Average precision, or NaN without a link.

    It equals scikit-learn's, whose checks would take most of the time of tuning.
    """
    if np.isnan(scores).any():
        raise ArgumentError("A forecaster gave a score that is not a number")
    of_links = np.sort(scores[linked > 0])
    if not len(of_links):
        return np.nan
    links_above = len(of_links) - np.searchsorted(of_links, of_links)
    return float(np.mean(links_above / (len(scores) - np.searchsorted(np.sort(scores), of_links))))


def reciprocal_rank(pairs: np.ndarray, linked: np.ndarray, scores: np.ndarray) -> float:
    """The mean of 1 / rank, of each link among the non-links of either member. Ties count half."""
    ends, linked, scores = pairs.ravel(), np.tile(linked > 0, 2), np.tile(scores, 2)
    ranks = []
    for rows in group_rows(ends):
        rivals, own = np.sort(scores[rows][~linked[rows]]), scores[rows][linked[rows]]
        below = sum(np.searchsorted(rivals, own, side) for side in ("left", "right")) / 2
        ranks.append(1 + len(rivals) - below)
    return float(np.mean(1 / np.concatenate(ranks))) if linked.any() else np.nan


def scores_by_transition(steps: Sequence[Step], scores: Sequence[np.ndarray]) -> dict[str, float]:
    """Means over the transitions, so that guessing a period's volume earns nothing."""
    found: dict[str, list[float]] = {
        name: [] for name in ("transition_precision", "new_link_precision", "reciprocal_rank")
    }
    for step, score in zip(steps, scores, strict=True):
        linked, is_open = step.linked.numpy(), ~step.was_linked().numpy()
        found["transition_precision"].append(precision_of(linked, score))
        found["new_link_precision"].append(precision_of(linked[is_open], score[is_open]))
        found["reciprocal_rank"].append(reciprocal_rank(step.pairs.numpy(), linked, score))
    return {k: np.nan if np.isnan(v).all() else float(np.nanmean(v)) for k, v in found.items()}
