"""The forecaster and ``compare`` on large graphs: ``python -m benchmarks.forecast_size``."""

import time
import warnings
from unittest.mock import patch

import numpy as np

import proxfuse_pyg as pf
from benchmarks.measure import isolated, peak_gib, print_header, print_row, print_tables
from proxfuse_pyg.forecasting import _candidates, _questions

SIZES = (5_000, 5_500, 50_000, 500_000)
TOP = 10
SCORES = [
    "average_precision",
    "transition_precision",
    "new_link_precision",
    "historical_precision",
    "reciprocal_rank",
]


def neighbourhoods(nodes: int, periods: int = 6, seed: int = 0) -> pf.MultiplexSignal:
    """Simulated. A node meets lasting friends, others of its village of 50, and a few anywhere.

    Some nodes are far busier than others, and each is absent from a tenth of the periods.
    """
    rng = np.random.default_rng(seed)
    activity = rng.lognormal(0, 0.8, nodes)

    def anyone(size: int) -> np.ndarray:
        return rng.choice(nodes, size, p=activity / activity.sum())

    def villagers(size: int) -> np.ndarray:
        a = anyone(size)
        return np.stack([a, (a // 50 * 50 + rng.integers(0, 50, size)) % nodes])

    friends = villagers(3 * nodes)
    closeness = rng.beta(1, 1.5, friends.shape[1])
    snapshots = []
    for _ in range(periods):
        meet = rng.random(len(closeness)) < closeness
        far = anyone(2 * (nodes // 5)).reshape(2, -1)
        index = np.sort(np.concatenate([friends[:, meet], villagers(nodes), far], axis=1), axis=0)
        is_here = rng.random(nodes) < 0.9
        snapshots.append(index[:, (index[0] != index[1]) & is_here[index].all(axis=0)])
    return pf.MultiplexSignal(snapshots, None, num_nodes=nodes)


def _fit_and_forecast(nodes: int) -> tuple[int, float, float, float]:
    pf.forecast_links(neighbourhoods(100), epochs=1)  # The imports are no part of the job.
    before = peak_gib()
    signal = neighbourhoods(nodes)
    start = time.perf_counter()
    ranker = pf.LinkRanker.fit(signal)
    fitted = time.perf_counter()
    pf.forecast_links(signal, ranker, top=TOP)
    edges = sum(len(signal.pairs_at(t).a) for t in range(len(signal)))
    return edges, fitted - start, time.perf_counter() - fitted, peak_gib() - before


def size() -> None:
    """Fitting a LinkRanker on six periods, and each node's ten likeliest partners."""
    print_header("Nodes", "Edges", "`fit`", "`top=10`", "Added GiB", "Both, per million edges")
    for nodes in SIZES:
        (edges, fit, forecast, added), _ = isolated(_fit_and_forecast, nodes)
        rate = (fit + forecast) / edges * 1e6
        cells = f"{fit:.1f} s", f"{forecast:.1f} s", f"{added:.2f}", f"{rate:.0f} s"
        print_row(f"{nodes:,}", f"{edges:,}", *cells)


def shortlist() -> None:
    """The share of the exact top ten that the shortest shortlists hold, at 3,000 nodes."""
    signal = neighbourhoods(3_000)
    ranker, found = pf.LinkRanker.fit(signal), []
    for affordable in (0, 10**9):
        with patch.object(_candidates, "_AFFORDABLE", affordable):
            table = pf.forecast_links(signal, ranker, top=TOP)
        found.append(set(zip(table.a, table.b, strict=True)))
    print(f"{len(found[0] & found[1]) / len(found[1]):.1%}")


def exactness() -> None:
    """The scores of compare at 5,000 nodes and one seed / the same from all pairs."""
    signal = neighbourhoods(5_000, periods=8)
    options = {"methods": ["equal", "edgebank", "tuned", "katz", "forecast"], "seeds": 1}
    options |= {"split": (4, 2, 1), "epochs": 30}
    estimated = pf.compare(signal, **options)[SCORES]
    with patch.object(_questions, "_TEST_PAIRS", 10**9):
        exact = pf.compare(signal, **options)[SCORES]
    print_header("Method", *SCORES)
    for method in exact.index:
        both = zip(estimated.loc[method], exact.loc[method], strict=True)
        print_row(method, *(f"{one:.3f} / {other:.3f}" for one, other in both))
    print(f"\nThe largest error is {(estimated - exact).abs().max(axis=None):.4f}.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [size, shortlist, exactness])
