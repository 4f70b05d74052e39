"""What the default forecaster knows of a pair: its past, its members', and paths between them.

Each feature is the same for both orders of a pair. Its scale does not drift with time, and does
not depend on the number of nodes.
"""

import numpy as np

from .._arrays import quotient
from ._history import PairHistory
from ._paths import Paths
from ._tuned import Katz, OfPairs, TunedMean

NUM_FEATURES = 37
"""A saved ranker has a weight for each. To change the features is to change its format."""
_DECAYS = (0.3, 0.8, 1.0)
_PATH_DECAYS = (0.3, 1.0)
"""A short and a long memory. Katz's index has one between them."""
_FAINTEST_PATH = 1e-4
"""A path's log is taken above this weight, so that none and a very faint one are alike."""
_FAINTEST_KATZ = 1e-5


def features_at(history: PairHistory, t: int, mean: TunedMean, is_asked: np.ndarray) -> OfPairs:
    """For pairs among the nodes ``is_asked``. The last two are the tuned mean and Katz's index."""
    of_pairs, of_nodes = _own_past(history, t), _activity(history, t)
    graphs = (history.graph(history.means(t, "relative", decay)) for decay in _PATH_DECAYS)
    paths = [Paths(graph, is_asked) for graph in graphs]
    tuned = _relative_to_usual(history.means(t, *mean))
    katz = Katz()
    katz_terms = katz.terms(history, t, is_asked)

    def features(keys: np.ndarray) -> np.ndarray:
        a, b = np.divmod(keys, history.num_nodes)
        one, other = of_nodes.take(a, axis=0), of_nodes.take(b, axis=0)
        columns = [
            history.at(of_pairs, keys),
            np.minimum(one, other),
            np.maximum(one, other),
            *(np.log1p(each.between(a, b) / _FAINTEST_PATH) for each in paths),
            history.at(tuned, keys),
            np.log1p(katz.summed(katz_terms(keys)) / _FAINTEST_KATZ),
        ]
        return np.column_stack([column.astype(np.float32, copy=False) for column in columns])

    return features


def _own_past(history: PairHistory, t: int) -> np.ndarray:
    """Along the history's keys: the last period, three means, and whether it was ever a link."""
    amounts = [history.sums(t, name, 0) for name in ("relative", "links")]
    for decay in _DECAYS:
        amounts += [history.means(t, name, decay) for name in ("relative", "links")]
    was_link = amounts[-1] > 0
    columns = [*(np.log1p(10 * amount) for amount in amounts), was_link]
    return np.column_stack([column.astype(np.float32) for column in columns])


def _activity(history: PairHistory, t: int) -> np.ndarray:
    """For each node: its degrees in memory and now, how often it was present, and how new it is."""
    graphs = [history.means(t, "relative", decay) for decay in _DECAYS]
    graphs.append(history.sums(t, "relative", 0))
    degrees = [_relative_degrees(history, values, history.present[t]) for values in graphs]
    shares = [_share_present(history, t, decay) for decay in (0, *_DECAYS)]
    return np.column_stack([*degrees, *shares, _newness(history, t)]).astype(np.float32)


def _relative_degrees(history: PairHistory, values: np.ndarray, present: np.ndarray) -> np.ndarray:
    n = history.num_nodes
    a, b = np.divmod(history.keys, n)
    degree = np.bincount(a, values, n) + np.bincount(b, values, n)
    usual = degree[present].mean() if degree[present].any() else 1
    return np.log(degree / usual + 0.02)


def _share_present(history: PairHistory, t: int, decay: float) -> np.ndarray:
    weights = history.weights(t, decay)
    return weights @ history.present[: t + 1] / weights.sum()


def _newness(history: PairHistory, t: int) -> np.ndarray:
    """1 in a node's first period, then 1/2, and so on. It tells a newcomer from a rare visitor."""
    has_come = np.logical_or.accumulate(history.present[: t + 1], axis=0)
    return quotient(np.ones(history.num_nodes), has_come.sum(axis=0))


def _relative_to_usual(means: np.ndarray) -> np.ndarray:
    usual = means[means > 0].mean() if means.any() else 1
    return np.log1p(2.5 * means / usual)
