"""The command against an earlier commit: ``python -m benchmarks.against_release COMMIT [large]``.

The two take turns on the same simulated files, since the machine's speed drifts.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.against_baselines import paper_sized
from benchmarks.measure import hardware, print_header, print_row, seconds
from benchmarks.scaling import LARGE_FLAGS, write_log

ROOT = Path(__file__).parents[1]


def _run(package: Path, folder: Path, words: list[str]) -> None:
    command = [sys.executable, "-m", "proxfuse_pyg", "run", *words, "--out", f"of-{package.name}"]
    environment = os.environ | {"PYTHONPATH": str(package)}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def _compare(title: str, earlier: Path, folder: Path, words: list[str], turns: int) -> None:
    jobs = [partial(_run, package, folder, words) for package in (ROOT, earlier)]
    times = [[seconds(job) for job in jobs] for _ in range(turns)]
    now, then = map(statistics.median, zip(*times, strict=True))
    print_row(title, f"{now:.1f} s", f"{then:.1f} s", f"{now / then:.2f}× the time")


def main(commit: str, is_large: bool) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, earlier = Path(scratch), Path(scratch, "earlier")
        earlier.mkdir()
        files = subprocess.check_output(["git", "archive", commit, "proxfuse_pyg"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=earlier, check=True)
        # Neither may spend its first turn on compiling.
        packages = [str(root / "proxfuse_pyg") for root in (ROOT, earlier)]
        subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], check=True)

        print(hardware())
        print_header("Job", "Now", commit, "Ratio")
        if is_large:
            write_log(100_000, folder / "log.csv")
            words = ["log.csv", *LARGE_FLAGS, "--n-jobs", "1"]
            _compare("100,000 nodes, in one process", earlier, folder, words, 1)
            return
        paper_sized().write(folder / "scans.csv")
        _compare("The paper's size", earlier, folder, ["scans.csv"], 5)
        _compare("The same in one process", earlier, folder, ["scans.csv", "--n-jobs", "1"], 3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("size", nargs="?", choices=["large"])
    arguments = parser.parse_args()
    main(arguments.commit, arguments.size == "large")
