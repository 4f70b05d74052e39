"""The default ``proxfuse run`` at the paper's size, against the last release from git."""

import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.against_baselines import Row, paper_sized
from benchmarks.measure import isolated, seconds

RELEASE = "ba36af1"
ROOT = Path(__file__).parents[1]


def _in_turn() -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paper_sized().write(sheet := folder / "scans.csv")
        archive = subprocess.check_output(["git", "archive", RELEASE, "proxfuse_pyg"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)

        def run(source: Path, out: str) -> None:
            """``python -m`` finds the package in its working folder first."""
            command = [sys.executable, "-m", "proxfuse_pyg", "run", sheet, "--out", folder / out]
            subprocess.run(command, cwd=source, check=True, capture_output=True)

        jobs = partial(run, ROOT, "now"), partial(run, folder, "then")
        times = [[seconds(job) for job in jobs] for _ in range(3)]
    now, then = map(statistics.median, zip(*times, strict=True))
    return now, then, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20


def run() -> Iterator[Row]:
    (now, then, peak), _ = isolated(_in_turn)
    figures = f"{now:.1f} s", f"{then:.1f} s", f"{now / then:.2f}× the time"
    yield "`proxfuse run`, 219 animals, 24 years, 88,000 scans", *figures, "1×", peak
