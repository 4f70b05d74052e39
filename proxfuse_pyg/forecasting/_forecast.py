"""Forecasting the links of the period after the last."""

import warnings

import numpy as np
import pandas as pd
import torch

from .._checks import (
    ArgumentError,
    OptionWarning,
    check_count,
    name_of,
    warn_of_options,
    without_effect,
)
from .._types import Label
from ..comparing import (
    check_numbers,
    check_one_graph,
    device_of,
    keeping_mode,
    own_mode,
    read_periods,
    seeded,
)
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import can_list_all_pairs
from ._candidates import GivenPairs, best_of_each, named_pairs, shortlists
from ._link_task import LinkTask, chosen_level, enough_transitions
from ._ranker import LinkRanker
from ._training import evaluate, train, try_model

_EPOCHS, _HELD_OUT = 100, 0.25
_TOP_OF_LARGE = 10
"""A graph whose pairs are too many to list gets the shortlists for this many partners."""


def forecast_links(
    signal: SignalLike,
    model: LinkRanker | torch.nn.Module | None = None,
    *,
    level: Label = None,
    epochs: int = _EPOCHS,
    seed: int = 0,
    pairs: GivenPairs | None = None,
    top: int | None = None,
) -> pd.DataFrame:
    """Rank pairs for the period after the signal's last.

    Args:
        signal: The periods so far. Training needs at least three.
        model: By default a :class:`LinkRanker` is fitted, which needs no PyGT. One that you give is
            not trained again. A :class:`LinkForecaster`, or a module that is called as one, is
            trained in place, on its own device and by the rules of :func:`compare`. The last
            quarter of the transitions chooses the epoch that is kept.
        level: The name of the farthest level that counts as a link. By default the farthest that
            links at most half of the pairs, as in :func:`compare`.
        epochs: Training epochs. With 0, a ``LinkForecaster`` is used as it is, and the default is
            the tuned mean alone.
        seed: The random seed.
        pairs: The only pairs to score, each in either order: a list of pairs of names, a table with
            the columns ``a`` and ``b``, or a tensor ``[2, P]`` of node numbers.
        top: Give each node's likeliest partners, this many, with the node as ``a``. They may be
            new to it. Past 1,000 nodes they come from a shortlist, so that the cost grows with
            the edges: those it has met, the nearest by short paths, and the busiest nodes.

    Returns:
        ``a``, ``b`` and ``score``, in the order of ``pairs``, or else highest first. A score ranks,
        and is no probability. Without ``pairs`` or ``top``, all pairs are listed; past 15 million,
        only the shortlists are, with a warning. ``attrs`` holds the ``link_level``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 2], [1, 3]]] * 4, [[[1, 5], [1, 0]]] * 4)
        >>> pf.forecast_links(signal, level="level 2", epochs=10)[["a", "b"]].values[0].tolist()
        [0, 1]
    """
    epochs = check_count("epochs", epochs, 0)
    seed = check_count("seed", seed, 0)
    if top is not None:
        top = check_count("top", top)
        if pairs is not None:
            raise ArgumentError("pairs and top each choose what is scored, so give only one")
    if not isinstance(model, LinkRanker | torch.nn.Module | None):
        raise TypeError(
            f"model must be a LinkRanker or a LinkForecaster; got {model!r:.80}. "
            "LinkRanker.load(path) opens a saved one."
        )
    signal = as_signal(signal)
    check_one_graph(signal, "forecast_links")
    check_count("The number of periods", len(signal))

    with own_mode():
        index = _candidates(signal, top) if pairs is None else named_pairs(pairs, signal)
        if isinstance(model, torch.nn.Module):
            with seeded(seed), keeping_mode(model):
                level = _train(model, signal, level, epochs)
                scores = _scores_after(signal, model, torch.from_numpy(index))
        else:
            if model is None:
                model = LinkRanker.fit(signal, level=level, epochs=epochs, seed=seed)
            else:
                _check_unused(model, level, epochs, seed)
            level, scores = model.link_level, model.score(signal, index)

    if top is not None:
        index, scores = best_of_each(index, scores, top)
    if pairs is None:
        order = np.argsort(-scores, kind="stable")
        index, scores = index.take(order, axis=1), scores[order]
    names = pd.Index(signal.node_names, tupleize_cols=False)
    table = pd.DataFrame({"a": names.take(index[0]), "b": names.take(index[1]), "score": scores})
    table.attrs["link_level"] = level
    return table


def _candidates(signal: MultiplexSignal, top: int | None) -> np.ndarray:
    n = signal.num_nodes
    if top is not None:
        return shortlists(signal, top)
    if can_list_all_pairs(n):
        return np.stack(np.triu_indices(n, 1))
    warnings.warn(
        f"{n:,} nodes have too many pairs to list. The table has those that ever had an edge, and "
        "each node's likeliest new partners. Choose with top= or pairs=.",
        OptionWarning,
        stacklevel=3,
    )
    return shortlists(signal, _TOP_OF_LARGE)


def _check_unused(ranker: LinkRanker, level: Label, epochs: int, seed: int) -> None:
    """A fitted ranker has had these choices made."""
    if level is not None and str(level) != str(ranker.link_level):
        raise ArgumentError(
            f"This ranker forecasts links at {ranker.link_level!r}. For {level!r}, fit another."
        )
    has_epochs = epochs not in (0, _EPOCHS)
    warn_of_options(without_effect("on a fitted LinkRanker", epochs=has_epochs, seed=seed != 0))


def _train(model: torch.nn.Module, signal: MultiplexSignal, level: Label, epochs: int) -> Label:
    """Train it in place, and return the name of the level that counts as a link."""
    if epochs == 0:
        # What the model was trained for is not known here, so the default would be a guess.
        return level if level is None else signal.level_names[chosen_level(signal, level, [])]
    transitions = enough_transitions(signal)
    level = signal.level_names[chosen_level(signal, level, transitions)]
    held_out = max(round(_HELD_OUT * len(transitions)), 1)
    task = LinkTask(signal, level=level, split=(len(transitions) - held_out, held_out, 0))
    periods = list(read_periods(signal, device_of(model)))
    try_model(model, name_of(model), periods, task)
    train(model, name_of(model), periods, task, epochs)
    return level


def _scores_after(
    signal: MultiplexSignal, model: torch.nn.Module, pairs: torch.Tensor
) -> np.ndarray:
    periods = read_periods(signal, device_of(model), with_last=True)
    (scores,) = evaluate(model, name_of(model), periods, {len(signal) - 1: pairs})
    check_numbers(f"The model {name_of(model)!r}", scores)
    return scores
