"""Running cdlib's algorithms: late, quietly, with weights and with our seed."""

from __future__ import annotations

import contextlib
import inspect
import io
import random
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .._checks import ArgumentError, must
from .._types import Label
from ..signal import Pairs
from ._graphs import igraph_of

if TYPE_CHECKING:
    import igraph

Algorithm: TypeAlias = Callable[..., object]
Method: TypeAlias = str | Algorithm

_WEIGHTS = ("weights", "weight")
_RESOLUTIONS = ("resolution", "resolution_parameter", "modularity_resolution")


class TimesOrPeriods(dict[Label, int]):
    """cdlib's table of a clustering's times, which also answers to the periods' labels."""

    def __init__(self, periods: list[Label]) -> None:
        super().__init__()
        self.periods = periods

    def __missing__(self, period: Label) -> int:
        if period not in self.periods:
            raise KeyError(period)
        return self.periods.index(period)


@cache
def import_cdlib() -> ModuleType:
    """The import takes seconds, prints notes, and would turn off every later warning."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        import cdlib
        import cdlib.algorithms
    return cdlib


def method_name(method: Method) -> str:
    function = method.func if isinstance(method, partial) else method
    return getattr(function, "__name__", str(function))


def find_algorithm(method: Method) -> Algorithm:
    algorithm = method if callable(method) else getattr(import_cdlib().algorithms, method, None)
    if not callable(algorithm):
        raise ArgumentError(
            must(
                "method",
                "be 'leiden', 'leidenalg', a callable, or the name of a function in "
                f"cdlib.algorithms; got {method!r}",
            )
        )
    if _is_cdlibs(algorithm) and not isinstance(algorithm, partial):
        algorithm = _WITH_WEIGHTS.get(method_name(algorithm), algorithm)
        arguments = list(inspect.signature(algorithm).parameters.values())[1:]
        if needed := [each.name for each in arguments if each.default is each.empty]:
            name = method_name(method)
            raise ArgumentError(
                f"cdlib's {name} needs {', '.join(needed)}. Pass it as "
                f"functools.partial(cdlib.algorithms.{name}, {needed[0]}=...)"
            )
    return algorithm


def takes_resolution(method: Method) -> bool:
    return bool(_open_arguments(find_algorithm(method)).intersection(_RESOLUTIONS))


def ignores_weights(method: Method) -> bool:
    """Whether one of cdlib's algorithms splits a trial graph alike under two opposite weightings.

    Its signature cannot tell, because some read the weights without having an argument for them.
    """
    algorithm = find_algorithm(method)
    if not _is_cdlibs(algorithm):
        return False
    a, b = np.triu_indices(16, 1)
    same_row, same_column = a // 4 == b // 4, a % 4 == b % 4
    linked = same_row | same_column
    found = []
    for heavy in (same_row, same_column):
        pairs = Pairs(a[linked], b[linked], np.where(heavy[linked], 1, 0.01))
        found.append(run_algorithm(method, igraph_of(pairs, list(map(str, range(16)))), 1, 0))
    return found[0] == found[1]


def run_algorithm(method: Method, graph: igraph.Graph, resolution: float, seed: int) -> list[int]:
    """Each vertex's community. A vertex that the algorithm leaves out stands alone."""
    algorithm = find_algorithm(method)
    offered = dict.fromkeys(_WEIGHTS, "weight") | dict.fromkeys(_RESOLUTIONS, resolution)
    offered |= {"seed": seed, "random_seed": seed}
    options = {name: offered[name] for name in _open_arguments(algorithm) & set(offered)}
    with _seeded(seed):
        call = partial(algorithm, **options)
        found = _call_cdlib(call, graph) if _is_cdlibs(algorithm) else call(graph)
    communities = [list(map(int, members)) for members in getattr(found, "communities", found)]  # type: ignore[attr-defined]
    if sum(map(len, communities)) != len(set().union(*communities)):
        raise ArgumentError(
            f"{method_name(method)} gave overlapping communities; the tests need a partition"
        )
    labels = np.arange(graph.vcount())
    for members in filter(None, communities):
        labels[members] = min(members)
    return labels.tolist()


def _call_cdlib(algorithm: Algorithm, graph: igraph.Graph) -> object:
    """Some of them work on networkx graphs only, and they raise all sorts of errors."""
    with contextlib.redirect_stdout(io.StringIO()):
        with contextlib.suppress(Exception):
            return algorithm(graph)
        try:
            return algorithm(graph.to_networkx())
        except Exception as error:
            raise ArgumentError(
                f"cdlib's {method_name(algorithm)} failed on a period's network "
                f"({type(error).__name__}: {error}). Choose another method."
            ) from error


def _is_cdlibs(algorithm: Algorithm) -> bool:
    function = algorithm.func if isinstance(algorithm, partial) else algorithm
    return getattr(function, "__module__", "").startswith("cdlib.")


def _open_arguments(algorithm: Algorithm) -> set[str]:
    fixed = algorithm.keywords if isinstance(algorithm, partial) else {}
    return set(inspect.signature(algorithm).parameters) - set(fixed)


def _spinglass(graph: igraph.Graph, resolution: float = 1) -> list[list[str]]:
    """It takes a connected graph, so each component has its turn."""
    found = []
    total = sum(graph.es["weight"])
    for part in graph.decompose():
        # A component is judged against the whole graph's weight, as modularity would judge it.
        gamma = resolution * sum(part.es["weight"]) / total
        found += [part.vs[c]["name"] for c in part.community_spinglass("weight", gamma=gamma)]
    return found


def _eigenvector(graph: igraph.Graph) -> list[list[int]]:
    import igraph

    try:
        return list(graph.community_leading_eigenvector(weights="weight"))
    except igraph.InternalError as error:
        raise ArgumentError(f"eigenvector failed on a period's network: {error}") from None


_WITH_WEIGHTS: dict[str, Algorithm] = {"spinglass": _spinglass, "eigenvector": _eigenvector}
"""cdlib calls igraph for these two, but does not pass the weights on."""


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
