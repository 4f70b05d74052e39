"""How good a ranking of one transition's pairs is."""

from collections.abc import Sequence

import numpy as np

from .._arrays import group_rows
from .._checks import ArgumentError
from ._questions import Question


def precision_of(linked: np.ndarray, scores: np.ndarray, weights: np.ndarray) -> float:
    """Average precision, with each pair counted as much as its weight, or NaN without a link.

    It equals scikit-learn's, whose checks would take most of the time of tuning.
    """
    if np.isnan(scores).any():
        raise ArgumentError("A forecaster gave a score that is not a number")
    if not linked.any():
        return np.nan
    thresholds, place = np.unique(scores[linked], return_inverse=True)
    links = np.bincount(place, weights[linked])
    # Each pair counts at the highest threshold that it reaches, and at all below that.
    reached = np.searchsorted(thresholds, scores, side="right")
    pairs = np.bincount(reached, weights, len(thresholds) + 1)[1:]
    precision = links[::-1].cumsum() / pairs[::-1].cumsum()
    return float(np.average(precision, weights=links[::-1]))


def pooled_precision(questions: Sequence[Question], scores: Sequence[np.ndarray]) -> float:
    """Over the pairs of all these transitions together."""
    linked = np.concatenate([question.linked for question in questions])
    weights = np.concatenate([question.weights for question in questions])
    return precision_of(linked, np.concatenate(scores), weights)


def scores_by_transition(
    questions: Sequence[Question], scores: Sequence[np.ndarray]
) -> dict[str, float]:
    """Means over the transitions, so that guessing a period's volume earns nothing."""
    means = {}
    for name, measure in _MEASURES.items():
        found = np.array([measure(*each) for each in zip(questions, scores, strict=True)])
        means[name] = np.nan if np.isnan(found).all() else float(np.nanmean(found))
    return means


def transition_precision(question: Question, scores: np.ndarray) -> float:
    return precision_of(question.linked, scores, question.weights)


def _new_link_precision(question: Question, scores: np.ndarray) -> float:
    is_open = ~question.was_linked
    return precision_of(question.linked[is_open], scores[is_open], question.weights[is_open])


def _historical_precision(question: Question, scores: np.ndarray) -> float:
    """Against the non-links that were once links, which together count as much as the links."""
    linked = question.linked
    is_rival = question.was_ever_linked & ~linked
    if not is_rival.any():
        return np.nan
    weights = linked + is_rival * linked.sum() / is_rival.sum()
    return precision_of(linked, scores, weights)


def _reciprocal_rank(question: Question, scores: np.ndarray) -> float:
    """The mean of 1 / rank, of each link among the non-links of either member.

    The ranks among those who have met are known for every link. The nodes whose whole row was
    asked tell how much of that is lost to strangers. Where all rows were asked, this is exact.
    """
    if not question.linked.any() or question.row_weights is None:
        return np.nan
    ends = np.concatenate(np.divmod(question.keys, question.num_nodes))
    linked, is_stranger, scores = (
        np.tile(values, 2) for values in (question.linked, question.is_stranger, scores)
    )

    def by_node(rows: np.ndarray) -> np.ndarray:
        return _summed_reciprocals(ends[rows], linked[rows], scores[rows], question.num_nodes)

    among_known = by_node(~is_stranger)
    in_whole_rows = by_node(question.row_weights[ends] > 0)
    if not (before := question.row_weights @ among_known):
        return np.nan
    share_kept = question.row_weights @ in_whole_rows / before
    return float(share_kept * among_known.sum() / linked.sum())


def _summed_reciprocals(
    ends: np.ndarray, linked: np.ndarray, scores: np.ndarray, num_nodes: int
) -> np.ndarray:
    """``[n]``: the sum of 1 / rank over each node's links. A tied rival counts half."""
    sums = np.zeros(num_nodes)
    for rows in group_rows(ends):
        rivals, own = np.sort(scores[rows][~linked[rows]]), scores[rows][linked[rows]]
        below = (np.searchsorted(rivals, own, "left") + np.searchsorted(rivals, own, "right")) / 2
        sums[ends[rows[0]]] = np.sum(1 / (1 + len(rivals) - below))
    return sums


_MEASURES = {
    "transition_precision": transition_precision,
    "new_link_precision": _new_link_precision,
    "historical_precision": _historical_precision,
    "reciprocal_rank": _reciprocal_rank,
}
