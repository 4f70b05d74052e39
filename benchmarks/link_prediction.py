"""Print the link tables of docs/results.md: ``python -m benchmarks.link_prediction DIR``.

DIR holds the folders of ``benchmarks.ground_truth``, and ``haslemere``.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import proxfuse_pyg as pf
from benchmarks import ground_truth
from benchmarks.measure import print_header, print_row
from proxfuse_pyg.forecasting import format_comparison

SETS = ("workplace", "haslemere", "school", "hyenas", "phalaropes", "simulated")


def load(root: Path, name: str) -> pf.MultiplexSignal:
    if name == "simulated":
        return pf.FissionFusionDatasetLoader().get_dataset()
    if name == "haslemere":
        return pf.HaslemereDatasetLoader(root / name).get_dataset()
    return ground_truth.load(root, name).signal


def _ablated(start: pf.ProxFuse, without: str, num_levels: int) -> pf.LinkForecaster:
    return pf.LinkForecaster(
        num_levels,
        fusion=pf.EqualFusion(num_levels)
        if without == "level weights"
        else start.for_fine_tuning(),
        memory=pf.EdgeMemory(0).requires_grad_(False) if without == "memory" else None,
        cell=None if without == "the cell" else "TGCN",
    )


def ablations(signal: pf.MultiplexSignal) -> dict[str, Callable[[int], pf.LinkForecaster]]:
    """Each starts, as ``memory`` does, from the reliability fit to the periods before the test."""
    start = pf.fit(signal, objective="reliability").layer
    parts = ("memory", "level weights", "the cell")
    return {f"without {part}": partial(_ablated, start, part) for part in parts}


def links(root: Path, names: list[str]) -> None:
    columns = {}
    for name in names:
        signal = load(root, name)
        table = pf.compare(signal, n_jobs=-1)
        ablated = pf.compare(signal, methods=ablations(signal), n_jobs=-1)
        rows = pd.concat([table, ablated])
        cells = [
            f"{row.average_precision:.3f} ± {row.average_precision_std:.3f}"
            for row in rows.itertuples()
        ]
        columns[name] = pd.Series([cell.removesuffix(" ± 0.000") for cell in cells], rows.index)
        columns[name]["guessing"] = f"{table.attrs['base_rate']:.3f}"
    print_header("Average precision", *names)
    for method, row in pd.DataFrame(columns).iterrows():
        print_row(method, *row)


def weights() -> None:
    loader = pf.SyntheticDatasetLoader([0, 1, 0, 1], 0.3)
    methods = ["proxfuse", "reliability", "unlearned", "softmax", "end_to_end", "joint"]
    table = pf.compare(
        loader.get_dataset(), true_weights=loader.true_weights, methods=methods, n_jobs=-1
    )
    print(f"\n{format_comparison(table)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(SETS)}; by default all")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    links(arguments.root, arguments.names or list(SETS))
    if not arguments.names:
        weights()
