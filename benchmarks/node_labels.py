"""Print the tables of node labels in docs/results.md: ``python -m benchmarks.node_labels DIR``.

DIR holds the folders ``workplace`` and ``school``.
"""

import warnings
from functools import partial
from pathlib import Path

import pandas as pd

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row, print_tables
from proxfuse_pyg.nn import CELL_NAMES

LOADERS = {"workplace": pf.WorkplaceDatasetLoader, "school": pf.HighSchoolDatasetLoader}


def _compared(root: Path, name: str, **options) -> pd.DataFrame:
    loader = LOADERS[name](root / name)
    return pf.compare_labels(loader.get_dataset(), loader.labels, n_jobs=-1, **options)


def _print(tables: dict[str, pd.DataFrame], decimals: int = 0) -> None:
    print_header("Accuracy, %", *tables)
    for row in next(iter(tables.values())).index:
        found = (100 * table.loc[row] for table in tables.values())
        shown = (f"{x.accuracy:.{decimals}f} ± {x.accuracy_std:.{decimals}f}" for x in found)
        print_row(row, *shown)
    print_row("Guessing", *(f"{100 * table.attrs['base_rate']:.0f}" for table in tables.values()))


def _frozen(num_levels: int, **steps) -> pf.Preprocessor:
    return pf.Preprocessor(num_levels, **steps).requires_grad_(False)


def edges(root: Path) -> None:
    """Each kind of edge weight in front of a TGCN, and label spreading."""
    methods = {name: name for name in ("equal", "reliability", "end_to_end", "log", "binary")}
    methods |= {
        "memory": "memory",
        "preprocessor": "preprocessor",
        "unfitted": _frozen,
        "unfitted, without memory": partial(_frozen, memory=False),
        "spreading": "spreading",
    }
    _print({name: _compared(root, name, methods=methods) for name in LOADERS})


def defaults(root: Path) -> None:
    """A frozen ``Preprocessor`` with all its defaults in front of a TGCN, over 20 seeds."""
    methods = {"unfitted": _frozen}
    tables = {name: _compared(root, name, methods=methods, seeds=20) for name in LOADERS}
    _print(tables, decimals=1)


def cells(root: Path) -> None:
    """Each cell behind binary edges, a memory and the preprocessor: the workplace, two seeds."""
    methods = ["binary", "memory", "preprocessor"]
    table = _compared(root, "workplace", methods=methods, cell=CELL_NAMES, seeds=2)
    _print({name: table.xs(name, level="method") for name in methods})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [edges, defaults, cells], with_data=True)
