"""What the preprocessor costs: ``python -m benchmarks.preprocessor``.

The graphs are simulated. Times are the CPU's, on one thread, and each ratio is from one run.
"""

import ctypes
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import psutil
import torch
from threadpoolctl import threadpool_limits
from torch_geometric.data import Data
from torch_geometric.transforms import GDC

import proxfuse_pyg as pf
from benchmarks.forecast_size import neighbourhoods
from benchmarks.measure import isolated, peak_gib, print_header, print_row, print_tables
from proxfuse_pyg.temporal import TGCN

SIZES = (1_000, 10_000, 100_000)


def _seconds(function: Callable[[], object], repeats: int) -> float:
    """The least of a few."""
    torch.set_num_threads(1)
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            function()
            times.append(time.process_time() - start)
    return min(times)


@torch.no_grad()
def _sixth_period(nodes: int) -> tuple[pf.Preprocessor, Data, pf.MemoryState]:
    """The layer, a snapshot, and a state that has the five periods before it."""
    *earlier, last = neighbourhoods(nodes)
    layer, state = pf.Preprocessor(1), None
    for snapshot in earlier:
        _, state = layer.memory(layer.fusion(snapshot), state)
    return layer, last, state


def _both_passes(layer: pf.Preprocessor, snapshot: Data, state: pf.MemoryState) -> None:
    layer(snapshot, state)[0].edge_attr.square().sum().backward()


def _cost(nodes: int) -> tuple[float, float]:
    """The seconds of a forward and a backward pass, and the GiB that they add at their peak."""
    torch.set_num_threads(1)
    _both_passes(*_sixth_period(200))  # What the first call loads is no part of it.
    arguments = _sixth_period(nodes)
    ctypes.CDLL(None).malloc_trim(0)  # Give freed memory back, and forget the peak so far.
    Path("/proc/self/clear_refs").write_text("5")
    before = psutil.Process().memory_info().rss / 2**30
    first = _seconds(lambda: _both_passes(*arguments), 1)
    added = peak_gib() - before
    return min(first, _seconds(lambda: _both_passes(*arguments), 1 if nodes > 10_000 else 4)), added


def growth() -> None:
    """A forward and a backward pass, against those with a tenth of the nodes."""
    print_header("Nodes", "Seconds", "Ratio", "MiB", "Ratio")
    last = None
    for nodes in SIZES:
        (seconds, gib), _ = isolated(_cost, nodes)
        ratios = [f"{seconds / last[0]:.1f}", f"{gib / last[1]:.1f}"] if last else ["", ""]
        print_row(f"{nodes:,}", f"{seconds:.2f}", ratios[0], f"{1024 * gib:.0f}", ratios[1])
        last = seconds, gib


def against_gdc() -> None:
    """The whole layer against PyG's GDC alone, on the remembered graph of 10,000 nodes."""
    layer, snapshot, state = _sixth_period(10_000)
    sparse = {"method": "topk", "k": 32, "dim": 0}
    peer = GDC(diffusion_kwargs={"method": "ppr", "alpha": 0.2}, sparsification_kwargs=sparse)
    with torch.no_grad():
        remembered = layer.memory(layer.fusion(snapshot), state)[0]
        ours = _seconds(lambda: layer(snapshot, state), 3)
        theirs = _seconds(lambda: peer(remembered), 1)
    print_header("Ours, s", "GDC, s", "Ratio")
    print_row(f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}")


def _cell_seconds(graph: Data, channels: int) -> float:
    cell, x = TGCN(channels, channels), torch.randn(graph.num_nodes, channels)
    weights = graph.edge_attr.detach().requires_grad_()
    return _seconds(lambda: cell(x, graph.edge_index, weights, x).sum().backward(), 4)


def against_the_cell() -> None:
    """Both passes of the layer, as a multiple of both passes of the TGCN step that it feeds."""
    widths = 16, 32, 64
    print_header("Nodes", *(f"{channels} channels" for channels in widths))
    for nodes in (300, *SIZES[:2]):
        arguments = layer, snapshot, state = _sixth_period(nodes)
        ours = _seconds(lambda arguments=arguments: _both_passes(*arguments), 4)
        graph = layer(snapshot, state)[0]
        print_row(f"{nodes:,}", *(f"{ours / _cell_seconds(graph, c):.1f}" for c in widths))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [growth, against_gdc, against_the_cell])
