"""The default forecaster under published protocols: ``python -m benchmarks.published DIR``.

DIR holds ``links``, with ``enron10.csv.gz``, ``colab.csv.gz`` and ``uci.csv.gz``.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row
from proxfuse_pyg.forecasting import LinkRanker

SEEDS = (0, 1, 2)
EULER = {"enron10": "94.4 / 88.5", "colab": "89.0 / 81.3"}
"""The best of Tables III and IV in King and Huang, Euler, NDSS 2022."""
UTG = {"NAT": 0.356, "DyGFormer": 0.334, "EvolveGCN": 0.121, "EdgeBank": 0.165}
"""From the repository of Huang and others, UTG, 2024."""

Scorer = Callable[[int, np.ndarray, np.ndarray], np.ndarray]
"""Scores the pairs a, b of the period at a position, from the periods before it."""


def as_signal(rows: pd.DataFrame) -> pf.MultiplexSignal:
    """Without direction. A pair's weight is its number of rows in the period."""
    rows = rows[rows.a != rows.b]
    parts = {
        period: np.sort(part[["a", "b"]].to_numpy().T, axis=0)
        for period, part in rows.groupby("period")
    }
    return pf.MultiplexSignal(list(parts.values()), None, periods=list(parts))


def default_forecaster(signal: pf.MultiplexSignal, known: int, seed: int) -> Scorer:
    """Trained once, on the first ``known`` periods."""
    ranker = LinkRanker.trained(signal[:known], 0, seed)
    history = ranker.history_of(signal)
    return lambda t, a, b: ranker.scores(
        history, t - 1, np.minimum(a, b) * signal.num_nodes + np.maximum(a, b)
    )


def last_three(signal: pf.MultiplexSignal, score: Scorer, seed: int) -> np.ndarray:
    """Average precision on all links and on new ones, against as many uniform non-links."""
    rng, (a, b), found = np.random.default_rng(seed), np.triu_indices(signal.num_nodes, 1), []
    linked = signal.to_dense()[:, a, b] > 0
    for t in range(len(signal) - 3, len(signal)):
        scores = score(t, a, b)
        for wanted in (linked[t], linked[t] & ~linked[t - 1]):
            rivals = rng.choice(scores[~linked[t]], wanted.sum())
            truth = np.repeat([1, 0], wanted.sum())
            found.append(average_precision_score(truth, np.concatenate([scores[wanted], rivals])))
    return 100 * np.reshape(found, (3, 2)).mean(axis=0)


def uci_weeks(root: Path) -> tuple[pd.DataFrame, int, int]:
    """Each directed edge once in a week, and the last weeks of training and of validation."""
    rows = pd.read_csv(root / "links/uci.csv.gz").set_axis(["period", "a", "b"], axis=1)
    rows = rows.assign(period=np.ceil(rows.period / 604_800).astype(int)).drop_duplicates()
    training, validation = np.ceil(np.quantile(rows.period.unique(), [0.7, 0.85])).astype(int)
    return rows, training, validation


def _rivals(
    rows: pd.DataFrame, training: int, week: int, rng: np.random.Generator
) -> Iterator[tuple[int, np.ndarray]]:
    """Each link's source, and its target before 1,000 that the source lacks in that week."""
    partners = rows[rows.period <= training].groupby("a").b.unique()
    nodes = np.arange(rows[["a", "b"]].max(axis=None) + 1)
    for source, targets in rows[rows.period == week].groupby("a").b.unique().items():
        old = np.setdiff1d(partners.get(source, nodes[:0]), targets)
        for target in targets:
            some = rng.permutation(old)[:500]
            rest = rng.choice(
                np.setdiff1d(nodes, [*targets, *some]), 1000 - len(some), replace=False
            )
            yield source, np.concatenate([[target], some, rest])


def reciprocal_rank(
    rows: pd.DataFrame, training: int, validation: int, score: Scorer, seed: int
) -> float:
    rng, weeks, found = np.random.default_rng(seed), sorted(set(rows.period)), []
    for week in weeks[weeks.index(validation) + 1 :]:
        sources, targets = map(np.array, zip(*_rivals(rows, training, week, rng), strict=True))
        scores = score(weeks.index(week), sources.repeat(1001), targets.ravel()).reshape(-1, 1001)
        ahead = (scores[:, 1:] > scores[:, :1]).sum(axis=1) + (scores[:, 1:] == scores[:, :1]).sum(
            axis=1
        ) / 2
        found.append(1 / (1 + ahead))
    return float(np.concatenate(found).mean())


def edge_bank(rows: pd.DataFrame, training: int) -> Scorer:
    """With a window of 15% of the training periods. It checks the protocol."""
    weeks, window = sorted(set(rows.period)), round(0.15 * (training - rows.period.min()))

    def score(t: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        recent = rows[rows.period.isin(weeks[t - window : t])]
        return np.isin(a << 32 | b, recent.a.to_numpy() << 32 | recent.b.to_numpy()).astype(float)

    return score


def main(root: Path) -> None:
    print_header("Average precision: all / new links", "Best published", "Ours")
    for name, published in EULER.items():
        signal = as_signal(pd.read_csv(root / "links" / f"{name}.csv.gz"))
        found = [
            last_three(signal, default_forecaster(signal, len(signal) - 3, s), s) for s in SEEDS
        ]
        pairs = zip(np.mean(found, axis=0), np.std(found, axis=0), strict=True)
        print_row(
            name, published, " / ".join(f"{mean:.1f} ± {spread:.1f}" for mean, spread in pairs)
        )

    rows, training, validation = uci_weeks(root)
    signal = as_signal(rows)
    known = signal.periods.index(training) + 1
    found = [
        reciprocal_rank(rows, training, validation, default_forecaster(signal, known, s), s)
        for s in SEEDS
    ]
    check = reciprocal_rank(rows, training, validation, edge_bank(rows, training), 0)
    print_header("Mean reciprocal rank", *UTG, "EdgeBank here", "Ours")
    print_row("uci", *UTG.values(), f"{check:.3f}", f"{np.mean(found):.3f} ± {np.std(found):.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    warnings.simplefilter("ignore")
    main(parser.parse_args().root)
