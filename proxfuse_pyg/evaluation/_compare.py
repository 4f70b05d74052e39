"""A fair comparison of ProxFuse with fixed and learned baselines."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import torch

from .._checks import check_count, warn_of_options, without_effect
from .._parallel import one_torch_thread, run_tasks
from ..community import Search, detect_communities
from ..fitting import fit, split_in_time
from ..nn import (
    ConsistencyLoss,
    Fusion,
    LinearFusion,
)
from ..objectives import Transition, find_transitions
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import NamedPair, find_bonds
from ._link_model import LinkModel, average_precision, train
from ._link_task import link_level, make_steps
from ._methods import Method, Methods, chosen_methods

_TORCH_SEED = threading.Lock()


def compare(
    signal: SignalLike,
    *,
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None = None,
    true_bonds: Iterable[NamedPair] | None = None,
    methods: Methods | None = None,
    seeds: int | Sequence[int] = 3,
    epochs: int = 100,
    split: Sequence[float] = (8, 3, 3),
    runs: int = Search.runs,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Put each fusion in front of the same TGCN, with the same split, seeds and epochs.

    Nothing is learned or chosen from the test transitions. This needs PyGT.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Its features and targets are not used.
        true_weights: The true increments and repeat weight, if known.
        true_bonds: The truly bonded pairs of node names, if known.
        methods: By default all: ``proxfuse`` and ``reliability`` (fitted first, then frozen),
            ``unlearned``, ``equal`` and ``binary`` (fixed), ``softmax``, ``mlp`` and ``end_to_end``
            (trained with the TGCN), and ``joint`` (the same, plus ``ConsistencyLoss``). A
            :class:`Fusion` of your own, or its class, is trained with the TGCN too. A dict gives
            the rows names.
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
        ``bond_precision``, ``bond_recall``, ``parameters`` (learned by the fusion) and ``seconds``.
        ``attrs`` holds the ``link_level`` predicted and its ``base_rate``.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset()
        >>> pf.compare(signal, methods=["proxfuse", "equal"], seeds=1, epochs=1).parameters.tolist()
        [2, 0]
    """
    signal = as_signal(signal)
    if signal.graph_of_nodes().any():
        raise ValueError(
            "compare follows one population through time, and batch gives this signal several "
            "graphs. Compare on each graph's own signal."
        )
    if true_bonds is None:
        warn_of_options(without_effect("unless true bonds are known", runs=runs != Search.runs))
    chosen = chosen_methods(methods)
    seeds = range(seeds) if isinstance(seeds, int) else seeds
    check_count("The number of seeds", len(seeds))
    check_count("epochs", epochs)
    if true_weights is not None and len(true_weights[0]) != signal.num_levels - 1:
        raise ValueError(f"true_weights needs {signal.num_levels - 1} increments")
    transitions = find_transitions(signal)
    parts = split_in_time(transitions, split)
    if not all(parts):
        raise ValueError(
            f"A comparison needs training, validation and test transitions, but split={split} "
            f"leaves one part of {len(transitions)} transitions empty. Use a shorter period."
        )
    truth = None if true_bonds is None else list(true_bonds)
    level = link_level(signal, parts[0])
    contest = _Contest(signal, parts, level, epochs, runs, true_weights, truth)
    tasks = [(name, method, seed) for name, method in chosen.items() for seed in seeds]
    rows = pd.DataFrame(run_tasks(contest.score, tasks, n_jobs, label="Comparing", show=progress))
    base_rate = float(rows.pop("base_rate").mean())
    table = rows.groupby("method", sort=False).agg(["mean", "std"])
    table.columns = [name if what == "mean" else f"{name}_std" for name, what in table.columns]
    table = table.drop(columns="parameters_std").astype({"parameters": int})
    table.attrs = {"link_level": signal.level_names[level], "base_rate": base_rate}
    return table


@dataclass
class _Contest:
    signal: MultiplexSignal
    parts: list[Sequence[Transition]]
    level: int
    epochs: int
    runs: int
    true_weights: tuple[Sequence[float] | np.ndarray, float] | None
    true_bonds: list[NamedPair] | None

    def score(self, name: str, method: Method, seed: int) -> dict[str, str | float]:
        training, validation, test = self.parts
        known = len(training) + len(validation)
        transitions = [*training, *validation, *test]
        steps = make_steps(self.signal, transitions, self.level, len(training), seed)
        with one_torch_thread():
            with _TORCH_SEED, torch.random.fork_rng(devices=[]):
                torch.manual_seed(seed)
                model = LinkModel(self.signal.num_nodes)
                fusion = method.make_fusion(self.signal.num_levels)
            parameters = sum(p.numel() for p in fusion.parameters() if p.requires_grad)
            start = time.perf_counter()
            if method.fitted_by is not None:
                past, split = (
                    self.signal[: validation[-1].after + 1],
                    (len(training), len(validation), 0),
                )
                fusion = fit(past, objective=method.fitted_by, split=split, seed=seed).layer
                fusion.requires_grad_(False)
            extra = self._joint_loss(fusion) if method.adds_consistency else None
            train(model, fusion, steps[:known], len(training), self.epochs, extra)
            seconds = time.perf_counter() - start
            with torch.no_grad():
                consistency = ConsistencyLoss(reg=0)(fusion, self.signal[test[0].before :]).item()
            return {
                "method": name,
                "weight_error": self._weight_error(fusion),
                "consistency": consistency,
                "average_precision": average_precision(model, fusion, steps, known),
                **self._bond_scores(fusion, seed),
                "parameters": parameters,
                "seconds": seconds,
                "base_rate": torch.cat([step.linked for step in steps[known:]]).mean().item(),
            }

    def _joint_loss(self, fusion: Fusion) -> Callable[[], torch.Tensor]:
        """Scaled to start at 1, so that it weighs about as much as the task's loss."""
        loss, past = ConsistencyLoss(), self.signal[: self.parts[0][-1].after + 1]
        scale = max(loss(fusion, past).item(), 1e-12)
        return lambda: loss(fusion, past) / scale

    def _weight_error(self, fusion: Fusion) -> float:
        if self.true_weights is None or not isinstance(fusion, LinearFusion):
            return np.nan
        increments, repeat_weight = self.true_weights
        levels = fusion.level_weights.detach().numpy()
        error = np.abs(levels / levels[0] - np.cumsum([1, *increments])).max()
        return max(float(error), abs(fusion.repeat_weight.item() - repeat_weight))

    def _bond_scores(self, fusion: Fusion, seed: int) -> dict[str, float]:
        scores = np.nan, np.nan
        if self.true_bonds is not None:
            communities = detect_communities(fusion.fuse(self.signal), runs=self.runs, seed=seed)
            scores = find_bonds(communities).precision_recall(self.true_bonds)
        return dict(zip(("bond_precision", "bond_recall"), scores, strict=True))
