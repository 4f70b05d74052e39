"""Speed at the paper's size, against the plain way to do the same job."""

from collections.abc import Iterator

import numpy as np
import torch

import proxfuse_pyg as pf
from benchmarks.measure import isolated, seconds
from tests import reference

Row = tuple[str, str, str, str, str, float]
"""Job, our figure, the baseline's, their ratio, the target, and peak GiB."""


def paper_sized() -> pf.FissionFusionDatasetLoader:
    return pf.FissionFusionDatasetLoader(219, 24, 88_000)


def _fit(nodes: int, levels: int, simulated: bool) -> tuple[float, float]:
    if simulated:
        signal = paper_sized().get_dataset()[:15]
    else:
        signal = pf.SyntheticDatasetLoader(np.arange(levels - 1) % 2, 0.3, nodes).get_dataset()
    ours = seconds(lambda: pf.fit(signal), 5)
    raw, repeats = (torch.tensor(part, dtype=torch.float32) for part in signal.to_dense())
    layer = pf.ProxFuse(levels)
    optimizer = torch.optim.Adam(layer.parameters(), lr=0.1)

    def loss(periods: slice) -> torch.Tensor:
        weights = layer.increments, layer.repeat_weight
        fused = reference.fused(raw[periods], repeats[periods], *weights)
        return reference.consistency(fused).mean() + 1e-3 * reference.penalty(*weights)

    def epoch() -> None:
        optimizer.zero_grad()
        loss(slice(0, 9)).backward()
        optimizer.step()
        with torch.no_grad():
            loss(slice(8, 12))

    return ours, seconds(epoch, 50) * 5000 * (6 + levels)


def fit() -> Iterator[Row]:
    for nodes, levels, simulated in [(100, 5, False), (219, 10, False), (219, 10, True)]:
        (ours, plain), peak = isolated(_fit, nodes, levels, simulated)
        job = f"`fit`, {'simulated study' if simulated else 'synthetic'}, n = {nodes}, H = {levels}"
        figures = f"{ours:.2f} s", f"{plain:,.0f} s, extrapolated", f"{plain / ours:,.0f}× faster"
        yield job, *figures, "2,000×" if simulated else "1,000×; aim 5,000×", peak


def _leiden() -> tuple[float, float, float]:
    from cdlib import algorithms

    fused = pf.UnlearnedFusion(10).fuse(paper_sized().get_dataset())
    graphs, found = list(pf.to_igraph(fused).values()), []

    def loop() -> None:
        found.extend(
            [algorithms.leiden(g, weights="weight", seed=s) for s in range(100)] for g in graphs
        )

    def modularity(graph, clustering) -> float:
        labels = clustering.to_node_community_map()
        return graph.modularity([labels[name][0] for name in graph.vs["name"]], "weight")

    ours, plain = seconds(lambda: pf.detect_communities(fused), 3), seconds(loop)
    best = [max(modularity(g, run) for run in runs) for g, runs in zip(graphs, found, strict=True)]
    return ours, plain, (pf.detect_communities(fused).modularity - best).min()


def leiden() -> Iterator[Row]:
    (ours, plain, gain), peak = isolated(_leiden)
    ratio = f"{plain / ours:.0f}× faster; worst modularity gap {round(gain, 9) + 0:g}"
    yield (
        "Best of 100 Leiden runs, 24 periods",
        f"{ours:.1f} s",
        f"{plain:.0f} s",
        ratio,
        "25×",
        peak,
    )


def _bonds() -> tuple[float, float]:
    fused = pf.UnlearnedFusion(10).fuse(paper_sized().get_dataset())
    labels = pf.detect_communities(fused, runs=2).labels
    return seconds(lambda: pf.find_bonds(labels), 21), seconds(lambda: reference.pair_tests(labels))


def bonds() -> Iterator[Row]:
    (ours, plain), peak = isolated(_bonds)
    figures = f"{1000 * ours:.1f} ms", f"{plain:.1f} s", f"{plain / ours:,.0f}× faster"
    yield "`find_bonds`, 219 nodes, 24 periods", *figures, "500×", peak


def _layer() -> np.ndarray:
    counts, module = torch.rand(1_000_000, 10, 2), pf.ProxFuse(10)
    vector, gradient = torch.rand(20, requires_grad=True), torch.rand(1_000_000)
    jobs = lambda: module(counts), lambda: counts.flatten(1) @ vector
    turns = [
        [seconds(lambda job=job: job().backward(gradient), 5) for job in jobs] for _ in range(9)
    ]
    return np.median(turns, axis=0)


def layer() -> Iterator[Row]:
    (ours, plain), peak = isolated(_layer)
    figures = f"{1000 * ours:.1f} ms", f"{1000 * plain:.1f} ms", f"{ours / plain:.2f}× the time"
    yield "The layer, 1 million edges, H = 10", *figures, "1.5×", peak
