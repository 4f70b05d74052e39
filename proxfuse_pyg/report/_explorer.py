"""The data behind the page's interactive views, cut down so that the page stays small."""

import base64
import json
import zlib

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

from .._html import label_text
from .._types import Label
from ..analysis import Analysis
from ..eras import Event
from ..plots import PALETTE, cluster_layouts, community_colours
from ..signal import MultiplexSignal, Pairs
from ..terms import as_amounts, what_it_holds
from ..ties import Ties, baseline_of, compact_history
from ._direction import given_in_pairs

_NODES, _PAIRS = 490, 40_000
_NUMBERS = 900_000
"""The most numbers in each of the counts, the opportunities, the propensities and the factors."""
_EDGES, _EDGES_OF_NODE = 60_000, 3


def explorer_data(analysis: Analysis) -> tuple[str, str]:
    """Compressed JSON as base64, and a sentence on what was left out of it, if anything."""
    signal, ties = analysis.signal, analysis.ties
    slots = len(signal) * (1 + signal.num_levels)
    rows = ties.pairs.sort_values(["significant", "affinity"], ascending=False, kind="stable")
    ends = np.stack(
        [pd.Index(signal.node_names, tupleize_cols=False).get_indexer(rows[end]) for end in "ab"],
        axis=1,
    )
    nodes = np.sort(pd.unique(ends.ravel())[: int(np.clip(_NUMBERS // slots, 2, _NODES))])
    chosen = np.flatnonzero(np.isin(ends, nodes).all(axis=1))[:_PAIRS]
    positions = np.searchsorted(nodes, ends[chosen])
    history = compact_history(baseline_of(ties), nodes, positions)
    numbers = [history.observed.indptr[1:], history.opportunity.indptr[1:]]
    numbers.append(np.maximum.accumulate(history.cell) * slots)
    fits = np.max(numbers, axis=0) <= _NUMBERS
    size = max(int(fits.sum()), 1)
    rows, observed, cell = rows.iloc[chosen[:size]], history.observed[:size], history.cell[:size]
    opportunity = history.opportunity[:size]

    edges = _strongest_edges(analysis.fused, nodes)
    colours = community_colours(analysis.communities.labels)[:, nodes]
    sure = [x for x in analysis.eras.splits_and_joins if x.is_sure] if analysis.eras else []
    sides = _sides(sure, [signal.node_names[node] for node in nodes])
    data = {
        "names": [str(signal.node_names[node]) for node in nodes],
        "periods": signal.timeline().names,
        "levels": list(map(str, signal.level_names)),
        "places": cluster_layouts(edges, colours).round(3).tolist(),
        "edges": [[e.a.tolist(), e.b.tolist(), _rounded(e.values)] for e in edges],
        "communities": analysis.communities.labels[:, nodes].tolist(),
        "colours": colours.tolist(),
        "palette": PALETTE,
        "attributes": [*sides, *_attributes(analysis.individuals, nodes)],
        "sides": len(sides),
        "apart": signal.periods.index(sure[-1].apart) if sure else 0,
        "sociality": _sociality(analysis, nodes),
        "pairs": {
            "a": positions[:size, 0].tolist(),
            "b": positions[:size, 1].tolist(),
            "periods": rows["periods"].tolist(),
            **{
                name: _rounded(rows[name].to_numpy(), 6)
                for name in (
                    "observed",
                    "expected",
                    "affinity",
                    "ratio_low",
                    "ratio_high",
                    "p_adjusted",
                )
            },
            "significant": rows["significant"].astype(int).tolist(),
            "cell": cell.tolist(),
            "start": observed.indptr.tolist(),
        },
        "given": _given(signal, ends[chosen[:size]]),
        "slots": observed.indices.tolist(),
        "counts": _rounded(observed.data),
        "repeats": _rounded(history.repeats[:size].ravel()),
        "weights": _affinity_weights(ties),
        "propensity": list(map(_rounded, history.propensity)),
        "factor": list(map(_rounded, history.factor[: cell.max() + 1])),
        "opportunity": {
            "entry": history.entry.tolist(),
            "start": opportunity.indptr.tolist(),
            "entries": opportunity.indices.tolist(),
            "amounts": _rounded(opportunity.data),
            "factors": {entry: list(map(_by_row, two)) for entry, two in history.factors.items()},
        },
    }
    packed = zlib.compress(
        json.dumps(data, separators=(",", ":"), check_circular=False).encode(), 3
    )
    note = ""
    if size < ties.num_pairs:
        note = (
            f"The study is large, so these views hold only the top {size:,} pairs by affinity, "
            f"among {len(nodes):,} individuals. The rest are in ties.csv."
        )
    return base64.b64encode(packed).decode(), note


def _by_row(matrix: csr_matrix) -> list[object]:
    return [matrix.indptr.tolist(), matrix.indices.tolist(), _rounded(matrix.data, 5)]


def _given(signal: MultiplexSignal, ends: np.ndarray) -> list[list[float | None]] | None:
    if signal.direction() is None:
        return None
    return list(map(_rounded, given_in_pairs(signal, *ends.T)))


def _affinity_weights(ties: Ties) -> dict[str, object] | None:
    """A layer such as the binary one has no weight for each level."""
    if np.isnan(ties.fit.repeat_weight):
        return None
    return {"levels": ties.fit.level_weights.tolist(), "repeat": ties.fit.repeat_weight}


def _sociality(analysis: Analysis, nodes: np.ndarray) -> dict[str, list[list[float | None]]] | None:
    """``[nodes][periods]`` for each measure."""
    if analysis.sociality is None or analysis.indices is None:
        return None
    names, periods = [analysis.signal.node_names[i] for i in nodes], analysis.signal.periods
    table = analysis.sociality.set_index(["node", "period"])
    table = table.reindex(pd.MultiIndex.from_product([names, periods]))
    return {
        name: list(map(_rounded, table[name].to_numpy(float).reshape(len(names), -1)))
        for name in ("effort", "rate", "eigenvector", "betweenness", "ties", "given", "received")
        if name in table
    }


def _strongest_edges(fused: MultiplexSignal, nodes: np.ndarray) -> list[Pairs]:
    """Each node's few heaviest in each period, since all of a dense network would be a blot.

    Edges to a much-watched partner are discounted, or nearly all would lead to the same few.
    """
    shown, found = np.isin(np.arange(fused.num_nodes), nodes), []
    for t in range(len(fused)):
        pairs = fused.pairs_at(t).among(shown)
        node, edge = np.concatenate([pairs.a, pairs.b]), np.tile(np.arange(len(pairs.a)), 2)
        partner = pairs.strength(len(nodes))[np.concatenate([pairs.b, pairs.a])]
        order = np.lexsort((-pairs.values[edge] / np.sqrt(partner), node))
        rank = np.arange(len(node)) - np.searchsorted(node[order], node[order])
        kept = np.unique(edge[order[rank < _EDGES_OF_NODE]])
        kept = kept[np.argsort(-pairs.values[kept], kind="stable")][: max(_EDGES // len(fused), 1)]
        found.append(Pairs(*(part[np.sort(kept)] for part in pairs)))
    return found


def _sides(events: list[Event], names: list[Label]) -> list[list[object]]:
    """As attributes, for each split or join that is a fact."""
    found: list[list[object]] = []
    for event in events:
        named = zip(event.sides, event.side_names, strict=True)
        side_of = {member: name for side, name in named for member in side.members}
        title = f"side in {event.timeline.name(event.apart)}"
        found.append([title, list(map(side_of.get, names)), None])
    return found


def _attributes(individuals: pd.DataFrame | None, nodes: np.ndarray) -> list[list[object]]:
    """Each one's name, its texts, and for numbers or dates the amounts behind them."""
    found: list[list[object]] = []
    for name, values in individuals.items() if individuals is not None else ():
        texts = [None if pd.isna(value) else label_text(value) for value in values.iloc[nodes]]
        amounts = as_amounts(values) if what_it_holds(values) == "amounts" else None
        found.append([str(name), texts, amounts and _rounded(amounts[0][nodes], 8)])
    return found


def _rounded(values: np.ndarray, digits: int = 4) -> list[float | None]:
    """Whole numbers as they are, and others to so many significant digits. JSON has no NaN."""
    if np.abs(values).max(initial=0) < 2**53 and not (values % 1).any():
        return values.astype(np.int64).tolist()
    is_known = np.isfinite(values)
    size = np.abs(np.where(is_known & (values != 0), values, 1), dtype=float)
    places = digits - 1 - np.floor(np.log10(size)).clip(min=-300)
    # A whole number over a power of ten is the float that is written with just those digits.
    up, down = 10 ** places.clip(min=0), 10 ** (-places).clip(min=0)
    short = np.round(values * up / down) / up * down
    if not is_known.all():
        short = short.astype(object)
        short[~is_known] = None
    return short.tolist()
