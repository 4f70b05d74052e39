"""Time and memory on large input, against the same job at a tenth of the size."""

import contextlib
import io
import shlex
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import proxfuse_pyg as pf
from benchmarks.against_baselines import Row
from benchmarks.measure import isolated, peak_gib, seconds
from proxfuse_pyg.cli import main

LARGE_FLAGS = shlex.split(
    "--layout pairs --time t --a a --b b --distance m --bins 2,5,10 --objective reliability"
)
INCREMENTS = [0.0, 1.0, 0.0, 1.0]


def _synthetic(nodes: int, snapshots: int = 15) -> pf.MultiplexSignal:
    """Ten edges, each counted once, for every node."""
    return pf.SyntheticDatasetLoader(
        INCREMENTS, 0.3, nodes, snapshots, 4 / nodes, lazy=True
    ).get_dataset()


def _options(nodes: int, objective: str) -> dict[str, Any]:
    """The mean loss shrinks as 1 / n. A penalty that did not would make every increment 0."""
    return {"objective": objective, "reg": 0.1 / nodes if objective == "consistency" else 1e-3}


def _save(path: Path, nodes: int, snapshots: int) -> None:
    _synthetic(nodes, snapshots).save(path)


def _fit(path: Path, options: dict[str, Any]) -> tuple[float, str, np.ndarray]:
    signal, fit, results = pf.MultiplexSignal.load(path, lazy=True), pf.fit, []
    time = seconds(lambda: results.append(fit(signal, **options)))
    return time, results[0].solver, results[0].increments


