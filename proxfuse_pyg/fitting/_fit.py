"""Learning the weights of the levels."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from .._checks import FitWarning, check_choice, check_count, check_range
from ..nn import ProxFuse
from ..nn._consistency import KERNELS, Terms
from ..nn._transitions import Transition, find_transitions
from ..signal import MultiplexSignal
from ..signal._multiplex import as_signal
from ._diagnostics import Diagnostic, about_data, about_gain, about_solution
from ._objective import OBJECTIVES, Objective, equal_weights, level_weights
from ._protocol import split_in_time, starting_weights
from ._solvers import Solution, adam, descend


@dataclass(eq=False)
class FitResult:
    """What :func:`fit` found. Losses leave the penalty out, and are NaN for a part not used.

    Attributes:
        layer: A trainable ``ProxFuse`` with the fitted weights.
        increments: ``w_2 ... w_H``.
        level_weights: ``W_1 ... W_H``.
        repeat_weight: The worth of a repeat.
        train_loss: The loss on the training transitions.
        val_loss: The loss on the validation transitions.
        test_loss: The loss on the test transitions.
        starts: One row for each start: where it began and ended, its losses and its effort.
        diagnostics: Reasons to doubt the fit.
        objective: The objective's name.
        solver: The solver used: ``dense``, ``sparse``, ``probes``, ``moments`` or ``adam``.
        level_names: The signal's level names.
        transitions: The periods of each transition in ``"train"``, ``"val"`` and ``"test"``.
    """

    layer: ProxFuse
    increments: np.ndarray
    level_weights: np.ndarray
    repeat_weight: float
    train_loss: float
    val_loss: float
    test_loss: float
    starts: pd.DataFrame = field(repr=False)
    diagnostics: list[Diagnostic]
    objective: str
    solver: str
    level_names: list[Any] = field(repr=False)
    transitions: dict[str, list[tuple[Any, Any]]] = field(repr=False)
    _terms: Terms = field(repr=False)
    _reg: float = field(repr=False)


def fit(
    signal: Any,
    *,
    objective: str = "consistency",
    solver: str = "auto",
    sim: float = 1.0,
    deg: float = 1.0,
    reg: float = 1e-3,
    reduction: str = "mean",
    split: Sequence[float] | None = (8, 3, 3),
    starts: Any = None,
    select: str = "val",
    seed: int = 0,
    progress: bool = False,
    probes: int | None = None,
    epochs: int = 5000,
    patience: int = 3000,
    lr: float = 0.1,
) -> FitResult:
    """Find the weights under which consecutive periods agree best.

    Each diagnostic is also raised as a :class:`FitWarning`.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        objective: ``"consistency"`` (the paper's) or ``"reliability"``.
        solver: ``"auto"`` picks ``"dense"``, ``"sparse"`` or ``"probes"`` from the size, and all
            three use L-BFGS-B. ``"adam"`` follows the paper's protocol.
        sim: See :class:`ConsistencyLoss`.
        deg: See :class:`ConsistencyLoss`.
        reg: The factor of the penalty.
        reduction: See :class:`ConsistencyLoss`.
        split: Proportions of training, validation and test transitions, in time order. With
            ``None``, or with too few transitions, all are used for training.
        starts: ``None`` for the paper's 6 + H, a number, or rows of increments and repeat weight.
        select: The loss that chooses among starts: ``"val"``, ``"test"`` or ``"train"``.
        seed: The seed of the probe vectors, and of starts beyond the paper's.
        progress: Whether to show a progress bar.
        probes: See :class:`ConsistencyLoss`.
        epochs: The most iterations for a start.
        patience: Adam stops after this many epochs without a better validation objective.
        lr: Adam's learning rate.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([0.5, 1.0], 0.3).get_dataset()
        >>> pf.fit(signal, reg=0).level_weights.round(3).tolist()
        [1.0, 1.5, 2.5]
    """
    check_choice("objective", objective, OBJECTIVES)
    kernels = KERNELS if objective == "consistency" else ("moments",)
    check_choice(f"With objective={objective!r}, solver", solver, ("auto", *kernels, "adam"))
    check_choice("select", select, ("val", "test", "train"))
    check_range("reg", reg)
    check_range("lr", lr)
    check_count("epochs", epochs)
    check_count("patience", patience)
    terms = Terms(sim, deg, reduction, solver if solver in KERNELS else "auto", probes, seed)
    signal = as_signal(signal)
    transitions = find_transitions(signal)
    parts = dict(zip(("train", "val", "test"), split_in_time(transitions, split), strict=True))
    initial = starting_weights(starts, signal.num_levels, seed)
    if objective == "consistency":
        terms = terms.settled(transitions)
    if solver == "auto":
        solver = terms.solver if objective == "consistency" else "moments"

    build = partial(Objective.build, signal, name=objective, terms=terms, reg=reg)
    train, observed = build(parts["train"]), observed_channels(signal, parts["train"])
    validation = build(parts["val"]) if solver == "adam" and parts["val"] else None
    scout = build(parts["train"], single=True) if solver == "dense" else None
    has_repeats = bool(observed[:, 1].any())
    solutions: list[Solution] = []
    for start in tqdm(initial, "Fitting", leave=False, disable=not progress):
        if solver == "adam":
            solutions.append(adam(train, validation, start, has_repeats, epochs, patience, lr))
        else:
            solutions.append(descend(train, scout, start, has_repeats, epochs, solutions))

    table, equal = _tabulate(initial, solutions, train, build, parts)
    chosen = int(
        table[f"{select}_loss" if select != "train" and parts[select] else "objective"].argmin()
    )
    table["selected"] = table.index == chosen
    best, losses = solutions[chosen], {p: float(table[f"{p}_loss"][chosen]) for p in parts}
    diagnostics = [
        *about_data(observed, signal.level_names),
        *about_solution(train, objective, best, solutions, observed),
    ]
    if equal and (signal.num_levels > 1 or has_repeats):
        held_out = partial(np.average, weights=[len(parts[part]) for part in equal])
        fitted = held_out([losses[part] for part in equal])
        diagnostics += about_gain(objective, float(fitted), float(held_out(list(equal.values()))))
    for diagnostic in diagnostics:
        warnings.warn(f"{diagnostic.code}: {diagnostic.message}", FitWarning, stacklevel=2)
    return FitResult(
        ProxFuse(signal.num_levels, best.weights[:-1], best.weights[-1]),
        best.weights[:-1].copy(),
        level_weights(best.weights),
        float(best.weights[-1]),
        losses["train"],
        losses["val"],
        losses["test"],
        starts=table,
        diagnostics=diagnostics,
        objective=objective,
        solver=solver,
        level_names=signal.level_names,
        transitions={
            name: [(signal.periods[t.before], signal.periods[t.after]) for t in part]
            for name, part in parts.items()
        },
        _terms=terms,
        _reg=reg,
    )


def observed_channels(signal: MultiplexSignal, transitions: Sequence[Transition]) -> np.ndarray:
    """``[H, 2]``: whether these transitions' periods hold raw counts and repeats at each level."""
    observed = np.zeros((signal.num_levels, 2), dtype=bool)
    seen = observed[:, : 2 if len(signal._shape) == 2 else 1]
    for period in sorted({period for t in transitions for period in (t.before, t.after)}):
        seen |= signal._edges[period][1].any(axis=0).reshape(seen.shape)
        if seen.all():
            break
    return observed


def _tabulate(
    initial: np.ndarray,
    solutions: list[Solution],
    train: Objective,
    build: Callable[[Sequence[Transition]], Objective],
    parts: dict[str, Sequence[Transition]],
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The table of starts, and the loss of equal weights on each held-out part."""
    found = [tuple(solution.weights) for solution in solutions]
    names = [f"w{h}" for h in range(2, initial.shape[1] + 1)] + ["repeat_weight"]
    columns: dict[str, Any] = {"start": list(map(tuple, initial.tolist()))}
    columns |= dict(zip(names, np.transpose(found), strict=True))
    columns["objective"] = [solution.value for solution in solutions]
    columns["train_loss"] = [max(s.value - train.penalty(s.weights), 0.0) for s in solutions]
    equal = {}
    for part in ("val", "test"):
        columns[f"{part}_loss"] = np.nan
        if parts[part]:
            held_out = build(parts[part])
            losses = {weights: held_out.loss_at(np.array(weights)) for weights in set(found)}
            columns[f"{part}_loss"] = [losses[weights] for weights in found]
            equal[part] = held_out.loss_at(equal_weights(len(names)))
            del held_out  # One held-out part in memory at a time.
    for name in ("evaluations", "converged", "merged"):
        columns[name] = [getattr(solution, name) for solution in solutions]
    return pd.DataFrame(columns), equal
