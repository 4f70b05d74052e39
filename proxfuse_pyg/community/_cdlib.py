"""Running cdlib's algorithms: late, quietly, with weights and with our seed."""

import contextlib
import inspect
import io
import random
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np


@cache
def import_cdlib() -> Any:
    """The import takes seconds, and prints notes about optional packages."""
    with contextlib.redirect_stdout(io.StringIO()):
        import cdlib
        import cdlib.algorithms
    return cdlib


def find_algorithm(method: Any) -> Callable[..., Any]:
    if callable(method):
        return method
    algorithm = getattr(import_cdlib().algorithms, str(method), None)
    if not callable(algorithm):
        raise ValueError(
            "method must be 'leiden', 'leidenalg', a callable, or the name of a function in "
            f"cdlib.algorithms; got {method!r}"
        )
    arguments = list(inspect.signature(algorithm).parameters.values())[1:]
    if needed := [argument.name for argument in arguments if argument.default is argument.empty]:
        raise ValueError(
            f"cdlib's {method} needs {', '.join(needed)}. Pass it as "
            f"functools.partial(cdlib.algorithms.{method}, {needed[0]}=...)"
        )
    return algorithm


def run_algorithm(method: Any, graph: Any, resolution: float, seed: int) -> list[int]:
    """Each vertex's community. A vertex that the algorithm leaves out stands alone."""
    algorithm = find_algorithm(method)
    accepted = set(inspect.signature(algorithm).parameters)
    accepted -= set(algorithm.keywords if isinstance(algorithm, partial) else ())
    offered = {"weights": "weight", "weight": "weight", "seed": seed}
    offered |= {"resolution": resolution, "resolution_parameter": resolution}
    with _seeded(seed):
        found = algorithm(graph, **{k: v for k, v in offered.items() if k in accepted})
    communities = [list(map(int, members)) for members in getattr(found, "communities", found)]
    if sum(map(len, communities)) != len(set().union(*communities)):
        raise ValueError(f"{method!r} gave overlapping communities; the tests need a partition")
    labels = np.arange(graph.vcount())
    for members in filter(None, communities):
        labels[members] = members[0]
    return labels.tolist()


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Many algorithms use the global generators, and cdlib's global seed beats an argument."""
    cdlib = import_cdlib()
    states, pinned = (random.getstate(), np.random.get_state()), cdlib.get_seed()
    cdlib.reset_seed()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        if pinned is not None:
            cdlib.seed(pinned)
        random.setstate(states[0])
        np.random.set_state(states[1])
