"""An analysis as the tables that are saved."""

from collections.abc import Callable

import numpy as np
import pandas as pd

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


def _cliques(analysis: Analysis) -> pd.DataFrame:
    rows = [
        (kind, number, len(clique), node)
        for kind, cliques in analysis.cliques.items()
        for number, clique in enumerate(cliques, 1)
        for node in clique
    ]
    return pd.DataFrame(rows, columns=["kind", "clique", "size", "node"])


TABLES: dict[str, Callable[[Analysis], pd.DataFrame]] = {
    "weights.csv": lambda analysis: analysis.weights,
    "edges.csv": _edges,
    "communities.csv": _communities,
    "bonds.csv": lambda analysis: analysis.bonds.pairs,
    "cliques.csv": _cliques,
    "change.csv": lambda analysis: analysis.change,
    "statistics.csv": lambda analysis: analysis.statistics,
}
