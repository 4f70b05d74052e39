"""Bins of distance, signal strength or duration, which make levels of a measurement."""

from collections.abc import Sequence

import numpy as np

from .._checks import InputError, must
from .._keywords import as_list


def bin_edges(bins: Sequence[float] | None, least: float = 0) -> np.ndarray:
    """The edges in rising order."""
    try:
        edges = np.sort(np.array(as_list(bins), dtype=float))
    except (TypeError, ValueError):
        edges = np.empty(0)
    if not len(edges) or not (edges >= least).all() or (edges[1:] == edges[:-1]).any():
        floor = "" if np.isinf(least) else ", none of them negative"
        raise InputError(must("bins", f"be distinct numbers{floor}; got {bins!r}"))
    return edges


def distance_levels(distances: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Level 0 is the farthest bin. A distance beyond it gets -1."""
    return len(edges) - 1 - np.searchsorted(edges, distances, side="left")


def distance_names(edges: np.ndarray) -> list[str]:
    farther = [f"({low:g}, {high:g}]" for low, high in zip(edges, edges[1:], strict=False)]
    return [*reversed(farther), f"[0, {edges[0]:g}]"]


def duration_names(edges: np.ndarray) -> list[str]:
    return [*(f"up to {edge:g}" for edge in edges), f"over {edges[-1]:g}"]


def strength_names(edges: np.ndarray) -> list[str]:
    weaker = [f"[{low:g}, {high:g}) dBm" for low, high in zip(edges, edges[1:], strict=False)]
    return [*weaker, f"{edges[-1]:g} dBm or more"]
