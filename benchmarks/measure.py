"""Timing and peak memory, each in a fresh process."""

import argparse
import multiprocessing
import os
import platform
import statistics
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil


def seconds(function: Callable[[], Any], repeats: int = 1) -> float:
    """The median time. With several repeats, one more call warms up first."""
    times = []
    for _ in range(repeats + (repeats > 1)):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times[-repeats:])


def peak_gib() -> float:
    """This process's peak resident memory, libraries included. Linux only."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**20


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The function's result, and the peak memory of the process that ran it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    warnings.simplefilter("ignore")
    return function(*arguments), peak_gib()


def hardware() -> str:
    model = Path("/proc/cpuinfo").read_text().split("model name")[1].split(":")[1].splitlines()[0]
    memory = psutil.virtual_memory().total / 2**30
    python = platform.python_version()
    return f"{model.strip()}, {os.cpu_count()} cores, {memory:.0f} GiB, Python {python}"


def print_row(*cells: Any) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_tables(
    description: str | None, tables: Sequence[Callable[..., None]], with_data: bool = False
) -> None:
    """Print the tables that the command line names. ``with_data`` gives each a folder of sets."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    if with_data:
        parser.add_argument("root", type=Path, metavar="DIR")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(by_name)}; by default all")
    arguments = parser.parse_args()
    folder = [arguments.root] if with_data else []
    for name in arguments.tables or by_name:
        print(f"\n{by_name[name].__doc__}")
        by_name[name](*folder)
