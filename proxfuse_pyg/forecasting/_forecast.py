"""Forecasting the links of the period after the last."""

import numpy as np
import pandas as pd
import torch

from .._arrays import distinct
from .._checks import ArgumentError, check_count
from .._parallel import one_torch_thread
from .._types import Label
from ..nn import LinkForecaster
from ..objectives import Transition, find_transitions
from ..signal import MultiplexSignal, SignalLike, as_signal, period_gaps
from ..significance import can_list_all_pairs
from ._link_task import check_one_graph, link_level, make_steps
from ._ranker import LinkRanker
from ._training import train_forecaster

_HELD_OUT = 0.25


def forecast_links(
    signal: SignalLike,
    model: LinkForecaster | None = None,
    *,
    level: Label = None,
    epochs: int = 100,
    seed: int = 0,
) -> pd.DataFrame:
    """Rank the pairs for the period after the signal's last.

    By default a small network learns from each pair's decayed means, its members' activity and the
    paths between them, and is blended with the tuned mean of :func:`compare`. It needs no PyGT.

    Args:
        signal: A signal with at least three periods.
        model: A :class:`LinkForecaster` to use instead, which is trained in place. The last quarter
            of the transitions chooses the epoch that is kept, and is then trained on too.
        level: The name of the farthest level that counts as a link. By default the farthest that
            links at most half of the pairs, as in :func:`compare`.
        epochs: Training epochs.
        seed: The random seed.

    Returns:
        ``a``, ``b`` and ``score``, highest first, for all pairs of nodes, or past 15 million for
        those that ever had an edge. A score ranks, and is no probability. ``attrs`` holds the
        ``link_level``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 2], [1, 3]]] * 4, [[[1, 5], [1, 0]]] * 4)
        >>> pf.forecast_links(signal, level="level 2", epochs=10)[["a", "b"]].values[0].tolist()
        [0, 1]
    """
    epochs = check_count("epochs", epochs)
    seed = check_count("seed", seed, 0)
    signal = as_signal(signal)
    check_one_graph(signal, "forecast_links")
    transitions = find_transitions(signal)
    check_count("The number of transitions between periods", len(transitions), 2)
    if level is not None and level not in signal.level_names:
        raise ArgumentError(f"level must be one of {signal.level_names}; got {level!r}")
    number = link_level(signal, transitions) if level is None else signal.level_names.index(level)
    pairs = _candidates(signal)
    with one_torch_thread():
        if model is None:
            ranker = LinkRanker.trained(signal, number, seed, epochs)
            keys = pairs[0] * signal.num_nodes + pairs[1]
            scores = ranker.scores(ranker.history_of(signal), len(signal) - 1, keys)
        else:
            _train(model, signal, transitions, number, epochs, seed)
            scores = _scores_after(signal, model, torch.from_numpy(pairs))
    a, b = map(pd.Index(signal.node_names, tupleize_cols=False).take, pairs)
    table = pd.DataFrame({"a": a, "b": b, "score": scores})
    table = table.sort_values("score", ascending=False, kind="stable", ignore_index=True)
    table.attrs["link_level"] = signal.level_names[number]
    return table


def _candidates(signal: MultiplexSignal) -> np.ndarray:
    n = signal.num_nodes
    if can_list_all_pairs(n):
        return np.stack(np.triu_indices(n, 1))
    keys = [signal.pairs_at(t).keys(n) for t in range(len(signal))]
    return np.stack(np.divmod(distinct(np.concatenate(keys)), n))


def _train(
    model: LinkForecaster,
    signal: MultiplexSignal,
    transitions: list[Transition],
    level: int,
    epochs: int,
    seed: int,
) -> None:
    training = len(transitions) - max(round(_HELD_OUT * len(transitions)), 1)
    steps = make_steps(signal, transitions, level, training, seed)
    sampled = make_steps(signal, transitions, level, len(transitions), seed)
    train_forecaster(model, steps, sampled, training, epochs)


@torch.no_grad()
def _scores_after(
    signal: MultiplexSignal, model: LinkForecaster, pairs: torch.Tensor
) -> np.ndarray:
    *earlier, last = period_gaps(signal.periods).tolist()
    state = None
    for snapshot, elapsed in zip(signal, earlier, strict=False):
        state = model(snapshot, pairs[:, :0], state, elapsed)[1]
    final = signal[-1]
    final.num_nodes = signal.num_nodes
    return torch.cat([model(final, part, state, last)[0] for part in pairs.split(2**18, 1)]).numpy()
