"""Print the tie test's tables of docs/results.md: ``python -m benchmarks.tie_errors [NAME ...]``.

All data here are simulated. The test's constants were chosen on seeds from 1000 up.
"""

from unittest.mock import patch

import numpy as np

import proxfuse_pyg as pf
from benchmarks import small_groups
from benchmarks.error_rates import PERIODS, replicated
from benchmarks.measure import print_header, print_row, print_tables
from proxfuse_pyg.ties import _population, _ranking, _roles

STUDIES = 200
NULLS = ("gregariousness", "sparse", "effort", "groups")


def focal_study(
    seed: int, animals: int, years: int, **options: int
) -> pf.FissionFusionDatasetLoader:
    """With the paper's number of scans for each animal and year."""
    scans = 88_000 * years * animals // (24 * 219)
    return pf.FissionFusionDatasetLoader(animals, years, scans, seed=seed, **options)


def other_null(kind: str, seed: int, periods: int, nodes: int = 80) -> pf.Ties:
    """Bursty counts at two levels, in which individuals differ for good and pairs do not."""
    rng = np.random.default_rng([seed, 7])
    sociable, groups = rng.lognormal(0, 0.7, nodes), None
    rates = np.tile(np.outer(sociable, sociable), (periods, 1, 1))
    if kind == "sparse":
        rates *= 0.02
    elif kind == "effort":
        # Each year has its own amount of fieldwork, and halfway the followed animals change.
        followed = rng.gamma(2, size=(2, nodes)) * (rng.random((2, nodes)) < 0.4)
        effort = followed[2 * np.arange(periods) // periods] * rng.lognormal(0, 1, (periods, 1))
        rates *= (effort[:, :, None] + effort[:, None, :]) / 2
    elif kind == "groups":
        groups = np.arange(nodes) < nodes // 3
        rates *= np.where(groups[:, None] == groups, 1, 0.1)
    rates = rates * rng.gamma(2, 1 / 2, rates.shape)
    raw = np.triu(rng.poisson(rates[:, None] * [[[1]], [[0.2]]]), 1)
    return pf.find_ties(pf.MultiplexSignal.from_dense(raw), groups=groups)


def _focal_has_tie(seed: int, animals: int, years: int) -> bool:
    signal = focal_study(seed, animals, years, num_bonds=0, num_cliques=0).get_dataset()
    return bool(pf.find_ties(signal).pairs.significant.any())


def _other_has_tie(seed: int, kind: str, periods: int) -> bool:
    return bool(other_null(kind, seed, periods).pairs.significant.any())


def false_ties() -> None:
    """The share of studies without preferences that have any significant pair."""
    print_header("Null", *(f"{periods} periods" for periods in PERIODS))
    for kind in NULLS:
        print_row(
            kind, *(f"{replicated(_other_has_tie, STUDIES, kind, t).mean():.1%}" for t in PERIODS)
        )
    for n in (80, 219):
        rates = (replicated(_focal_has_tie, STUDIES, n, t).mean() for t in PERIODS)
        print_row(f"focal, {n} animals", *(f"{rate:.1%}" for rate in rates))


def _hits(seed: int, years: int) -> list[int]:
    study = focal_study(seed, 219, years)
    rows = pf.find_ties(study.get_dataset()).significant()
    found = set(zip(rows.a, rows.b, strict=True))
    return [len(found & study.true_bonds), len(found), len(study.true_bonds)]


def tie_power() -> None:
    """Precision / recall, pooled over 30 studies of the paper's size."""
    print_header(*(f"{periods} periods" for periods in PERIODS))
    totals = (replicated(_hits, 30, years).sum(axis=0) for years in PERIODS)
    print_row(*(f"{hits / found:.2f} / {hits / true:.2f}" for hits, found, true in totals))


def _recall(ties: pf.Ties, size: int) -> float:
    return ties.precision_recall(small_groups.planted_pairs(size))[1]


def _small_ties(seed: int, design: str, size: int) -> list[float]:
    null, planted = (
        pf.find_ties(small_groups.study(design, size, seed, with_ties=with_ties))
        for with_ties in (False, True)
    )
    return [null.pairs.significant.any(), _recall(planted, size)]


def small() -> None:
    """Null studies with a tie / recall of threefold pairs, in small groups over 12 periods."""
    print_header("Design", *(f"{size} individuals" for size in small_groups.SIZES))
    for design in small_groups.DESIGNS:
        rates = (replicated(_small_ties, STUDIES, design, n).mean(0) for n in small_groups.SIZES)
        print_row(design, *(f"{error:.1%} / {recall:.2f}" for error, recall in rates))


def _small_bonds(seed: int, design: str, size: int) -> list[bool]:
    fused = small_groups.study(design, size, seed)
    communities = pf.detect_communities(fused, runs=10)
    found = [pf.find_bonds(communities, correction=c) for c in ("bonferroni", "permutation")]
    return [*(len(b.significant()) > 0 for b in found), pf.change_curve(fused).outlier.any()]


def small_bonds() -> None:
    """Null studies with a bond by count: Bonferroni / permutation / with a marked change."""
    print_header("Design", *(f"{size} individuals" for size in small_groups.SIZES))
    for design in small_groups.DESIGNS:
        rates = (replicated(_small_bonds, 100, design, n).mean(0) for n in small_groups.SIZES)
        print_row(design, *(" / ".join(f"{rate:.0%}" for rate in row) for row in rates))


def _large_has_tie(seed: int, size: int) -> bool:
    return bool(pf.find_ties(small_groups.study("focal", size, seed)).pairs.significant.any())


def large() -> None:
    """Null studies with a tie, in the focal design with many individuals."""
    print_header("120 individuals", "210 individuals")
    print_row(*(f"{replicated(_large_has_tie, 100, n).mean():.0%}" for n in (120, 210)))


WITHOUT = {
    "nothing": (_population, {"_PRIOR": _population._PRIOR}),
    "bands": (_ranking, {"_FEWEST_PAIRS": np.inf}),
    "roles": (_roles, {"_MOST_ROLES": 1}),
    "the discount": (_population, {"_PRIOR": 1e12, "_MOST_PRIOR": 1e12}),
    "its classes": (_population, {"_CLASSES": 1}),
    "its prior": (_population, {"_PRIOR": 1e-6, "_MOST_PRIOR": 1e-6}),
}


def _without(seed: int, part: str) -> list[float]:
    with patch.multiple(WITHOUT[part][0], **WITHOUT[part][1]):
        errors = [_small_ties(seed, design, 30)[0] for design in ("days", "few_followed")]
        trio = _small_ties(seed, "product", 15)[1]
        return [*errors, _other_has_tie(seed, "effort", 12), trio]


def _recall_without(seed: int, part: str) -> list[int]:
    with patch.multiple(WITHOUT[part][0], **WITHOUT[part][1]):
        return _hits(seed, 12)


def parts() -> None:
    """Null studies with a tie, and recall, when one part of the test is left out."""
    print_header("Without", "days, 30", "few_followed, 30", "effort", "Recall, 15", "Recall, 219")
    for part in WITHOUT:
        *errors, recall = replicated(_without, 100, part).mean(axis=0)
        hits, _, true = replicated(_recall_without, 10, part).sum(axis=0)
        print_row(part, *(f"{e:.0%}" for e in errors), f"{recall:.2f}", f"{hits / true:.2f}")


if __name__ == "__main__":
    print_tables(__doc__, [tie_power, false_ties, small, large, small_bonds, parts])
