"""Print the tables of node labels in docs/results.md: ``python -m benchmarks.node_labels DIR``.

DIR holds the folders ``workplace`` and ``school``.
"""

import warnings
from pathlib import Path

import pandas as pd

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row, print_tables

LOADERS = {"workplace": pf.WorkplaceDatasetLoader, "school": pf.HighSchoolDatasetLoader}


def _compared(root: Path, name: str, **options) -> pd.DataFrame:
    loader = LOADERS[name](root / name)
    return pf.compare_labels(loader.get_dataset(), loader.labels, n_jobs=-1, **options)


def _print(tables: dict[str, pd.DataFrame]) -> None:
    print_header("Accuracy, %", *tables)
    for row in next(iter(tables.values())).index:
        found = (100 * table.loc[row] for table in tables.values())
        print_row(row, *(f"{each.accuracy:.0f} ± {each.accuracy_std:.0f}" for each in found))
    print_row("Guessing", *(f"{100 * table.attrs['base_rate']:.0f}" for table in tables.values()))


def edges(root: Path) -> None:
    """Each kind of edge weight in front of a TGCN, and label spreading."""
    methods = ["equal", "reliability", "end_to_end", "log", "binary", "memory", "spreading"]
    _print({name: _compared(root, name, methods=methods) for name in LOADERS})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [edges], with_data=True)
