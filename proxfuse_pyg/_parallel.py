"""Spreading independent tasks through joblib, with results that ignore the number of workers."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import takewhile
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import ThreadpoolController

from ._progress import Stage, with_progress
from ._startup import import_quickly, spare_the_collector
from ._system import become_a_worker_of

T = TypeVar("T")
_STEPS_SHOWN = 4


def batches(total: int, n_jobs: int | None, show: bool) -> list[range]:
    """The numbers up to ``total``, in a batch for each worker, and enough to ``show`` progress."""
    size = math.ceil(total / max(effective_n_jobs(n_jobs), _STEPS_SHOWN if show else 1))
    return [range(total)[first : first + size] for first in range(0, total, size)]


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[object, ...]],
    n_jobs: int | None,
    *,
    stage: Stage | None = None,
    show: bool = False,
) -> list[T]:
    """Call ``function(*task)`` for each task, in order. ``show`` asks for a progress bar."""
    with start_tasks(function, tasks, n_jobs, stage=stage, show=show) as results:
        return results()


@contextmanager
def start_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[object, ...]],
    n_jobs: int | None,
    *,
    stage: Stage | None = None,
    show: bool = False,
) -> Iterator[Callable[[], list[T]]]:
    """Set any workers going, and give the function that waits for the results."""
    is_wanted = True
    calls = (delayed(function)(*task) for task in takewhile(lambda _: is_wanted, tasks))
    parallel = Parallel(
        n_jobs, return_as="generator", initializer=become_a_worker_of, initargs=(os.getpid(),)
    )
    results = parallel(calls)
    try:
        yield lambda: list(with_progress(results, stage, len(tasks), show))
    finally:
        # After an error elsewhere, let the running tasks end: joblib is noisy if they are dropped.
        is_wanted = False
        with suppress(Exception):
            list(results)


@contextmanager
def warming_up(modules: Sequence[str], n_jobs: int | None) -> Iterator[None]:
    """For the command: have any workers start and import these, while it has no work for them."""
    number = effective_n_jobs(n_jobs)
    with start_tasks(_import_all, [(modules,)] * number if number > 1 else [], n_jobs):
        yield


def _import_all(modules: Sequence[str]) -> None:
    spare_the_collector()
    import_quickly(modules)


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """Fix the order of torch's sums, which otherwise follows the thread count of the worker."""
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """NumPy's and SciPy's products here are small, and their idle threads spin against torch's."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
