"""A fair comparison of ProxFuse with fixed and learned baselines."""

from collections.abc import Iterable, Sequence
from importlib import import_module

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_count, warn_of_options, without_effect
from .._types import Label
from ..community import Search
from ..comparing import (
    Cells,
    Device,
    Methods,
    check_one_graph,
    checked_device,
    checked_seeds,
    chosen_methods,
    run_contest,
    warn_of_features,
)
from ..signal import SignalLike, as_signal
from ..significance import NamedPair
from ._contest import LinkContest
from ._link_task import LinkTask, too_few_transitions
from ._methods import METHODS


def compare(
    signal: SignalLike,
    *,
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None = None,
    true_bonds: Iterable[NamedPair] | None = None,
    methods: Methods | None = None,
    cell: Cells = "TGCN",
    seeds: int | Sequence[int] = 3,
    epochs: int = 100,
    split: Sequence[float] = (8, 3, 3),
    runs: int = Search.runs,
    n_jobs: int | None = None,
    progress: bool = False,
    level: Label = None,
    by_seed: bool = False,
    device: Device | None = None,
) -> pd.DataFrame:
    """Forecast links with each method, on one :class:`LinkTask` and under one protocol.

    Every torch model, yours too, has the same labels, loss, optimiser, stopping rule and seeds.
    Nothing is learned or chosen from the test transitions. The rows with a cell need PyGT.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Models get its features, and no targets.
        true_weights: The true increments and repeat weight, if known.
        true_bonds: The truly bonded pairs of node names, if known.
        methods: By default all. In front of the same cell: ``proxfuse`` and ``reliability`` (fitted
            first, then frozen), ``unlearned``, ``equal``, ``binary`` and ``log`` (fixed),
            ``softmax``, ``mlp`` and ``end_to_end`` (trained with the cell), and ``joint`` (the
            same, plus ``ConsistencyLoss``); and ``preprocessor``, a :class:`Preprocessor` that is
            trained with the cell. With PyG's layers for the levels: ``pdn``, ``rgcn`` and ``tgn``.
            Those three and ``log`` get a small search. Without a network: ``last`` (the present
            weight), ``edgebank`` (ever linked), ``decay`` (a decayed mean), ``tuned`` (the best of
            28 such means) and ``katz`` (Katz's index on those graphs). ``memory`` is a
            :class:`LinkForecaster`, and ``forecast`` a :class:`LinkRanker`. You may also list a
            :class:`Fusion`, a :class:`Preprocessor`, any module that is called as a
            :class:`LinkForecaster` is, or what makes one from the number of levels. An instance is
            copied for each seed, and what it can learn is reset. A dict gives the rows names.
        cell: The PyGT cell, as for :class:`LinkForecaster`, or a list or dict of cells.
        seeds: A number of seeds, or the seeds.
        epochs: Training epochs for each method and seed.
        split: Proportions of training, validation and test transitions, in time order.
        runs: Leiden runs for each period, when bonds are scored.
        n_jobs: joblib workers. Only ``seconds`` depends on their number.
        progress: Whether to show a progress bar.
        level: The name of the farthest level that counts as a link. By default the farthest that
            links at most half of the pairs.
        by_seed: Whether to give a row for each seed, in place of their means.
        device: Where the torch models run. By default yours stay where they are.

    Returns:
        A row for each method, or for each cell and method if ``cell`` is a list. It has means over
        seeds and their standard deviations (``_std``). ``average_precision`` pools the test
        transitions, which rewards guessing a period's volume. So prefer the means over them:
        ``transition_precision``, ``new_link_precision`` (among the pairs that were no link just
        before), ``historical_precision`` (against the non-links that were once links, weighted so
        that a guess gets 0.5) and ``reciprocal_rank``. ``validation_precision`` is the first of
        these on the validation steps, at the ``best_epoch``. ``parameters`` counts all that a row
        learns, and ``fusion_parameters`` its fusion's share. ``seconds`` covers training and
        scoring. A row with a fusion also has ``consistency`` (on the test transitions), and where
        the truth is given, ``bond_precision``, ``bond_recall`` and ``weight_error`` (the largest,
        over level weights relative to the first and the repeat weight). ``attrs`` holds the
        ``link_level``, its ``base_rate``, and ``notes`` on each row that differs from the protocol.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset()
        >>> table = pf.compare(signal, methods=["proxfuse", "equal"], seeds=1, epochs=1)
        >>> table.fusion_parameters.tolist()
        [2, 0]
    """
    signal = as_signal(signal)
    check_one_graph(signal, "compare")
    if true_bonds is None:
        warn_of_options(without_effect("unless true bonds are known", runs=runs != Search.runs))
    else:
        import_module("igraph")  # A lean install lacks it, which should show before any training.
    chosen = chosen_methods(methods, METHODS)
    seeds = checked_seeds(seeds)
    epochs = check_count("epochs", epochs)
    runs = check_count("runs", runs)
    if true_weights is not None and len(true_weights[0]) != signal.num_levels - 1:
        raise ArgumentError(f"true_weights needs {signal.num_levels - 1} increments")
    truth = None if true_bonds is None else list(true_bonds)

    task = LinkTask(signal, level=level, split=split)
    if not task.test:
        raise too_few_transitions(split, len(task.train) + len(task.validation))
    if level is not None:
        _check_links(task)
    warn_of_features(signal)

    contest = LinkContest(signal, task, epochs, checked_device(device), runs, true_weights, truth)
    table = run_contest(
        contest, chosen, cell, seeds, by_seed=by_seed, n_jobs=n_jobs, progress=progress
    )
    table.attrs |= {"link_level": task.link_level, "base_rate": task.base_rate}
    return table


def _check_links(task: LinkTask) -> None:
    """A level that was named must leave something to learn from, and something to find."""
    for name, steps in [("training", task.train), ("test", task.test)]:
        if not any(step.linked.any() for step in steps):
            raise ArgumentError(
                f"The level {task.link_level!r} cannot be compared on, since no {name} step has a "
                "link that close"
            )
