"""Print the tables on real studies of docs/results.md: ``python -m benchmarks.ground_truth DIR``.

DIR holds the folders ``school``, ``workplace``, ``hyenas`` and ``phalaropes``.
"""

import argparse
import warnings
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import gmean
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row


class Study(NamedTuple):
    signal: pf.MultiplexSignal
    truth: dict[frozenset[str], bool]
    """For each pair whose truth is known, whether it is a true one."""


def read_counts(folder: Path) -> pf.MultiplexSignal:
    """A table of period, a, b, level (from 1), raw and repeats."""
    rows = pd.read_csv(folder / "counts.csv.gz", dtype={"a": str, "b": str})
    names, periods = pd.Index(sorted({*rows.a, *rows.b})), pd.Index(sorted(set(rows.period)))
    counts = np.zeros((2, len(periods), rows.level.max(), len(names), len(names)))
    cells = (
        periods.get_indexer(rows.period),
        rows.level - 1,
        *map(names.get_indexer, [rows.a, rows.b]),
    )
    counts[0][cells], counts[1][cells] = rows.raw, rows.repeats
    return pf.MultiplexSignal.from_dense(*counts, node_names=names, periods=periods)


def load(root: Path, name: str) -> Study:
    if name in ("hyenas", "phalaropes"):
        rows = pd.read_csv(root / name / "truth.csv.gz", dtype={"a": str, "b": str})
        truth = {frozenset((a, b)): bool(true) for a, b, true in rows.itertuples(index=False)}
        return Study(read_counts(root / name), truth)
    loader: pf.HighSchoolDatasetLoader | pf.WorkplaceDatasetLoader
    if name == "school":
        loader = pf.HighSchoolDatasetLoader(root / name)
        known = sorted(loader.respondents)
    else:
        loader = pf.WorkplaceDatasetLoader(root / name)
        known = sorted(loader.departments)
    truth = {frozenset(pair): pair in loader.true_bonds for pair in combinations(known, 2)}
    return Study(loader.get_dataset(), truth)


def average_precision(study: Study, pairs: pd.DataFrame, scores: np.ndarray) -> float:
    """Over the known pairs that co-exist."""
    keys = list(map(frozenset, zip(pairs.a, pairs.b, strict=True)))
    known = [key in study.truth for key in keys]
    truth = [study.truth[key] for key in keys if key in study.truth]
    return average_precision_score(truth, np.round(scores, 5)[known])


def _scores(study: Study) -> dict[str, float]:
    signal = study.signal
    papers = pf.fit(signal, split=None).layer
    layers = {"unlearned": "unlearned", "equal": "equal", "binary": "binary", "the paper's": papers}
    tables = {name: pf.find_ties(signal, layer=layer).pairs for name, layer in layers.items()}
    tables["reliability"] = pf.find_ties(signal).pairs

    def score(table: pd.DataFrame, values: pd.Series) -> float:
        return average_precision(study, table, values.to_numpy())

    means = {name: score(t, t.observed / t.periods) for name, t in tables.items()}
    # The composite sociality index: each level's count over that level's mean.
    totals = sum(values.sum(axis=(0, 2)) for values in signal.edge_weights)
    composite = pf.find_ties(signal, layer=totals.max() / totals).pairs
    equal = tables["equal"]
    return {
        "Best fixed weights": max(means[name] for name in ("unlearned", "equal", "binary")),
        "The paper's weights": means["the paper's"],
        "Reliability weights": means["reliability"],
        "Composite sociality index": score(composite, composite.observed / composite.periods),
        # A pair of two troops may have had no opportunity, and then has no ratio.
        "Observed over expected": score(equal, (equal.observed / equal.expected).fillna(0)),
        **{f"Affinity, {name} weights": score(t, t.affinity) for name, t in tables.items()},
    }


def _found(study: Study, significant: pd.DataFrame) -> str:
    keys = map(frozenset, zip(significant.a, significant.b, strict=True))
    verdicts = [study.truth[key] for key in keys if key in study.truth]
    return f"{sum(verdicts)} of {len(verdicts)}"


def main(root: Path) -> None:
    warnings.simplefilter("ignore")
    studies = {name: load(root, name) for name in ("school", "workplace", "hyenas", "phalaropes")}
    table = pd.DataFrame({name: _scores(study) for name, study in studies.items()})
    print_header("Average precision", *studies, "Against fixed")
    for name, row in table.iterrows():
        print_row(name, *(f"{value:.3f}" for value in row), f"{gmean(row / table.iloc[0]):.3f}")

    print_header("True among the significant pairs whose truth is known", *studies)
    ties = [_found(study, pf.find_ties(study.signal).significant()) for study in studies.values()]
    print_row("Ties", *ties)
    bonds = []
    for study in studies.values():
        fused = pf.fit(study.signal, split=None).layer.fuse(study.signal)
        bonds.append(_found(study, pf.find_bonds(pf.detect_communities(fused)).significant()))
    print_row("Bonds, by count", *bonds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    main(parser.parse_args().root)
