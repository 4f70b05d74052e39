"""The ways in which a fit can go wrong without failing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._types import Label
from ..objectives import Objective, level_weights
from ._solution import Solution

_FLAT = 0.01
_DISAGREEMENT = 0.1


class Diagnostic(NamedTuple):
    """Something to know before trusting a fit.

    Attributes:
        code: ``flat``, ``unbounded``, ``empty_level``, ``no_repeats``, ``starts_disagree``,
            ``not_converged`` or ``no_gain``.
        message: What happened, and a remedy.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([0.0], 0.3).get_dataset()
        >>> [diagnostic.code for diagnostic in pf.fit(signal).diagnostics]
        ['flat']
    """

    code: str
    message: str


def about_data(observed: np.ndarray, level_names: Sequence[Label]) -> Iterator[Diagnostic]:
    """``observed`` is ``[H, 2]``: whether the training periods hold raw counts and repeats."""
    empty = [repr(name) for name, seen in zip(level_names, observed, strict=True) if not seen.any()]
    if empty:
        yield Diagnostic(
            "empty_level",
            f"The training periods have no observation at {', '.join(empty)}, so the data say "
            "nothing about that weight. Merge or drop the level, or train on more periods.",
        )
    if not observed[:, 1].any():
        yield Diagnostic(
            "no_repeats",
            "The training periods have no repeats, so the repeat weight is reported as 0. If "
            "repeats should count differently, set occasion to a span that holds several "
            "observations.",
        )


def about_solution(
    objective: Objective,
    name: str,
    best: Solution,
    others: Sequence[Solution],
    observed: np.ndarray,
) -> Iterator[Diagnostic]:
    increments = best.weights[:-1]
    if len(increments) and increments.max() < _FLAT:
        yield Diagnostic(
            "flat",
            f"All increments are below {_FLAT}, so the closest level counts the same as the "
            "farthest. That can come from the objective, and is no evidence that closeness does "
            f"not matter. Try {_other(name)}, or a smaller reg.",
        )
    if _runs_away(objective, best):
        yield Diagnostic(
            "unbounded",
            f"An increment ran to {increments.max():.3g}, so the levels below it count for next "
            "to nothing and its size is arbitrary. Use a larger reg, or drop those levels.",
        )
    found = np.array([solution.weights for solution in others])
    logs = np.log(level_weights(found))[:, observed.any(axis=1)]
    spread = np.ptp(np.column_stack([logs - logs[:, :1], found[:, -1]]), axis=0).max()
    if spread > _DISAGREEMENT:
        yield Diagnostic(
            "starts_disagree",
            "Different starting values ended at different weights, so the data do not settle them. "
            "Compare the starts, and use a larger reg or fewer levels.",
        )
    if not best.converged:
        yield Diagnostic(
            "not_converged",
            f"The solver was still improving when it stopped after {best.evaluations} evaluations. "
            "Allow more epochs, or use a larger reg.",
        )


def about_gain(name: str, fitted: float, equal: float) -> Iterator[Diagnostic]:
    if fitted >= equal * (1 - 1e-6):
        yield Diagnostic(
            "no_gain",
            f"On held-out periods the fitted weights (loss {fitted:.4g}) do no better than "
            f"counting every observation equally ({equal:.4g}). Report the equal weights too, or "
            f"try {_other(name)}.",
        )


def _other(name: str) -> str:
    return f"the {'reliability' if name == 'consistency' else 'consistency'} objective"


def _runs_away(objective: Objective, best: Solution) -> bool:
    """Whether an increment is huge, or large and no worse at ten times the size."""
    largest = best.weights[:-1].max(initial=0)
    if largest <= 20:
        return False
    larger = np.append(10 * best.weights[:-1], best.weights[-1])
    return largest > 1000 or objective.value_at(larger) <= best.value * (1 + 1e-9)
