"""An analysis as the tables that are saved."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Label
from ..analysis import Analysis, Extra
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


class Output(NamedTuple):
    make: Callable[[Analysis], pd.DataFrame | None]
    needs: Extra | None = None


TABLES = {
    "weights.csv": Output(lambda analysis: analysis.weights),
    "edges.csv": Output(_edges),
    "communities.csv": Output(_communities),
    "bonds.csv": Output(lambda analysis: analysis.bonds.pairs),
    "cliques.csv": Output(_cliques),
    "change.csv": Output(lambda analysis: analysis.change),
    "statistics.csv": Output(lambda analysis: analysis.statistics),
    "ties.csv": Output(lambda analysis: analysis.ties.pairs),
    "affinity_weights.csv": Output(_affinity_weights),
    "objectives.csv": Output(lambda analysis: analysis.objectives),
    "cliques_by_fusion.csv": Output(_cliques_by_fusion, "fusions"),
    "individuals.csv": Output(_individuals, "individuals"),
    "classes.csv": Output(lambda analysis: analysis.classes, "individuals"),
    "indices.csv": Output(lambda analysis: analysis.indices, "effort"),
    "sociality.csv": Output(lambda analysis: analysis.sociality, "sociality"),
    "directions.csv": Output(directions, "direction"),
    "reciprocity.csv": Output(lambda analysis: analysis.reciprocity, "reciprocity"),
    "effects.csv": Output(lambda analysis: analysis.effects and analysis.effects.table, "effects"),
    "effect_classes.csv": Output(
        lambda analysis: analysis.effects and analysis.effects.classes, "effects"
    ),
}


def table_names(extras: Collection[Extra]) -> list[str]:
    return [name for name, table in TABLES.items() if table.needs in (None, *extras)]
