"""Print the tables of eras: ``python -m benchmarks.era_errors``. All studies here are simulated."""

import warnings
from dataclasses import dataclass

import numpy as np

import proxfuse_pyg as pf
from benchmarks.error_rates import replicated
from benchmarks.measure import print_header, print_row, print_tables

SIZES = {(10, 6): 50, (15, 16): 50, (30, 12): 50, (70, 10): 40, (200, 24): 10}
"""Individuals and periods, with the number of studies."""


@dataclass(frozen=True)
class Plan:
    """Focal follows of individuals that differ in sociability. Anything new starts at mid-study."""

    rate: float = 3
    """An average pair's count in a period."""
    liking: float = 0.7
    """The standard deviation of the pairs' log rates."""
    kept: float = 1
    """How much of that carries over to the next period."""
    jump: float = 1
    has_other_focals: bool = False
    has_turnover: bool = False
    has_thin_period: bool = False
    is_in_seconds: bool = False
    gap: int = 0
    """Periods without fieldwork."""
    between: float = 1
    """How much two halves still meet."""
    has_new_likings: bool = False


NULLS = {
    "Steady preferences": Plan(),
    "No preferences": Plan(liking=0),
    "Effort jumps fivefold": Plan(rate=1.5, jump=5),
    "Other animals are followed": Plan(has_other_focals=True),
    "The same with ten times the observations": Plan(has_other_focals=True, rate=30),
    "Sparse, with one observation for ten pairs": Plan(rate=0.1),
    "Births and deaths": Plan(has_turnover=True),
    "Preferences drift": Plan(kept=0.85),
    "One thin period": Plan(has_thin_period=True),
    "Only episodes, which carry over at 0.6": Plan(kept=0.6),
    "Seconds in place of counts": Plan(is_in_seconds=True),
    "Drift across four periods without fieldwork": Plan(kept=0.9, gap=4),
}
CHANGES = {
    "A split, after which the halves meet a twentieth as much": Plan(between=0.05),
    "The same with a twelfth of the observations": Plan(between=0.05, rate=0.25),
    "The halves meet half as much": Plan(between=0.5),
    "New preferences, without a split": Plan(has_new_likings=True),
    "Strong new preferences": Plan(has_new_likings=True, liking=1.5),
}


def study(seed: int, plan: Plan, size: int, periods: int) -> pf.MultiplexSignal:
    """The later half of the periods are the new era. The halves are the even and the odd nodes."""
    rng, (a, b) = np.random.default_rng([seed, size, 27]), np.triu_indices(size, 1)
    own, followed = rng.lognormal(0, 0.35, size), rng.lognormal(0, 0.8, size)
    liking = rng.normal(size=len(a))
    born = rng.uniform(-periods, periods - 1, size).round() if plan.has_turnover else np.zeros(size)
    born[: size // 2] = born[: size // 2].clip(max=0)
    died = born + (rng.uniform(0.6, 2, size) * periods if plan.has_turnover else periods)
    edges, labels = [], []
    for t in range(periods):
        is_late, is_first = t >= periods // 2, t == periods // 2
        kept = plan.kept ** (1 + plan.gap * is_first) * (not (is_first and plan.has_new_likings))
        liking = kept * liking + np.sqrt(1 - kept**2) * rng.normal(size=len(a))
        noise = rng.normal(size=len(a))
        if is_first and plan.has_other_focals:
            followed = rng.lognormal(0, 0.8, size)
        effort = followed * rng.lognormal(0, 0.3, size)
        there = own * ((born <= t) & (t < died))
        rates = (effort[a] + effort[b]) / (2 * effort.mean()) * there[a] * there[b]
        rates *= plan.rate * np.exp(plan.liking * liking + 0.3 * noise - plan.liking**2 / 2)
        if is_late:
            rates *= plan.jump * np.where(a % 2 == b % 2, 1, plan.between)
        counts = rng.poisson(rates / (20 if is_first and plan.has_thin_period else 1))
        amounts = np.ceil(rng.gamma(counts, 60)) if plan.is_in_seconds else counts
        edges.append((np.stack([a, b])[:, counts > 0], amounts[counts > 0]))
        labels.append(t + plan.gap * is_late)
    return pf.MultiplexSignal(*zip(*edges, strict=True), num_nodes=size, periods=labels)


def _outcome(seed: int, plan: Plan, size: int, periods: int) -> list[bool]:
    eras = pf.find_eras(study(seed, plan, size, periods))
    found = eras.breaks["period"].tolist()
    is_fading = any("fades" in text for text in eras.about_ties())
    return [bool(found), found == [periods // 2], eras.table["is_split"].any(), is_fading]


def _print_rows(plans: dict[str, Plan], outcome: int) -> None:
    sizes = (f"{size} in {periods} periods" for size, periods in SIZES)
    print_header("Design", *sizes, "All", "A split is claimed", "Warned of fading")
    for name, plan in plans.items():
        results = [replicated(_outcome, number, plan, *size) for size, number in SIZES.items()]
        overall = np.concatenate(results).mean(axis=0)
        by_size = (f"{one[:, outcome].mean():.0%}" for one in results)
        print_row(name, *by_size, *(f"{overall[k]:.1%}" for k in (outcome, 2, 3)))


def nulls() -> None:
    """Studies that have a false break, of 200 for each design."""
    _print_rows(NULLS, 0)


def changes() -> None:
    """Studies in which just the true break is found, of 200 for each design."""
    _print_rows(CHANGES, 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [nulls, changes])
