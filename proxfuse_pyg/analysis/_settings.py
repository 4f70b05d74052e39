"""An analysis's settings: each step's own defaults, scaled down for a large study."""

import inspect
from collections.abc import Callable
from typing import Any

from .._checks import check_count, check_share
from ..community import detect_communities
from ..community._communities import checked_search
from ..fitting import fit, weight_intervals
from ..signal import MultiplexSignal
from ..significance import find_bonds
from ..significance._find import check_options

_LARGE_NODES, _LARGE_EDGES = 2_000, 2_000_000
_LEIDEN_EDGES = 50_000_000
"""In a large study, the default number of runs is as many as visit this many edges."""


def keywords(step: Callable[..., Any]) -> dict[str, Any]:
    """The keywords that shape a step's result, with their defaults."""
    return {
        name: parameter.default
        for name, parameter in inspect.signature(step).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in ("progress", "n_jobs")
    }


def is_large(signal: MultiplexSignal) -> bool:
    return signal.num_nodes > _LARGE_NODES or _num_edges(signal) > _LARGE_EDGES


def settle(signal: MultiplexSignal, given: dict[str, Any]) -> dict[str, Any]:
    """Every setting, checked before any of the work starts."""
    settings: dict[str, Any] = {"fit_periods": None, "top_k": None}
    for step in (fit, weight_intervals, detect_communities, find_bonds):
        settings |= keywords(step)
    settings |= {"resamples": 100, "redraws": 10}
    if is_large(signal):
        runs = min(settings["runs"], max(1, _LEIDEN_EDGES // max(_num_edges(signal), 1)))
        settings |= {"resamples": 0, "redraws": 0, "runs": runs}
    if unknown := [name for name in given if name not in settings]:
        raise ValueError(f"There is no setting {unknown[0]!r}. Settings: {', '.join(settings)}")
    settings |= given

    check_count("redraws", settings["redraws"], 0)
    check_count("resamples", settings["resamples"], 2 if settings["resamples"] else 0)
    check_share("confidence", settings["confidence"])
    if settings["top_k"] is not None:
        check_count("top_k", settings["top_k"])
    if settings["fit_periods"] is not None and len(settings["fit_periods"]) != 2:
        raise ValueError(f"fit_periods must be a first and a last; got {settings['fit_periods']}")
    checked_search(*(settings[name] for name in ("method", "runs", "resolution", "consensus")))
    tests = {name: settings[name] for name in ("alpha", "correction", "permutations", "candidates")}
    settings["candidates"] = check_options(**tests, num_nodes=signal.num_nodes, has_edges=True)
    return settings


def _num_edges(signal: MultiplexSignal) -> int:
    return sum(index.shape[1] for index, _ in signal._edges) // 2
