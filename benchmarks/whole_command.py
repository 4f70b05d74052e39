"""What further processes gain: for the default ``proxfuse run``, and for Leiden on Dask."""

import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import joblib

import proxfuse_pyg as pf
from benchmarks.against_baselines import Row, paper_sized
from benchmarks.measure import isolated, seconds

_TURNS = 5


def _in_turn(*jobs: Callable[[], object]) -> list[float]:
    """Each one's median. They take turns, since the machine's speed drifts."""
    times = [[seconds(job) for job in jobs] for _ in range(_TURNS)]
    return list(map(statistics.median, zip(*times, strict=True)))


def _commands() -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        paper_sized().write(Path(folder, "scans.csv"))

        def run(*flags: str) -> None:
            command = [sys.executable, "-m", "proxfuse_pyg", "run", "scans.csv", "--out", "out"]
            subprocess.run([*command, *flags], cwd=folder, check=True, capture_output=True)

        default, alone = _in_turn(run, partial(run, "--n-jobs", "1"))
    return default, alone, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20


def run() -> Iterator[Row]:
    (default, alone, peak), _ = isolated(_commands)
    figures = f"{default:.1f} s", f"{alone:.1f} s", f"{alone / default:.2f}× faster"
    yield "`proxfuse run`, 219 animals, 24 years, 88,000 scans", *figures, "1×", peak


def _searches() -> list[float]:
    from distributed import Client, LocalCluster

    fused = pf.UnlearnedFusion(10).fuse(paper_sized().get_dataset())
    search = partial(pf.detect_communities, fused, runs=300)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):

        def on_dask() -> None:
            with joblib.parallel_config("dask"):
                search(n_jobs=-1)

        on_dask()  # A cluster that is in use has done its imports.
        return _in_turn(on_dask, partial(search, n_jobs=1))


def dask() -> Iterator[Row]:
    (shared, alone), peak = isolated(_searches)
    figures = f"{shared:.1f} s", f"{alone:.1f} s", f"{alone / shared:.2f}× faster"
    yield "300 Leiden runs, 24 periods, on two Dask workers in processes", *figures, "", peak
