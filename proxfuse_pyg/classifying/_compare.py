"""A fair comparison of edge weights for telling the nodes' classes."""

from collections.abc import Sequence

import pandas as pd

from .._checks import ArgumentError, check_count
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
from ._classes import Labels, Name, read_classes
from ._contest import METHODS, LabelContest


def compare_labels(
    signal: SignalLike,
    labels: Labels[Name],
    *,
    labelled: int = 3,
    methods: Methods | None = None,
    cell: Cells = "TGCN",
    seeds: int | Sequence[int] = 5,
    epochs: int = 60,
    by_seed: bool = False,
    device: Device | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Tell the nodes' classes from a few examples of each, with each method.

    A seed draws the examples, which are the same for every method. Each node has a learned vector
    beside any features. A cell runs through all periods, and a linear layer classifies its last
    state. Nothing is tuned, and no other node's class is used. The rows with a cell need PyGT.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Models get its features, and no targets.
        labels: Each node's class, by the node's name. A node may lack one. It then stays in the
            graph, and is not scored.
        labelled: The number of examples of each class. A small class has all its members but one.
        methods: By default all. The fusions of :func:`compare`; ``memory``, which is
            ``reliability`` and then an :class:`EdgeMemory`; ``preprocessor``, which adds an
            :class:`EdgeDiffusion` to that; and ``spreading``, which is label spreading without a
            network. You may also list a :class:`Fusion`, or a module that is called as an
            :class:`EdgeMemory` is. If that returns a snapshot, the cell follows it. If it returns
            vectors ``[n, channels]``, it takes the place of the cell. Instances, classes and dicts
            are as for :func:`compare`.
        cell: The PyGT cell, as for :class:`LinkForecaster`, or a list or dict of cells.
        seeds: A number of seeds, or the seeds.
        epochs: Training epochs for each method and seed.
        by_seed: Whether to give a row for each seed, in place of their means.
        device: Where the torch models run. By default yours stay where they are.
        n_jobs: joblib workers. Only ``seconds`` depends on their number.
        progress: Whether to show a progress bar.

    Returns:
        A row for each method, or for each cell and method if ``cell`` is a list. It has means over
        seeds and their standard deviations (``_std``): ``accuracy``, the share of the other nodes
        that get their class; ``parameters``; and ``seconds``. ``attrs`` holds ``labelled``, the
        ``base_rate`` of guessing the commonest class, and ``notes`` on each row that differs.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 1, 3, 4], [1, 2, 4, 5]]], None)
        >>> labels = dict(enumerate("aaabbb"))
        >>> pf.compare_labels(signal, labels, labelled=1, methods=["spreading"]).accuracy.item()
        1.0
    """
    signal = as_signal(signal)
    check_one_graph(signal, "compare_labels")
    if not any(index.size for index in signal.edge_indices):
        raise ArgumentError("The signal has no edge, so there is nothing to tell classes by")
    labelled = check_count("labelled", labelled)
    chosen = chosen_methods(methods, METHODS)
    seeds = checked_seeds(seeds)
    epochs = check_count("epochs", epochs)
    classes = read_classes(signal, labels)
    warn_of_features(signal)

    contest = LabelContest(signal, classes, labelled, epochs, checked_device(device))
    table = run_contest(
        contest, chosen, cell, seeds, by_seed=by_seed, n_jobs=n_jobs, progress=progress
    )
    table.attrs |= {"labelled": labelled, "base_rate": classes.base_rate(labelled)}
    return table