def _tenfold(
    job: str, target: str, measure: Callable[[int], tuple[float, float]], size: int
) -> Row:
    (small, _), (large, peak) = measure(size // 10), measure(size)
    return job, f"{large:.1f} s", f"{small:.1f} s", f"{large / small:.1f}× the time", target, peak


def _fit_from_disk(
    nodes: int, snapshots: int, objective: str, **options: Any
) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        isolated(_save, path := Path(folder, "signal.zip"), nodes, snapshots)
        (time, solver, increments), peak = isolated(
            _fit, path, _options(nodes, objective) | options
        )
    expected = "probes" if objective == "consistency" else "moments"
    if solver != expected or np.abs(increments - INCREMENTS).max() > 0.5:
        raise RuntimeError(f"Not the job meant: {solver} found {increments}")
    return time, peak


def consistency() -> Iterator[Row]:
    job = "`fit`, 100,000 nodes, 1 million edges, 15 snapshots"
    yield _tenfold(job, "15×, 4 GiB", lambda n: _fit_from_disk(n, 15, "consistency"), 100_000)
    fixed = partial(_fit_from_disk, snapshots=15, objective="consistency", probes=16)
    yield _tenfold("The same with `probes=16` at both sizes", "", fixed, 100_000)


def _probe_error() -> float:
    signal, options = _synthetic(10_000), _options(10_000, "consistency")
    exact = pf.fit(signal, solver="sparse", starts=1, **options)
    probes = pf.fit(signal, solver="probes", probes=4, **options)
    difference = exact.level_weights - probes.level_weights
    return np.abs([*difference, exact.repeat_weight - probes.repeat_weight]).max()


def probes() -> Iterator[Row]:
    error, peak = isolated(_probe_error)
    yield (
        "Four probes against the exact loss, 10,000 nodes",
        "",
        "",
        f"weights within {error:.4f}",
        "0.02",
        peak,
    )


def reliability() -> Iterator[Row]:
    job = "`fit`, reliability, 1 million nodes, 10 million edges, 6 snapshots"
    yield _tenfold(job, "15×", lambda n: _fit_from_disk(n, 6, "reliability"), 1_000_000)


def _bonds(pairs: int) -> float:
    """Random absences give nearly every pair a pattern of its own, which is the worst case."""
    rng, shape = np.random.default_rng(0), (50, round((2 * pairs) ** 0.5))
    labels, find = np.where(rng.random(shape) < 0.2, -1, rng.integers(0, 10, shape)), pf.find_bonds
    return seconds(lambda: find(labels))


def all_pairs() -> Iterator[Row]:
    job = "`find_bonds`, 5,000 nodes, 50 periods"
    yield _tenfold(job, "12×, 4 GiB", lambda pairs: isolated(_bonds, pairs), 12_500_000)


def _read(path: Path) -> tuple[float, float, float]:
    read = pf.read_focal
    before = peak_gib()
    read(path)
    added = peak_gib() - before
    return seconds(lambda: read(path), 3), added, seconds(lambda: pd.read_csv(path), 3)


def reading() -> Iterator[Row]:
    found = []
    for years, scans in [(24, 88_000), (240, 880_000)]:
        with tempfile.TemporaryDirectory() as folder:
            pf.FissionFusionDatasetLoader(219, years, scans).write(
                path := Path(folder, "scans.csv")
            )
            found.append(isolated(_read, path))
    ((small, small_added, plain), small_peak), ((large, large_added, _), peak) = found
    allowed = 10 * plain + 1
    figures = f"{small:.2f} s", f"{plain:.2f} s", f"{small / allowed:.2f} of 10× + 1 s"
    yield "`read_focal`, 88,000 scans", *figures, "1", small_peak
    ratio = f"{large / small:.1f}× the time, {large_added / small_added:.1f}× the added memory"
    yield "`read_focal`, 880,000 scans", f"{large:.1f} s", f"{small:.2f} s", ratio, "12×", peak


def _run(folder: Path) -> float:
    arguments = ["run", str(folder / "log.csv"), "--out", str(folder / "out"), *LARGE_FLAGS]
    status = []
    with contextlib.redirect_stdout(io.StringIO()):
        time = seconds(lambda: status.append(main(arguments)))
    if status != [0]:
        raise RuntimeError("The run failed")
    return time


def write_log(nodes: int, path: Path) -> None:
    """Twelve periods of four rows for each node, nine in ten within a stable group of 20."""
    rng, size = np.random.default_rng(0), 48 * nodes
    a = rng.integers(0, nodes, size)
    b = np.where(
        rng.random(size) < 0.9, a // 20 * 20 + rng.integers(0, 20, size), rng.permutation(a)
    )
    rows = {"t": rng.integers(0, 12, size), "a": a, "b": b, "m": rng.integers(0, 11, size)}
    pd.DataFrame(rows).to_csv(path, index=False)


def _study(nodes: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        write_log(nodes, Path(folder, "log.csv"))
        return isolated(_run, Path(folder))


def command() -> Iterator[Row]:
    yield _tenfold("`proxfuse run`, 100,000 nodes, 4.8 million rows", "finishes", _study, 100_000)


def _ties(nodes: int) -> float:
    signal = pf.SyntheticDatasetLoader(INCREMENTS, 0.3, nodes, 12, 4 / nodes).get_dataset()
    layer = pf.ProxFuse(5, INCREMENTS, 0.3)
    return seconds(lambda: pf.find_ties(signal, layer=layer), 2)


def _ties_of_study(years: int) -> float:
    signal = pf.FissionFusionDatasetLoader(219, years, 88_000 * years // 24).get_dataset()
    layer = pf.fit(signal[:24], objective="reliability").layer
    return seconds(lambda: pf.find_ties(signal, layer=layer), 3)


def ties() -> Iterator[Row]:
    job = "`find_ties`, 219 animals, 240 periods"
    yield _tenfold(job, "15×; 1 s for 24", lambda years: isolated(_ties_of_study, years), 240)
    job = "`find_ties`, 60,000 nodes, 600,000 edges, 12 periods"
    yield _tenfold(job, "15×", lambda nodes: isolated(_ties, nodes), 60_000)


def _write_layout(name: str, size: int, path: Path) -> dict[str, Any]:
    """A file of about ``size`` rows or cells, and the options that read it."""
    rng = np.random.default_rng(0)
    names = np.array([f"id{number}" for number in range(200)], dtype=object)
    day, a, b, c = np.arange(size) // 2000, *rng.choice(names, (3, size))
    if name == "matrix":
        side = round(size**0.5)
        upper = np.triu(rng.poisson(1, (side, side)), 1)
        pd.DataFrame(upper + upper.T).rename(index="id{}".format, columns="id{}".format).to_csv(
            path
        )
        return {}
    if name == "group matrix":
        marks = pd.DataFrame((rng.random((size // 200, 200)) < 0.03).astype(int), columns=names)
        marks.assign(day=day[: size // 200]).to_csv(path, index=False)
        return {"time": "day", "individuals": "columns"}
    metres, seconds_long = rng.integers(0, 9, (2, size))
    rows = {
        "day": day,
        "a": a,
        "b": b,
        "c": c,
        "all": a + ";" + b + ";" + c,
        "d1": metres,
        "d2": seconds_long,
    }
    pd.DataFrame(rows).assign(group=np.arange(size) // 5).to_csv(path, index=False)
    options: dict[str, dict[str, Any]] = {
        "group lists": {"members": "all"},
        "group members": {"node": "a", "group": "group"},
        "nearest neighbours": {"a": "a", "b": ["b", "c"], "distance": ["d1", "d2"], "bins": [2, 5]},
        "bouts": {"a": "a", "b": "b", "duration": "d2", "bins": [2, 5]},
    }
    return {"time": "day", **options[name]}


def _read_layout(reader: str, path: Path, options: dict[str, Any]) -> tuple[float, float]:
    read = partial(getattr(pf, reader), path, **options)
    time = seconds(read, 2)
    tracemalloc.start()
    read()
    return time, tracemalloc.get_traced_memory()[1]


def layouts() -> Iterator[Row]:
    readers = {
        "group lists": "read_groups",
        "group members": "read_groups",
        "group matrix": "read_groups",
    }
    readers |= {
        "matrix": "read_matrices",
        "nearest neighbours": "read_pairs",
        "bouts": "read_contacts",
    }
    for name, reader in readers.items():
        found, size = [], 4_000_000 if "matrix" in name else 400_000
        for part in (size // 10, size):
            with tempfile.TemporaryDirectory() as folder:
                options = _write_layout(name, part, path := Path(folder, "data.csv"))
                found.append(isolated(_read_layout, reader, path, options))
        ((small, small_bytes), _), ((large, large_bytes), peak) = found
        ratio = f"{large / small:.1f}× the time, {large_bytes / small_bytes:.1f}× the memory"
        yield (
            f"`{reader}`, {name}, {size:,}",
            f"{large:.2f} s",
            f"{small:.2f} s",
            ratio,
            "12×",
            peak,
        )
