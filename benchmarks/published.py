"""The default forecaster under published protocols: ``python -m benchmarks.published DIR``.

DIR holds ``links``, with ``enron10.csv.gz``, ``colab.csv.gz`` and ``uci.csv.gz``.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from benchmarks.measure import print_header, print_row

SEEDS, COPIES = (0, 1, 2), 30
EULER = {"enron10": "94.4 / 88.5", "colab": "89.0 / 81.4"}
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
    ranker = pf.LinkRanker.fit(signal[:known], seed=seed)

    def score(t: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        # The protocol of UCI can draw a node as its own rival, which is no pair.
        scores, is_pair = np.full(len(a), -np.inf), a != b
        scores[is_pair] = ranker.score(signal[:t], np.stack([a, b])[:, is_pair])
        return scores

    return score


def exact_katz(signal: pf.MultiplexSignal) -> Scorer:
    """Katz's index over paths of any length, on the links decayed by 0.8. Nothing is trained."""
    linked = signal.to_dense() > 0

    def score(t: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        graph = np.tensordot(0.8 ** np.arange(t)[::-1], linked[:t], 1)
        root = np.sqrt(graph.sum(axis=1).clip(min=1e-12))
        size = np.outer(root, root)
        index = size * np.linalg.inv(np.eye(len(graph)) - graph / size / 2)
        return np.where(a != b, index[a, b], -np.inf)

    return score


def last_three(signal: pf.MultiplexSignal, score: Scorer, seed: int) -> np.ndarray:
    """Average precision on the last three periods, each time against as many non-links.

    All links and then new ones meet uniform non-links. Last, all links meet those that once were.
    """
    rng, (a, b), found = np.random.default_rng(seed), np.triu_indices(signal.num_nodes, 1), []
    linked = signal.to_dense()[:, a, b] > 0
    for t in range(len(signal) - 3, len(signal)):
        scores = score(t, a, b)
        now, ever = linked[t], linked[:t].any(axis=0)
        for wanted, others in [(now, ~now), (now & ~linked[t - 1], ~now), (now, ever & ~now)]:
            rivals = rng.choice(scores[others], wanted.sum())
            truth = np.repeat([1, 0], wanted.sum())
            found.append(average_precision_score(truth, np.concatenate([scores[wanted], rivals])))
    return 100 * np.reshape(found, (3, 3)).mean(axis=0)


def among_copies(rows: pd.DataFrame, copies: int, seed: int) -> np.ndarray:
    """Trained and run on separate copies in one graph, and scored on the pairs of the first."""
    one = as_signal(rows)
    shifts = one.num_nodes * np.arange(copies)
    many = as_signal(pd.concat(rows.assign(a=rows.a + by, b=rows.b + by) for by in shifts))
    return last_three(one, default_forecaster(many, len(many) - 3, seed), seed)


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


def _cell(found: list[np.ndarray]) -> str:
    pairs = zip(np.mean(found, axis=0), np.std(found, axis=0), strict=True)
    return " / ".join(f"{mean:.1f} ± {spread:.1f}" for mean, spread in pairs)


def main(root: Path) -> None:
    print_header("Average precision: all / new links / historical", "Euler", "Katz", "Ours")
    for name, published in EULER.items():
        signal = as_signal(pd.read_csv(root / "links" / f"{name}.csv.gz"))
        katz = [last_three(signal, exact_katz(signal), seed) for seed in SEEDS]
        ours = [
            last_three(signal, default_forecaster(signal, len(signal) - 3, seed), seed)
            for seed in SEEDS
        ]
        print_row(name, published, _cell(katz), _cell(ours))

    rows, training, validation = uci_weeks(root)
    signal = as_signal(rows)
    known = signal.periods.index(training) + 1
    rank = partial(reciprocal_rank, rows, training, validation)
    ours = [rank(default_forecaster(signal, known, seed), seed) for seed in SEEDS]
    baselines = [
        f"{rank(score, 0):.3f}" for score in (edge_bank(rows, training), exact_katz(signal))
    ]
    print_header("Mean reciprocal rank", *UTG, "EdgeBank here", "Katz", "Ours")
    print_row("uci", *UTG.values(), *baselines, f"{np.mean(ours):.3f} ± {np.std(ours):.3f}")

    rows = pd.read_csv(root / "links/colab.csv.gz")
    print_header("COLAB", "One copy", f"The first of {COPIES} separate copies")
    found = [[among_copies(rows, copies, seed) for seed in SEEDS] for copies in (1, COPIES)]
    print_row("Ours", *map(_cell, found))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    warnings.simplefilter("ignore")
    main(parser.parse_args().root)
