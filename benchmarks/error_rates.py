"""Print the error rates of docs/results.md: ``python -m benchmarks.error_rates [STUDY ...]``.

All data here are simulated.
"""

import warnings
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row, print_tables

CORRECTIONS = ("bonferroni", "holm", "tarone", "bh", "permutation", "none")
OBJECTIVES = ("consistency", "reliability")
RELATEDNESS = ("communities", "top 3")
KINDS = ("count", "duration")
PERIODS = (6, 12, 24)


def replicated(function: Callable[..., Any], number: int, *arguments: Any) -> np.ndarray:
    def quietly(seed: int) -> Any:
        warnings.simplefilter("ignore")
        return function(seed, *arguments)

    return np.array(Parallel(n_jobs=-1)(delayed(quietly)(seed) for seed in range(number)))


def paper_sized(seed: int, years: int = 24, **options: Any) -> pf.FissionFusionDatasetLoader:
    return pf.FissionFusionDatasetLoader(219, years, 88_000 * years // 24, seed=seed, **options)


def _each_correction(related: Any, seed: int) -> list[pf.Bonds]:
    return [pf.find_bonds(related, correction=name, seed=seed) for name in CORRECTIONS]


def _pipeline(signal: pf.MultiplexSignal, objective: str, seed: int) -> list[list[pf.Bonds]]:
    fused = pf.fit(signal, objective=objective).layer.fuse(signal)
    both = pf.detect_communities(fused, seed=seed), pf.top_partners(fused, 3)
    return [_each_correction(related, seed) for related in both]


def _any_found(results: list[pf.Bonds]) -> list[list[bool]]:
    return [[len(bonds.significant(kind)) > 0 for kind in KINDS] for bonds in results]


def _random_labels(seed: int) -> list[list[bool]]:
    rng = np.random.default_rng([seed, 1])
    labels = np.where(rng.random((24, 60)) < 0.2, -1, rng.integers(0, 4, (24, 60)))
    return _any_found(_each_correction(labels, seed))


def _no_bonds(seed: int) -> list[list[list[bool]]]:
    signal = paper_sized(seed, num_bonds=0, num_cliques=0).get_dataset()
    return list(map(_any_found, _pipeline(signal, "consistency", seed)))


def false_positives() -> None:
    """The share of replicates with any significant pair, as count / duration."""
    rates = [
        replicated(_random_labels, 1000).mean(axis=0),
        *replicated(_no_bonds, 100).mean(axis=0),
    ]
    print_header("Correction", "Random labels", *(f"No bonds, {name}" for name in RELATEDNESS))
    for name, row in zip(CORRECTIONS, np.swapaxes(rates, 0, 1), strict=True):
        print_row(name, *(f"{count:.3f} / {duration:.3f}" for count, duration in row))


def _planted(seed: int, years: int) -> list[list[int]]:
    study = paper_sized(seed, years)
    signal, rows = study.get_dataset(), []
    for objective in OBJECTIVES:
        for bonds in sum(_pipeline(signal, objective, seed), []):
            found = set(zip(*(bonds.significant()[end] for end in "ab"), strict=True))
            rows.append([len(found & study.true_bonds), len(found), len(study.true_bonds)])
    return rows


def power() -> None:
    """Precision / recall of the count test, pooled over the replicates."""
    totals = np.stack([replicated(_planted, 10, years).sum(axis=0) for years in PERIODS], axis=1)
    print_header("Objective", "Relatedness", "Correction", *(f"{t} periods" for t in PERIODS))
    for names, row in zip(product(OBJECTIVES, RELATEDNESS, CORRECTIONS), totals, strict=True):
        cells = (
            f"{hits / found:.2f} / {hits / true:.2f}" if found else "none found"
            for hits, found, true in row
        )
        print_row(*names, *cells)


def _estimates(result: pf.FitResult) -> np.ndarray:
    return np.array([*result.level_weights[1:], result.repeat_weight])


def _short_study(seed: int) -> pf.MultiplexSignal:
    """Sparse enough that the paper's loss has its optimum away from the bounds."""
    return pf.FissionFusionDatasetLoader(90, 15, 7_500, seed=seed).get_dataset()


def _large_sample_optimum(objective: str) -> np.ndarray:
    """The training periods of 200 further studies as one signal. Neighbours share no node."""
    studies = [_short_study(seed)[:9] for seed in range(1000, 1200)]
    indices = [index + 90 * (i % 2) for i, s in enumerate(studies) for index in s.edge_indices]
    pooled = pf.MultiplexSignal(indices, [values for s in studies for values in s.edge_weights])
    return _estimates(pf.fit(pooled, objective=objective, split=None))


def _covers(seed: int, objective: str, optimum: np.ndarray) -> np.ndarray:
    signal = _short_study(seed)
    table = pf.weight_intervals(
        signal, pf.fit(signal, objective=objective), resamples=100, seed=seed
    )
    table = table[table.parameter != "increment"][1:]
    return (table.low - 1e-6 <= optimum) & (optimum <= table.high + 1e-6)


def coverage() -> None:
    """The share of replicates whose 90% interval holds the large-sample optimum."""
    print_header("Objective", "", *(f"W{h}" for h in range(2, 11)), "Repeats")
    for objective in OBJECTIVES:
        optimum = _large_sample_optimum(objective)
        shares = replicated(_covers, 100, objective, optimum).mean(axis=0)
        print_row(objective, "optimum", *(f"{value:.2f}" for value in optimum))
        print_row("", "coverage", *(f"{share:.0%}" for share in shares))


def _split(seed: int) -> list[bool]:
    year = int(np.random.default_rng(seed).integers(2002, 2017))
    signal = pf.FissionFusionDatasetLoader(split_year=year, seed=seed).get_dataset()
    curve = pf.change_curve(pf.fit(signal).layer.fuse(signal)).set_index("after")
    return [
        curve.dissimilarity.idxmax() == year,
        curve.outlier[year],
        curve.outlier.drop(year).any(),
    ]


def _marked(fused: pf.MultiplexSignal) -> bool:
    return bool(pf.change_curve(fused).outlier.any())


def _unchanging_study(seed: int, animals: int, years: int) -> bool:
    signal = pf.FissionFusionDatasetLoader(
        animals, years, 17 * animals * years, seed=seed
    ).get_dataset()
    return _marked(pf.fit(signal).layer.fuse(signal))


def _unchanging_rates(seed: int, nodes: int, periods: int) -> bool:
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.gamma(0.5, 2, (nodes, nodes)), (periods, nodes, nodes))
    return _marked(pf.MultiplexSignal.from_dense(np.triu(counts, 1)))


def change() -> None:
    """The share of replicates in which the change curve marks a split, or an unchanging series."""
    print_header(
        "Highest point is the split", "The split is marked", "Another transition is marked"
    )
    print_row(*(f"{share:.0%}" for share in replicated(_split, 100).mean(axis=0)))
    sizes = [(20, 12), (60, 8), (60, 24)]
    print_header("Unchanging series", *(f"{n} nodes, {t} periods" for n, t in sizes))
    for name, series in [("Focal study", _unchanging_study), ("Poisson counts", _unchanging_rates)]:
        print_row(name, *(f"{replicated(series, 200, *size).mean():.1%}" for size in sizes))


if __name__ == "__main__":
    print_tables(__doc__, [false_positives, power, coverage, change])
