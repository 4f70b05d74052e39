"""Print what the design costs at ten times the usual size: ``python -m benchmarks.gathering_size``.

All data here are simulated.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

import proxfuse_pyg as pf
from benchmarks.measure import isolated, print_header, print_row, print_tables, seconds

USUAL, YEARS, SIGHTINGS = 220, 12, 30


def seldom_seen(size: int) -> tuple[pf.MultiplexSignal, pd.DataFrame]:
    """Groups of three from anywhere in a population, each of whose members lives for four years."""
    rng, rows = np.random.default_rng(0), []
    names, born = np.array([f"a{k:04}" for k in range(size)]), rng.integers(-3, YEARS, size)
    for day in np.sort(rng.integers(0, YEARS * 365, size * SIGHTINGS // 3)):
        alive = np.flatnonzero((born <= day // 365) & (day // 365 < born + 4))
        members = names[rng.choice(alive, 3, replace=False)]
        rows.append((pd.Timestamp("2001-01-01") + pd.Timedelta(days=int(day)), ",".join(members)))
    sheet = pd.DataFrame(rows, columns=["date", "seen"])
    classes = np.char.add("c", (np.arange(size) % (size // 11)).astype(str))
    who = pd.DataFrame({"id": names, "sex": rng.choice(["f", "m"], size), "family": classes})
    return pf.read_groups(sheet, time="date", members="seen", period="year"), who


JOBS: dict[str, Callable[[pf.MultiplexSignal, pd.DataFrame], object]] = {
    "`find_eras`": lambda signal, who: pf.find_eras(signal),
    "`find_ties`": lambda signal, who: pf.find_ties(signal, layer="equal"),
    "`own` of 20 or 200 classes": lambda signal, who: pf.explain_ties(
        signal, "own(family)", individuals=who
    ),
}


def _cost(job: str, size: int) -> float:
    JOBS[job](*seldom_seen(44))  # The imports are no part of it.
    study = seldom_seen(size)
    return seconds(lambda: JOBS[job](*study))


def size() -> None:
    """Seldom-seen individuals. Rows and pairs that meet grow tenfold, and all pairs hundredfold."""
    print_header("Job", f"{USUAL} individuals", f"{10 * USUAL:,}", "Ratio", "Peak of the process")
    for job in JOBS:
        (small, low), (large, high) = (isolated(_cost, job, n) for n in (USUAL, 10 * USUAL))
        memory = f"{low:.2f} and {high:.2f} GiB"
        print_row(job, f"{small:.2f} s", f"{large:.1f} s", f"{large / small:.0f}×", memory)


if __name__ == "__main__":
    print_tables(__doc__, [size])
