"""The speed and the size of EdgeMemory, and the speed of the forecasters."""

from collections.abc import Iterator

import numpy as np
import torch
from torch_geometric.data import Data
from torch_geometric.utils import to_scipy_sparse_matrix

import proxfuse_pyg as pf
from benchmarks.against_baselines import Row, paper_sized
from benchmarks.measure import isolated, peak_gib, seconds


def _snapshot(rng: np.random.Generator, nodes: int, edges: int) -> Data:
    """Each edge joins two of 40 neighbours, so that a quarter recur in the next period."""
    keys = np.sort(rng.choice(nodes * 40, edges, replace=False))
    row = keys // 40
    index = np.stack([row, np.minimum(row, nodes - 40) + keys % 40])
    return Data(edge_index=torch.tensor(index), edge_attr=torch.rand(edges) + 0.5, num_nodes=nodes)


def _step() -> np.ndarray:
    rng, memory, nodes = np.random.default_rng(0), pf.EdgeMemory(), 100_000
    earlier, later = (_snapshot(rng, nodes, 1_000_000) for _ in range(2))
    state = None
    with torch.no_grad():
        for _ in range(48):  # Long enough to fill the record of who was present.
            _, state = memory(earlier, state)
    state = state._replace(
        total=state.total.requires_grad_(), periods=state.periods.requires_grad_()
    )
    for snapshot in (earlier, later):
        snapshot.edge_attr.requires_grad_()

    def ours() -> None:
        memory(later, state)[0].edge_attr.sum().backward()

    def plain() -> None:
        one, other = (
            torch.sparse_coo_tensor(s.edge_index, s.edge_attr, (nodes, nodes), is_coalesced=True)
            for s in (earlier, later)
        )
        (one + other).coalesce().values().sum().backward()

    one, other = (
        to_scipy_sparse_matrix(s.edge_index, s.edge_attr.detach(), nodes).tocsr()
        for s in (earlier, later)
    )
    jobs = ours, plain, lambda: one + other
    return np.median([[seconds(job, 3) for job in jobs] for _ in range(5)], axis=0)


@torch.no_grad()
def _growth() -> list[float]:
    rng, memory, state, found = np.random.default_rng(0), pf.EdgeMemory(), None, []
    for period in range(1, 1001):
        index = torch.tensor(rng.integers(0, 100_000, (2, 10_000)))
        _, state = memory(Data(edge_index=index, num_nodes=100_000), state)
        if period in (100, 1000):
            found += [len(state.keys), peak_gib()]
    return found


def edge_memory() -> Iterator[Row]:
    (ours, plain, forward), peak = isolated(_step)
    figures = f"{1000 * ours:.0f} ms", f"{1000 * plain:.0f} ms", f"{ours / plain:.2f}× the time"
    yield "`EdgeMemory`, forward and backward, 1 million edges", *figures, "3×", peak
    figures = f"{1000 * ours:.0f} ms", f"{1000 * forward:.0f} ms", f"{ours / forward:.0f}× the time"
    yield "The same, against SciPy's sum, which has no gradient", *figures, "", peak
    (early, early_peak, late, late_peak), peak = isolated(_growth)
    ratio = f"{late / early:.2f}× the edges, {late_peak / early_peak:.2f}× the peak memory"
    yield "After 1,000 periods of new edges, against 100", "", "", ratio, "flat", peak


def _forecaster_step(nodes: int, edges: int) -> float:
    """Forward and backward, with as many pairs scored as there are edges."""
    rng, model = np.random.default_rng(0), pf.LinkForecaster(1, cell=None)
    index, pairs = torch.tensor(rng.integers(0, nodes, (2, 2, edges)))
    snapshot = Data(edge_index=torch.cat([index, index.flip(0)], 1), num_nodes=nodes)
    return seconds(lambda: model(snapshot, pairs)[0].sum().backward(), 9)


def _forecaster_steps() -> tuple[list[float], float]:
    sizes = (500, 1000, 2048, 2049, 4096, 8192, 8193, 20_000, 50_000)
    return [_forecaster_step(nodes, 5000) for nodes in sizes], _forecaster_step(50_000, 50_000)


def _forecasts() -> tuple[float, float]:
    signal = paper_sized().get_dataset()

    def with_cell() -> None:
        start = pf.fit(signal, objective="reliability", split=None).layer.for_fine_tuning()
        pf.forecast_links(signal, pf.LinkForecaster(signal.num_levels, fusion=start))

    return seconds(lambda: pf.forecast_links(signal)), seconds(with_cell)


def forecaster() -> Iterator[Row]:
    (times, tenfold), peak = isolated(_forecaster_steps)
    figures = f"{1000 * max(times):.0f} ms", f"{1000 * min(times):.0f} ms"
    job = "A `LinkForecaster` step on 5,000 edges: slowest of 500 to 50,000 nodes, against fastest"
    yield job, *figures, f"{max(times) / min(times):.1f}× the time", "no cliff", peak
    figures = f"{1000 * tenfold:.0f} ms", f"{1000 * times[-1]:.0f} ms"
    yield (
        "Ten times the edges and pairs",
        *figures,
        f"{tenfold / times[-1]:.1f}× the time",
        "",
        peak,
    )
    (ours, cell), peak = isolated(_forecasts)
    figures = f"{ours:.1f} s", f"{cell:.0f} s", f"{cell / ours:.0f}× faster"
    yield "`forecast_links` at the paper's size, against a `LinkForecaster`", *figures, "1×", peak
