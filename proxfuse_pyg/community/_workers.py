"""When a search for communities is worth further processes."""

from multiprocessing import parent_process

from joblib import cpu_count

from ..signal import MultiplexSignal
from ._search import SearchSettings

_LONG_SEARCH = 5_000_000
"""Edges times runs."""
_MOST_WORKERS = 8


def search_jobs(signal: MultiplexSignal, search: SearchSettings, n_jobs: int | None) -> int | None:
    """By default, several processes for a search that takes longer than starting them."""
    is_long = is_long_search(signal, search) and len(signal) > 1
    is_built_in = isinstance(search.method, str)  # A function may not reach a worker.
    # Somebody's worker has its share of the cores, and would wait minutes for ours as it exits.
    if n_jobs is None and is_long and is_built_in and parent_process() is None:
        return min(cpu_count(), _MOST_WORKERS)
    return n_jobs


def is_long_search(signal: MultiplexSignal, search: SearchSettings) -> bool:
    return num_edges(signal) * search.runs > _LONG_SEARCH


def num_edges(signal: MultiplexSignal) -> int:
    return sum(index.shape[1] for index in signal.edge_indices) // 2
