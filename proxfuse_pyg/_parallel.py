"""Spreading independent tasks through joblib, with results that ignore the number of workers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

T = TypeVar("T")
_PER_TASK = 20


def batches(total: int) -> list[range]:
    """The numbers up to ``total``, in batches that are each worth sending to a worker."""
    return [range(total)[first : first + _PER_TASK] for first in range(0, total, _PER_TASK)]


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[object, ...]],
    n_jobs: int | None,
    *,
    label: str = "",
    show: bool = False,
) -> list[T]:
    """Call ``function(*task)`` for each task, in order. ``show`` asks for a progress bar."""
    calls = (delayed(function)(*task) for task in tasks)
    results = Parallel(n_jobs=n_jobs, return_as="generator")(calls)
    return list(tqdm(results, label, len(tasks), leave=False, disable=not show))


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
