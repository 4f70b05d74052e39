"""Learning the weights of the levels."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from .._checks import FitWarning, warn_of_options
from .._progress import Stage, with_progress
from .._types import Label
from ..nn import Fusion, ProxFuse
from ..objectives import (
    Objective,
    ObjectiveName,
    Reduction,
    Terms,
    Transition,
    by_time,
    equal_weights,
    find_transitions,
    level_weights,
)
from ..signal import MultiplexSignal, SignalLike, as_signal
from ._diagnostics import Diagnostic, about_data, about_gain, about_solution
from ._protocol import split_in_time, starting_weights
from ._settings import FitSettings, Solver, SplitPart, Starts
from ._solution import Solution
from ._solvers import adam, descend

LayerT = TypeVar("LayerT", bound=Fusion, covariant=True)


@dataclass(eq=False)
class FitResult(Generic[LayerT]):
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
        solver: The solver used: ``dense``, ``sparse``, ``probes``, ``moments`` or ``adam``. It is
            ``none`` where :func:`analyze` was given its weights, and ``layer`` is then that layer.
        level_names: The signal's level names.
        transitions: The periods of each transition in ``"train"``, ``"val"`` and ``"test"``.
        terms: How the consistency loss was computed: its factors, its form and its probes.
        reg: The factor of the penalty.
    """

    layer: LayerT
    increments: np.ndarray
    level_weights: np.ndarray
    repeat_weight: float
    train_loss: float
    val_loss: float
    test_loss: float
    starts: pd.DataFrame = field(repr=False)
    diagnostics: list[Diagnostic]
    objective: ObjectiveName
    solver: str
    level_names: list[Label] = field(repr=False)
    transitions: dict[str, list[tuple[Label, Label]]] = field(repr=False)
    terms: Terms = field(repr=False)
    reg: float = field(repr=False)


def fit(
    signal: SignalLike,
    *,
    objective: ObjectiveName = FitSettings.objective,
    solver: Solver = FitSettings.solver,
    sim: float = FitSettings.sim,
    deg: float = FitSettings.deg,
    reg: float = FitSettings.reg,
    reduction: Reduction = FitSettings.reduction,
    split: Sequence[float] | None = FitSettings.split,
    starts: Starts = FitSettings.starts,
    select: SplitPart = FitSettings.select,
    seed: int = FitSettings.seed,
    progress: bool = False,
    probes: int | None = FitSettings.probes,
    epochs: int = FitSettings.epochs,
    patience: int = FitSettings.patience,
    lr: float = FitSettings.lr,
) -> FitResult[ProxFuse]:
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

    Returns:
        The weights, a layer that has them, the losses and the diagnostics.

    References:
        He, Sandel, Wipf, Cucuringu, Mitani and Reinert, *Learning to Fuse Temporal Proximity
        Networks*. The reliability objective and the L-BFGS-B solver are ours.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([0.5, 1.0], 0.3).get_dataset()
        >>> pf.fit(signal, reg=0).level_weights.round(3).tolist()
        [1.0, 1.5, 2.5]
    """
    settings = FitSettings(
        objective=objective,
        solver=solver,
        sim=sim,
        deg=deg,
        reg=reg,
        reduction=reduction,
        split=split,
        starts=starts,
        select=select,
        seed=seed,
        probes=probes,
        epochs=epochs,
        patience=patience,
        lr=lr,
    )
    result = fit_with(as_signal(signal), settings, progress)
    warn_of_options(settings.unused_by(result.terms, bool(result.transitions["test"])))
    for code, message in result.diagnostics:
        warnings.warn(f"{code}: {message}", FitWarning, stacklevel=2)
    return result


def fit_with(
    signal: MultiplexSignal, settings: FitSettings, progress: bool = False
) -> FitResult[ProxFuse]:
    """:func:`fit` without its warnings, for a caller that reports the diagnostics itself."""
    settings.check()
    transitions = find_transitions(signal)
    in_order = split_in_time(by_time(transitions), settings.split)
    parts: dict[str, Sequence[Transition]] = {
        name: [transition for step in steps for transition in step]
        for name, steps in zip(("train", "val", "test"), in_order, strict=True)
    }
    initial = starting_weights(settings.starts, signal.num_levels, settings.seed)
    terms, solver = settings.terms(), settings.solver
    if settings.objective == "consistency":
        terms = terms.resolved(transitions)
    if solver == "auto":
        solver = terms.solver if settings.objective == "consistency" else "moments"

    build = partial(Objective.build, signal, name=settings.objective, terms=terms, reg=settings.reg)
    train, observed = build(parts["train"]), observed_channels(signal, parts["train"])
    validation = build(parts["val"]) if solver == "adam" and parts["val"] else None
    rough = build(parts["train"], single=True) if solver == "dense" else None
    has_repeats = bool(observed[:, 1].any())
    solutions: list[Solution] = []
    for start in with_progress(initial, Stage.FIT, len(initial), progress):
        if solver == "adam":
            schedule = settings.epochs, settings.patience, settings.lr
            solutions.append(adam(train, validation, start, has_repeats, *schedule))
        else:
            solutions.append(descend(train, rough, start, has_repeats, settings.epochs, solutions))

    table, equal = _tabulate(initial, solutions, train, build, parts)
    is_held_out = settings.select != "train" and parts[settings.select]
    chosen = int(table[f"{settings.select}_loss" if is_held_out else "objective"].argmin())
    table["selected"] = table.index == chosen
    best, losses = solutions[chosen], {p: float(table[f"{p}_loss"][chosen]) for p in parts}
    diagnostics = [
        *about_data(observed, signal.level_names),
        *about_solution(train, settings.objective, best, solutions, observed),
    ]
    if equal and (signal.num_levels > 1 or has_repeats):
        sizes = [len(parts[part]) for part in equal]
        fitted_loss = float(np.average([losses[part] for part in equal], weights=sizes))
        equal_loss = float(np.average(list(equal.values()), weights=sizes))
        diagnostics += about_gain(settings.objective, fitted_loss, equal_loss)
    return FitResult(
        layer=ProxFuse(signal.num_levels, best.weights[:-1], best.weights[-1]),
        increments=best.weights[:-1].copy(),
        level_weights=level_weights(best.weights),
        repeat_weight=float(best.weights[-1]),
        train_loss=losses["train"],
        val_loss=losses["val"],
        test_loss=losses["test"],
        starts=table,
        diagnostics=diagnostics,
        objective=settings.objective,
        solver=solver,
        level_names=signal.level_names,
        transitions={
            name: list(dict.fromkeys(periods_of(signal, transition) for transition in part))
            for name, part in parts.items()
        },
        terms=terms,
        reg=settings.reg,
    )


def periods_of(signal: MultiplexSignal, transition: Transition) -> tuple[Label, Label]:
    return signal.periods[transition.before], signal.periods[transition.after]


def observed_channels(signal: MultiplexSignal, transitions: Sequence[Transition]) -> np.ndarray:
    """``[H, 2]``: whether these transitions' periods hold raw counts and repeats at each level."""
    observed = np.zeros((signal.num_levels, 2), dtype=bool)
    seen = observed[:, : 2 if len(signal.edge_value_shape) == 2 else 1]
    for period in sorted({period for t in transitions for period in (t.before, t.after)}):
        seen |= signal.edge_weights[period].any(axis=0).reshape(seen.shape)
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
    columns: dict[str, object] = {"start": list(map(tuple, initial.tolist()))}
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
