"""Before and after: each pair's ratio and each individual's sociality, by era."""

import numpy as np
import pandas as pd

from .._arrays import locate
from .._types import Label
from ..ties import Ties, baseline_of


def ratios_by_era(eras: list[range], ties: Ties) -> pd.DataFrame:
    """The rows of ``ties.pairs`` in each era that they share. They add up to those of the whole."""
    fused, n = ties.fused, ties.fused.num_nodes
    names = pd.Index(fused.node_names, tupleize_cols=False)
    a, b = (names.get_indexer(ties.pairs[end]) for end in "ab")
    tables = []
    for era, positions in enumerate(eras, 1):
        periods, observed, expected = np.zeros((3, len(a)))
        for t in positions:
            pairs = fused.pairs_at(t)
            is_present = pairs.present(n)
            is_edge, position = locate(pairs.keys(n), a * n + b)
            periods += is_present[a] & is_present[b]
            observed[is_edge] += pairs.values[position]
            expected += baseline_of(ties).expected(t, a, b)
        table = ties.pairs[["a", "b"]].assign(
            periods=periods.astype(int), observed=observed, expected=expected
        )
        table.insert(0, "era", era)
        tables.append(table[periods > 0])
    joined = pd.concat(tables, ignore_index=True)
    return joined.assign(ratio=joined["observed"] / joined["expected"])


def sociality_by_era(era_of: dict[Label, int], sociality: pd.DataFrame) -> pd.DataFrame:
    """Counts are added up, the rate is weighted by the effort, and centralities are means."""
    rows = sociality.assign(
        era=sociality["period"].map(era_of), weighted=sociality["rate"] * sociality["effort"]
    )
    each = rows.groupby(["era", "node"], sort=False)
    counts = [name for name in ("effort", "strength", "given", "received") if name in rows]
    table = each[counts].sum(min_count=1)
    table.insert(0, "periods", each.size())
    table["rate"] = each["weighted"].sum(min_count=1) / table["effort"]
    return table.join(each[["eigenvector", "betweenness"]].mean()).reset_index()
