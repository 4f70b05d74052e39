"""Print the link tables of docs/results.md: ``python -m benchmarks.link_prediction DIR``.

DIR holds the folders of ``benchmarks.ground_truth``, and ``haslemere``.
"""

import warnings
from functools import partial
from pathlib import Path

import pandas as pd

import proxfuse_pyg as pf
from benchmarks import ground_truth
from benchmarks.measure import print_header, print_row, print_tables
from proxfuse_pyg.nn import CELL_NAMES

SETS = ("workplace", "haslemere", "school", "hyenas", "phalaropes", "simulated")


def load(root: Path, name: str) -> pf.MultiplexSignal:
    if name == "simulated":
        return pf.FissionFusionDatasetLoader().get_dataset()
    if name == "haslemere":
        return pf.HaslemereDatasetLoader(root / name).get_dataset()
    return ground_truth.load(root, name).signal


COLUMNS = {
    "transition_precision": "Average precision",
    "new_link_precision": "On new links",
    "historical_precision": "Against pairs that were once links",
    "reciprocal_rank": "Mean reciprocal rank",
}
NETWORKS = ["equal", "binary", "log", "reliability", "end_to_end"]
RIVALS = ["pdn", "rgcn", "tgn"]


def _print(title: str, tables: dict[str, pd.DataFrame], column: str) -> None:
    print_header(title, *tables)
    for method in next(iter(tables.values())).index:
        found = (table.loc[method, [column, f"{column}_std"]] for table in tables.values())
        print_row(method, *(_cell(mean, spread) for mean, spread in found))


def _cell(mean: float, spread: float) -> str:
    if pd.isna(mean):
        return "none"  # The set has no pair of the kind that this score needs.
    return f"{mean:.3f} ± {spread:.3f}".removesuffix(" ± 0.000")


def memories(root: Path) -> None:
    """The methods that remember, by transition."""
    methods = ["last", "edgebank", "decay", "tuned", "katz", "memory", "forecast"]
    tables = {name: pf.compare(load(root, name), methods=methods, n_jobs=-1) for name in SETS}
    for column, title in COLUMNS.items():
        _print(title, tables, column)


def _tasks(root: Path) -> dict[str, tuple[pf.MultiplexSignal, str | None]]:
    """Three sets at their default level, and Haslemere at its closest."""
    tasks = {name: (load(root, name), None) for name in ("workplace", "school", "hyenas")}
    haslemere = load(root, "haslemere")
    return tasks | {"haslemere, 2 m": (haslemere, haslemere.level_names[-1])}


def networks(root: Path) -> None:
    """Each fusion in front of a TGCN, and the rivals."""
    methods = [*NETWORKS, *RIVALS, "tuned"]
    tables = {
        name: pf.compare(signal, level=level, methods=methods, n_jobs=-1)
        for name, (signal, level) in _tasks(root).items()
    }
    _print("Average precision", tables, "transition_precision")


def steps(root: Path) -> None:
    """What the preprocessor's memory and diffusion add to a trained ProxFuse, before a TGCN."""
    methods = {
        "with memory": partial(pf.Preprocessor, diffusion=False),
        "with both": "preprocessor",
    }
    tables = {
        name: pf.compare(signal, level=level, methods=methods, seeds=2, n_jobs=-1)
        for name, (signal, level) in _tasks(root).items()
        if name.startswith(("workplace", "haslemere"))
    }
    _print("Average precision", tables, "transition_precision")
    _print("On new links", tables, "new_link_precision")


def cells(root: Path) -> None:
    """Each cell behind three edge weights, none with a search, on Haslemere's closest level."""
    signal = load(root, "haslemere")
    methods = {"binary": "binary", "log": pf.LogFusion, "end_to_end": "end_to_end"}
    table = pf.compare(
        signal, level=signal.level_names[-1], cell=CELL_NAMES, methods=methods, seeds=2, n_jobs=-1
    )
    by_method = {name: table.xs(name, level="method") for name in methods}
    _print("Average precision", by_method, "transition_precision")


def weights(root: Path) -> None:
    """Whether training recovers the weights of the paper's synthetic data."""
    loader = pf.SyntheticDatasetLoader([0, 1, 0, 1], 0.3)
    methods = ["proxfuse", "reliability", "unlearned", "softmax", "end_to_end", "joint"]
    table = pf.compare(
        loader.get_dataset(), true_weights=loader.true_weights, methods=methods, n_jobs=-1
    )
    print(f"\n{pf.format_comparison(table)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [memories, networks, steps, cells, weights], with_data=True)
