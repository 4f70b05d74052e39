"""A fair comparison of ProxFuse with fixed and learned baselines."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_count, warn_of_options, without_effect
from .._parallel import run_tasks
from ..community import Search
from ..fitting import split_in_time
from ..nn import Cell
from ..objectives import find_transitions
from ..signal import SignalLike, as_signal
from ..significance import NamedPair
from ._contest import Contest
from ._link_task import check_one_graph, link_level
from ._methods import Methods, chosen_methods


def compare(
    signal: SignalLike,
    *,
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None = None,
    true_bonds: Iterable[NamedPair] | None = None,
    methods: Methods | None = None,
    cell: Cell = "TGCN",
    seeds: int | Sequence[int] = 3,
    epochs: int = 100,
    split: Sequence[float] = (8, 3, 3),
    runs: int = Search.runs,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Forecast links with each method, on the same split and with the same seeds and epochs.

    Nothing is learned or chosen from the test transitions. This needs PyGT.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Its features and targets are not used.
        true_weights: The true increments and repeat weight, if known.
        true_bonds: The truly bonded pairs of node names, if known.
        methods: By default all. In front of the same cell: ``proxfuse`` and ``reliability`` (fitted
            first, then frozen), ``unlearned``, ``equal`` and ``binary`` (fixed), ``softmax``,
            ``mlp`` and ``end_to_end`` (trained with the cell), and ``joint`` (the same, plus
            ``ConsistencyLoss``). Without a network: ``last`` (the present weight), ``edgebank``
            (ever linked) and ``decay`` (a decayed mean). ``memory`` is a :class:`LinkForecaster`,
            ``tuned`` the best of 28 decayed means, ``katz`` the best of Katz's index on those 28
            graphs with four dampings, and ``forecast`` a :class:`LinkRanker`.
            You may also list a :class:`Fusion`, any module that is called
            as a :class:`LinkForecaster` is, or what makes either from the number of levels. Such a
            module is trained as ``memory`` is, if it has parameters. A dict gives the rows names.
        cell: The PyGT cell, as for :class:`LinkForecaster`.
        seeds: A number of seeds, or the seeds.
        epochs: Training epochs for each method and seed.
        split: Proportions of training, validation and test transitions, in time order.
        runs: Leiden runs for each period, when bonds are scored.
        n_jobs: joblib workers. Only ``seconds`` depends on their number.
        progress: Whether to show a progress bar.

    Returns:
        A row for each method, with means over seeds and their standard deviations (``_std``):
        ``weight_error`` (the largest, over level weights relative to the first and the repeat
        weight), ``consistency`` and ``average_precision`` (on the test transitions),
        ``bond_precision``, ``bond_recall``, ``parameters`` (of levels and of time) and ``seconds``.
        ``average_precision`` pools the transitions, which rewards guessing a period's volume. So
        prefer the means over them: ``transition_precision``, ``new_link_precision`` (among the
        pairs that were no link just before), ``historical_precision`` (against the non-links that
        were once links, weighted so that a guess gets 0.5) and ``reciprocal_rank``.
        Up to 2,000 nodes the scores are exact. Beyond that, every link and every pair that has met
        is still scored, and the other pairs are estimated from the whole rows of some nodes.
        ``attrs`` holds the ``link_level`` predicted and its ``base_rate``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset()
        >>> pf.compare(signal, methods=["proxfuse", "equal"], seeds=1, epochs=1).parameters.tolist()
        [2, 0]
    """
    signal = as_signal(signal)
    check_one_graph(signal, "compare")
    if true_bonds is None:
        warn_of_options(without_effect("unless true bonds are known", runs=runs != Search.runs))
    chosen = chosen_methods(methods)
    if not isinstance(seeds, Iterable):
        seeds = range(check_count("The number of seeds", seeds))
    seeds = [check_count("A seed", seed, 0) for seed in seeds]
    check_count("The number of seeds", len(seeds))
    epochs = check_count("epochs", epochs)
    if true_weights is not None and len(true_weights[0]) != signal.num_levels - 1:
        raise ArgumentError(f"true_weights needs {signal.num_levels - 1} increments")
    transitions = find_transitions(signal)
    parts = split_in_time(transitions, split)
    if not all(parts):
        raise ArgumentError(
            f"A comparison needs training, validation and test transitions, but split={split} "
            f"leaves one part of {len(transitions)} transitions empty. Use a shorter period."
        )
    truth = None if true_bonds is None else list(true_bonds)
    level = link_level(signal, parts[0])
    contest = Contest(signal, parts, level, cell, epochs, runs, true_weights, truth)
    tasks = [(name, method, seed) for name, method in chosen.items() for seed in seeds]
    rows = pd.DataFrame(run_tasks(contest.score, tasks, n_jobs, label="Comparing", show=progress))
    base_rate = float(rows.pop("base_rate").mean())
    table = rows.groupby("method", sort=False).agg(["mean", "std"])
    table.columns = [name if what == "mean" else f"{name}_std" for name, what in table.columns]
    table = table.drop(columns="parameters_std").astype({"parameters": int})
    table.attrs = {"link_level": signal.level_names[level], "base_rate": base_rate}
    return table
