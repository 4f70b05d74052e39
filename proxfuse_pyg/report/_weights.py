"""Each set of weights in an analysis, and what it was used for."""

from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..fitting import FitResult
from ..nn import Fusion
from ..objectives import OBJECTIVES


class WeightColumn(NamedTuple):
    name: str
    use: str
    weights: list[float]
    """One for each level, and then that of a repeat."""


def weight_rows(analysis: Analysis) -> dict[int, str]:
    """The names of the weights that weigh anything, by their positions in a column."""
    names, (levels, has_repeats) = analysis.signal.level_names, analysis.observed
    rows = {level: str(names[level]) for level in levels}
    return rows | {len(names): "A repeat, as a share"} if has_repeats else rows


def weight_columns(analysis: Analysis) -> list[WeightColumn]:
    """Those in use come first. A layer without a weight for each level has no column."""
    network, affinity = _column(analysis.fit), _column(analysis.ties.fit)
    if shares_weights(analysis):
        columns = [network._replace(use="everything")]
    else:
        if affinity.name == network.name:
            affinity = affinity._replace(name=f"{affinity.name}, on all periods")
        columns = [
            affinity._replace(use="affinity and ties"),
            network._replace(use="network and bonds"),
        ]
    for objective in OBJECTIVES:
        if objective.capitalize() not in (network.name, affinity.name):
            weights = analysis.objectives[objective].tolist()
            columns.append(WeightColumn(objective.capitalize(), "comparison only", weights))
    return [column for column in columns if not np.isnan(column.weights).any()]


def shares_weights(analysis: Analysis) -> bool:
    """Whether affinity has the weights of the network and the bonds."""
    network, affinity = _column(analysis.fit), _column(analysis.ties.fit)
    rows = list(weight_rows(analysis))
    one, other = np.take(network.weights, rows), np.take(affinity.weights, rows)
    return np.allclose(one, other, atol=1e-4, equal_nan=True)


def _column(fit: FitResult[Fusion]) -> WeightColumn:
    name = "Fixed" if fit.solver == "none" else fit.objective.capitalize()
    return WeightColumn(name, "", [*fit.level_weights.tolist(), fit.repeat_weight])
