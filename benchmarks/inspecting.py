"""``proxfuse inspect`` when it has to suggest the options, against when it is given them."""

import contextlib
import io
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from benchmarks.against_baselines import Row
from benchmarks.measure import isolated, seconds
from proxfuse_pyg.cli import main

FLAGS = "--layout pairs --time date --a focal --b partner --distance metres --bins 2,5,10"
FLAGS += " --period month --occasion day"


def _write(path: Path, size: int) -> None:
    rng, names = np.random.default_rng(0), np.array([f"n{i}" for i in range(200)], dtype=object)
    minutes = np.sort(rng.integers(0, 365 * 1440, size)).astype("M8[m]")
    texts = {
        "date": minutes.astype(str).astype(object),
        "focal": rng.choice(names, size),
        "partner": rng.choice(names, size),
    }
    frame = pd.DataFrame(texts, dtype=object).assign(metres=rng.integers(0, 100, size) / 10)
    if path.suffix == ".csv":
        frame.to_csv(path, index=False)
    else:
        rdata.write_rds(path, frame)


def _inspect(path: Path, flags: str = "") -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if main(["inspect", str(path), *flags.split()]):
            raise RuntimeError(f"{path} could not be inspected")


def _measure(suffix: str, size: int) -> tuple[float, float, int]:
    """The times without and with options, and the first's peak of allocated bytes."""
    with tempfile.TemporaryDirectory() as folder:
        _write(path := Path(folder, f"rows{suffix}"), size)
        times = seconds(lambda: _inspect(path), 2), seconds(lambda: _inspect(path, FLAGS), 2)
        tracemalloc.start()
        _inspect(path)
        return *times, tracemalloc.get_traced_memory()[1]


def inspect() -> Iterator[Row]:
    for kind, suffix in [("a CSV file", ".csv"), ("an R file", ".rds")]:
        (small, _, small_bytes), _ = isolated(_measure, suffix, 10_000)
        (alone, told, size), peak = isolated(_measure, suffix, 100_000)
        job = f"`inspect` without options, {kind} of 100,000 rows"
        yield job, f"{alone:.2f} s", f"{told:.2f} s", f"{alone / told:.2f}× the time", "1.5×", peak
        ratio = f"{alone / small:.1f}× the time, {size / small_bytes:.1f}× the memory"
        yield (
            "The same, against 10,000 rows",
            f"{alone:.2f} s",
            f"{small:.2f} s",
            ratio,
            "15×",
            peak,
        )
