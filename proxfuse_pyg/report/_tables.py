"""An analysis as the tables that are saved."""

from collections.abc import Callable, Collection
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Label
from ..analysis import QUESTIONS, Analysis
from ..eras import Eras
from ._direction import directions


def _edges(analysis: Analysis) -> pd.DataFrame:
    fused = analysis.fused
    pairs = [fused.pairs_at(position) for position in range(len(fused))]
    a, b, weight = (np.concatenate(part) for part in zip(*pairs, strict=True))
    names, period = (
        pd.Index(fused.node_names),
        pd.Index(fused.periods).repeat([len(p.a) for p in pairs]),
    )
    return pd.DataFrame(
        {"period": period, "a": names.take(a), "b": names.take(b), "weight": weight}
    )


def _communities(analysis: Analysis) -> pd.DataFrame:
    found = analysis.communities
    period, node = np.nonzero(found.labels >= 0)
    return pd.DataFrame(
        {
            "period": pd.Index(found.periods).take(period),
            "node": pd.Index(found.node_names).take(node),
            "community": found.labels[period, node],
        }
    )


def _members(cliques: dict[str, list[list[Label]]]) -> list[tuple[str, int, int, Label]]:
    return [
        (kind, number, len(clique), node)
        for kind, found in cliques.items()
        for number, clique in enumerate(found, 1)
        for node in clique
    ]


def _cliques(analysis: Analysis) -> pd.DataFrame:
    return pd.DataFrame(_members(analysis.cliques), columns=["kind", "clique", "size", "node"])


def _cliques_by_fusion(analysis: Analysis) -> pd.DataFrame:
    by_fusion = analysis.cliques_by_fusion.items()
    rows = [(name, *row) for name, cliques in by_fusion for row in _members(cliques)]
    return pd.DataFrame(rows, columns=["fusion", "kind", "clique", "size", "node"])


def _affinity_weights(analysis: Analysis) -> pd.DataFrame:
    ties = analysis.ties
    rows = zip(ties.fit.level_names, ties.fit.level_weights, strict=True)
    return pd.DataFrame(
        [
            *(("level_weight", level, weight) for level, weight in rows),
            ("repeat_weight", "", ties.fit.repeat_weight),
            ("unit", "", ties.unit),
        ],
        columns=["parameter", "level", "estimate"],
    )


def _individuals(analysis: Analysis) -> pd.DataFrame:
    """The attributes are joined to it as to every other table."""
    return pd.DataFrame({"node": analysis.signal.node_names})


def era_table(analysis: Analysis) -> pd.DataFrame | None:
    """Each with the test of the break with which it starts."""
    if (eras := analysis.eras) is None:
        return None
    return eras.table.join(eras.breaks[["change", "p"]].set_axis(eras.table.index[1:]))


def _similarity(analysis: Analysis) -> pd.DataFrame | None:
    if analysis.eras is None:
        return None
    matrix = analysis.eras.similarity
    s, t = np.triu_indices(len(matrix), 1)
    periods = {"before": matrix.index.take(s), "after": matrix.index.take(t)}
    return pd.DataFrame(periods | {"similarity": matrix.to_numpy()[s, t]})


def _sides(analysis: Analysis) -> pd.DataFrame | None:
    return analysis.eras.sides if analysis.eras and analysis.eras.splits_and_joins else None


def _sides_by_period(analysis: Analysis) -> pd.DataFrame | None:
    return (
        analysis.eras.sides_by_period if analysis.eras and analysis.eras.splits_and_joins else None
    )


def _troops(analysis: Analysis) -> pd.DataFrame | None:
    """For the individuals that are present, if there are several troops."""
    troops = analysis.ties.troops
    if not troops.to_numpy().any():
        return None
    period, node = np.nonzero(analysis.communities.labels >= 0)
    columns = {"period": troops.columns.take(period), "node": troops.index.take(node)}
    return pd.DataFrame(columns | {"troop": troops.to_numpy()[node, period]})


def _ties_by_era(analysis: Analysis) -> pd.DataFrame | None:
    eras = _several_eras(analysis)
    return eras and eras.ratios(analysis.ties)


def _sociality_by_era(analysis: Analysis) -> pd.DataFrame | None:
    eras = _several_eras(analysis)
    return None if analysis.sociality is None else eras and eras.sociality(analysis.sociality)


def _effects_by_era(analysis: Analysis) -> pd.DataFrame | None:
    return _several_eras(analysis) and analysis.effects and analysis.effects.by_era


def _several_eras(analysis: Analysis) -> Eras | None:
    return analysis.eras if analysis.eras and len(analysis.eras.table) > 1 else None


class Output(NamedTuple):
    make: Callable[[Analysis], pd.DataFrame | None]
    """It gives ``None`` if the table turns out to have nothing to say."""
    needs: str | None = None
    """One of the results that only some analyses have."""


_TABLES = {
    "weights.csv": Output(lambda analysis: analysis.weights),
    "edges.csv": Output(_edges),
    "communities.csv": Output(_communities),
    "bonds.csv": Output(lambda analysis: analysis.bonds.pairs),
    "cliques.csv": Output(_cliques),
    "change.csv": Output(lambda analysis: analysis.change),
    "statistics.csv": Output(lambda analysis: analysis.statistics),
    "ties.csv": Output(lambda analysis: analysis.ties.pairs),
    "troops.csv": Output(_troops),
    "affinity_weights.csv": Output(_affinity_weights),
    "objectives.csv": Output(lambda analysis: analysis.objectives),
    "cliques_by_fusion.csv": Output(_cliques_by_fusion, "fusions"),
    "individuals.csv": Output(_individuals, "individuals"),
    "classes.csv": Output(lambda analysis: analysis.classes, "individuals"),
    "directions.csv": Output(directions, "direction"),
    "eras.csv": Output(era_table, "eras"),
    "subgroups.csv": Output(lambda analysis: analysis.eras and analysis.eras.subgroups, "eras"),
    "separation.csv": Output(lambda analysis: analysis.eras and analysis.eras.separation, "eras"),
    "sides.csv": Output(_sides, "eras"),
    "sides_by_period.csv": Output(_sides_by_period, "eras"),
    "similarity.csv": Output(_similarity, "eras"),
    "persistence.csv": Output(lambda analysis: analysis.eras and analysis.eras.persistence, "eras"),
    "ties_by_era.csv": Output(_ties_by_era, "eras"),
    "sociality_by_era.csv": Output(_sociality_by_era, "eras"),
    "effects_by_era.csv": Output(_effects_by_era, "eras"),
    "effects.csv": Output(lambda analysis: analysis.effects and analysis.effects.table, "effects"),
    "effect_classes.csv": Output(
        lambda analysis: analysis.effects and analysis.effects.classes, "effects"
    ),
}


def planned_tables(extras: Collection[str]) -> dict[str, Output]:
    """By their files' names, for an analysis that has these further results."""
    answers = {f"{name}.csv": Output(attrgetter(name), name) for name in QUESTIONS}
    return {name: one for name, one in (_TABLES | answers).items() if one.needs in (None, *extras)}
