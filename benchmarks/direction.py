"""Print the tables of direction and of changing attributes: ``python -m benchmarks.direction``.

All studies here are simulated.
"""

import tempfile
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import proxfuse_pyg as pf
from benchmarks.effect_designs import DIRECTED_DESIGNS, Design
from benchmarks.effect_errors import STUDIES, pair_term
from benchmarks.error_rates import replicated
from benchmarks.measure import print_header, print_row, print_tables, seconds


def designs() -> None:
    """same(sex), in 200 studies without a preference and 200 with a ratio of 2 for each design."""
    print_header("Design", "False effects", "Median ratio", "Covered", "Found")
    for name, design in DIRECTED_DESIGNS.items():
        null, ratio, covered, found = replicated(pair_term, STUDIES, design).T
        with_effect = f"{np.nanmedian(ratio):.2f}", f"{covered.mean():.1%}", f"{found.mean():.0%}"
        print_row(name, f"{null.mean():.1%}", *with_effect)


def _roles(seed: int, design: Design) -> list[float]:
    # Without a liking that the two of a pair share, there is no reciprocity.
    study = design.study(seed, liking=0)
    terms = ["gives(age)", "receives(sex)", "higher(age)"]
    table = pf.explain_ties(study.signal, terms, individuals=study.individuals, seed=seed).table
    (row,) = pf.reciprocity(study.signal).itertuples()
    return [*(table.query("level == 'all'").p <= 0.05), row.low > 0 or row.high < 0]


def roles() -> None:
    """False alarms in 200 studies, where age means nothing and nothing is returned."""
    print_header("Design", "gives(age)", "receives(sex)", "higher(age)", "Reciprocity")
    for name, design in DIRECTED_DESIGNS.items():
        if "without direction" not in name:
            print_row(name, *(f"{x:.1%}" for x in replicated(_roles, STUDIES, design).mean(axis=0)))


def moving_study(
    seed: int, moves: float, ratio: float = 1, size: int = 30, years: int = 6
) -> tuple[pf.MultiplexSignal, dict[str, object]]:
    """Two troops of unequal size, and two classes, which an individual changes with this chance.

    The classes go with the troops, one is twice as sociable, and pairs of one class are together
    ``ratio`` times as often.
    """
    rng, (a, b) = np.random.default_rng([seed, 26]), np.triu_indices(size, 1)
    own, liking = rng.lognormal(0, 0.35, size), rng.gamma(4, 1 / 4, len(a))
    troop, state, seen, who = np.zeros(size, int), np.zeros(size, int), [], []
    for year in range(years):
        is_new = rng.random(size) < (moves if year else 1)
        troop[is_new] = rng.random(is_new.sum()) < 0.35
        state[is_new] = rng.random(is_new.sum()) < np.where(troop[is_new], 0.75, 0.25)
        keen = own * (1 + state) / np.sqrt(np.bincount(troop)[troop])
        rates = 10 * keen[a] * keen[b] * liking * np.where(state[a] == state[b], ratio, 1)
        counts = rng.poisson(rates * (troop[a] == troop[b]))
        seen.append(pd.DataFrame({"year": 2001 + year, "a": a, "b": b, "times": counts}))
        who.append(
            pd.DataFrame({"id": range(size), "year": 2001 + year, "troop": troop, "state": state})
        )
    signal = pf.read_pairs(pd.concat(seen), time="year", a="a", b="b", counts="times")
    return signal, {"file": pd.concat(who, ignore_index=True), "time": "year"}


def moving_effect(signal: pf.MultiplexSignal, who: dict[str, object], term: str) -> pf.Effects:
    troops = who["file"].astype({"id": str}).pivot(index="id", columns="year", values="troop")
    return pf.explain_ties(signal, term, individuals=who, groups=troops.loc[signal.node_names])


def _changing(seed: int, moves: float) -> list[float]:
    studies = (moving_study(seed, moves, ratio) for ratio in (1, 2))
    null, true = (moving_effect(*study, "same(state)").table.iloc[-1] for study in studies)
    return [null.p <= 0.05, true.ratio, true.low <= 2 <= true.high, true.p <= 0.05]


def changing() -> None:
    """A class and a troop that change, in 200 studies without a preference and 200 with a 2."""
    print_header("Drawn anew each year", "False effects", "Median ratio", "Covered", "Found")
    for moves in (0.1, 0.3, 1):
        null, ratio, covered, found = replicated(_changing, STUDIES, moves).T
        with_effect = f"{np.nanmedian(ratio):.2f}", f"{covered.mean():.1%}", f"{found.mean():.0%}"
        print_row(f"{moves:.0%}", f"{null.mean():.1%}", *with_effect)


def _time_and_memory(path: Path, directed: bool) -> np.ndarray:
    def read() -> None:
        pf.read_pairs(path, time="day", a="a", b="b", period=100, directed=directed)

    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds(read, 3), peak / 2**20])


def size() -> None:
    """Reading bouts among 300 individuals, with 10,000 in each period."""
    print_header("Rows", "Without direction", "With direction")
    rng = np.random.default_rng(0)
    for rows in (100_000, 1_000_000):
        columns = {"day": np.arange(rows) // 100} | {x: rng.integers(0, 300, rows) for x in "ab"}
        with tempfile.TemporaryDirectory() as folder:
            pd.DataFrame(columns).to_csv(path := Path(folder, "bouts.csv"), index=False)
            costs = [_time_and_memory(path, directed) for directed in (False, True)]
        print_row(f"{rows:,}", *(f"{time:.2f} s, {memory:.0f} MiB" for time, memory in costs))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_tables(__doc__, [designs, roles, changing, size])
