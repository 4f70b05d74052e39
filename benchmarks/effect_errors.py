"""Print the tables of effects and intervals: ``python -m benchmarks.effect_errors DIR``.

DIR holds the public sets. The terms are invented, and the designs of known truth are simulated.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import proxfuse_pyg as pf
from benchmarks import ground_truth
from benchmarks.effect_designs import DESIGNS, OWN_DESIGNS, Design, Study, parties
from benchmarks.error_rates import replicated
from benchmarks.measure import print_header, print_row, print_tables, seconds

STUDIES = 200


def real_studies(root: Path) -> dict[str, pf.MultiplexSignal]:
    names = ("school", "workplace", "hyenas", "phalaropes")
    whales = [root / "whales" / f"{name}.csv" for name in ("surfacing", "contact")]
    return {name: ground_truth.load(root, name).signal for name in names} | {
        "haslemere": pf.HaslemereDatasetLoader(root / "haslemere").get_dataset(),
        "whales": pf.read_matrices({1: whales}),
        "tits": pf.read_groups(root / "tits" / "groups.csv", individuals="columns"),
    }


def _random_terms(seed: int, signal: pf.MultiplexSignal) -> np.ndarray:
    """A class, a number and a family of about four, drawn for each individual."""
    rng, n = np.random.default_rng([seed, 20]), signal.num_nodes
    who = {"sex": rng.permutation(np.arange(n) % 2), "age": rng.gamma(2, 5, n)}
    who |= {"family": rng.permutation(np.arange(n) // 4), "id": signal.node_names}
    terms = ["same(sex)", "difference(age)", "same(family)"]
    table = pf.explain_ties(signal, terms, individuals=pd.DataFrame(who), seed=seed).table
    return (table.p <= 0.05).to_numpy()


def random_terms(root: Path) -> None:
    """False alarms at 5%, over three random terms and all levels."""
    print_header("Study", "Trials", "False alarms")
    for name, signal in real_studies(root).items():
        trials = 30 if signal.num_nodes > 200 else 100
        print_row(name, trials, f"{replicated(_random_terms, trials, signal).mean():.1%}")


def focal_study(
    seed: int, size: int, followed: float = 1, sociable: float = 1, ratio: float = 1
) -> tuple[pf.MultiplexSignal, pd.DataFrame, np.ndarray]:
    """Simulated scans over four periods, in which pairs also differ for good at random.

    One sex is ``followed`` and ``sociable`` so many times as much, and families, which are mostly
    of one sex, are together ``ratio`` times as often.
    """
    rng = np.random.default_rng([seed, size, 20])
    family = rng.permutation(np.arange(size) // 3)
    sex = np.where(rng.random(size) < 0.7, family % 2, rng.integers(0, 2, size))
    sex[np.argsort(family)[:6]] = [0, 0, 1, 1, 1, 0]
    effort = rng.poisson(30 * rng.lognormal(0, 0.5, (4, size)) * np.where(sex, followed, 1))
    own = rng.lognormal(0, 0.4, size) * np.where(sex, sociable, 1)
    is_kin = np.equal.outer(family, family)
    rates = (
        0.01 * np.outer(own, own) * np.where(is_kin, ratio, 1) * rng.gamma(3, 1 / 3, is_kin.shape)
    )
    counts = rng.poisson(rates * (effort[:, :, None] + effort[:, None, :]))
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1)).with_effort(effort, "focal")
    return signal, pd.DataFrame({"id": range(size), "sex": sex, "family": family}), is_kin


def _overall(study: Study, term: str, seed: int) -> pd.Series:
    found = pf.explain_ties(study.signal, term, individuals=study.individuals, seed=seed)
    return found.table.iloc[-1]


def pair_term(seed: int, design: Design) -> list[float]:
    term = design.plan.term
    null, true = (_overall(design.study(seed, ratio=ratio), term, seed) for ratio in (1, 2))
    return [null.p <= 0.05, true.ratio, true.low <= 2 <= true.high, true.p <= 0.05]


def designs(root: Path) -> None:
    """Simulated studies, 200 without a preference and 200 with a ratio of 2 for each design."""
    print_header("Design", "False effects", "Median ratio", "Covered", "Found")
    false_effects = []
    for name, design in DESIGNS.items():
        null, ratio, covered, found = replicated(pair_term, STUDIES, design).T
        false_effects.append(null.mean())
        with_effect = [f"{np.nanmedian(ratio):.2f}", f"{covered.mean():.1%}", f"{found.mean():.0%}"]
        if design.watch is parties:
            with_effect = [""] * 3
        print_row(name, f"{null.mean():.1%}", *with_effect)
    print_row("All", f"{np.mean(false_effects):.1%}", "", "", "")


def _own_term(seed: int, design: Design, size: int) -> list[float]:
    study = design.study(seed, size=size)
    nulls = [_overall(study, term, seed).p <= 0.05 for term in ("own(sex)", "own(age)")]
    true = _overall(design.study(seed, size=size, own=1.6), "own(sex)", seed)
    return [*nulls, true.ratio if true["class"] == "m" else 1 / true.ratio, true.p <= 0.05]


def own(root: Path) -> None:
    """``own``: 200 simulated studies of each design and size, and as many with a ratio of 1.6."""
    print_header("Design", "Individuals", "False: a class", "False: a number", "Median", "Found")
    for name, design in OWN_DESIGNS.items():
        for size in (12, 40):
            by_class, by_number, ratio, found = replicated(_own_term, STUDIES, design, size).T
            false = [f"{alarms.mean():.1%}" for alarms in (by_class, by_number)]
            print_row(name, size, *false, f"{np.nanmedian(ratio):.2f}", f"{found.mean():.0%}")


def _ratio_intervals(seed: int, design: Design) -> list[float]:
    pairs = pf.find_ties(design.study(seed, liking=0).signal).pairs.dropna(subset="ratio")
    return [(pairs.ratio_high < 1).mean(), (pairs.ratio_low > 1).mean()]


def ratios(root: Path) -> None:
    """Pairs whose ratio has a 90% interval that leaves out 1, in 20 studies without preferences."""
    print_header("Design", "Wholly below 1", "Wholly above 1")
    for name, design in DESIGNS.items():
        shares = replicated(_ratio_intervals, 20, design).mean(axis=0)
        print_row(name, *(f"{share:.1%}" for share in shares))


def _halves_agree(seed: int, signal: pf.MultiplexSignal, layer: pf.Fusion) -> list[float]:
    """For the pairs that have an interval in both, and the strongest twentieth by their mean."""
    order = np.random.default_rng(seed).permutation(len(signal))
    halves = (np.sort(part) for part in np.split(order[: len(order) // 2 * 2], 2))
    one, other = (pf.find_ties(signal[part], layer=layer).pairs for part in halves)
    both = one.merge(other, on=["a", "b"]).dropna(subset=["affinity_low_x", "affinity_low_y"])
    reach = np.hypot(both.affinity_high_x - both.affinity_x, both.affinity_high_y - both.affinity_y)
    agree = (both.affinity_x - both.affinity_y).abs() <= reach
    strongest = (both.affinity_x + both.affinity_y).nlargest(len(both) // 20).index
    return [agree.mean(), agree[strongest].mean()]


def halves(root: Path) -> None:
    """Pairs whose affinities in two random halves of the periods agree within the 90% intervals."""
    print_header("Study", "All pairs", "The strongest twentieth")
    for name, signal in real_studies(root).items():
        if len(signal) >= 4:
            shares = replicated(_halves_agree, 10, signal, pf.find_ties(signal).layer)
            print_row(name, *(f"{share:.0%}" for share in np.nanmean(shares, axis=0)))


def speed(root: Path) -> None:
    """Three terms at the paper's size, against the fit and its intervals."""
    study = pf.FissionFusionDatasetLoader(219, 24, 88_000)
    signal, terms = study.get_dataset(), ["kin(mother)", "same(sex)", "difference(birth_year)"]
    ours = seconds(lambda: pf.explain_ties(signal, terms, individuals=study.individuals), 2)
    weights = seconds(lambda: pf.weight_intervals(signal, pf.fit(signal), resamples=100), 2)
    print_header("explain_ties", "fit and weight_intervals", "Ratio")
    print_row(f"{ours:.1f} s", f"{weights:.1f} s", f"{ours / weights:.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [ratios, halves, designs, own, random_terms, speed], with_data=True)
