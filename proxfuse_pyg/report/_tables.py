"""An analysis as the tables that are saved."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._types import Label
from ..analysis import Analysis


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


def _cliques_by_fusion(analysis: Analysis) -> pd.DataFrame | None:
    by_fusion = analysis.cliques_by_fusion.items()
    rows = [(name, *row) for name, cliques in by_fusion for row in _members(cliques)]
    table = pd.DataFrame(rows, columns=["fusion", "kind", "clique", "size", "node"])
    return table if by_fusion else None


def _individuals(analysis: Analysis) -> pd.DataFrame | None:
    """The attributes are joined to it as to every other table."""
    return (
        None if analysis.individuals is None else pd.DataFrame({"node": analysis.signal.node_names})
    )


WITH_INDIVIDUALS = ("individuals.csv", "classes.csv")
TABLES: dict[str, Callable[[Analysis], pd.DataFrame | None]] = {
    "weights.csv": lambda analysis: analysis.weights,
    "edges.csv": _edges,
    "communities.csv": _communities,
    "bonds.csv": lambda analysis: analysis.bonds.pairs,
    "cliques.csv": _cliques,
    "change.csv": lambda analysis: analysis.change,
    "statistics.csv": lambda analysis: analysis.statistics,
    "ties.csv": lambda analysis: analysis.ties.pairs,
    "objectives.csv": lambda analysis: analysis.objectives,
    "cliques_by_fusion.csv": _cliques_by_fusion,
    "individuals.csv": _individuals,
    "classes.csv": lambda analysis: None if analysis.individuals is None else analysis.classes,
}
