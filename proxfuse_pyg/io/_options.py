"""The options and limits that all readers share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .._checks import InputError


@dataclass(frozen=True)
class Limits:
    """Sizes past which a reader refuses its input. Pass ``limits=`` to raise them.

    Attributes:
        rows: Rows in all files together.
        bytes: Bytes in one file, after decompression.
        levels: Levels.
        periods: Periods.
        scan_ids: IDs in one scan of a focal sheet.
        observations: Observations of pairs that the scans or positions of one period expand to.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.Limits(rows=200_000_000).levels
        64
    """

    rows: int = 50_000_000
    bytes: int = 2 * 2**30
    levels: int = 64
    periods: int = 100_000
    scan_ids: int = 5_000
    observations: int = 100_000_000

    def _check(self, name: str, size: float, where: str) -> None:
        if size > getattr(self, name):
            raise InputError(
                f"{where} exceeds the limit of {getattr(self, name):,} {name.replace('_', ' ')}. "
                f"If that is intended, pass limits=Limits({name}=...) or --limits {name}=..."
            )


@dataclass
class Options:
    period: Any = None
    occasion: Any = None
    origin: Any = None
    ignore: Any = None
    roster: Any = None
    dayfirst: bool | None = None
    yearfirst: bool | None = None
    names: Any = None
    sheet: Any = None
    encoding: str | None = None
    decimal: str | None = None
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Options":
        """Pick the shared options out of a reader's arguments."""
        given = {f.name: arguments[f.name] for f in fields(cls) if arguments[f.name] is not None}
        if isinstance(given.get("limits"), Mapping):
            known = [f.name for f in fields(Limits)]
            if unknown := sorted(set(given["limits"]) - set(known)):
                raise InputError(f"There is no limit {unknown[0]!r}. Limits: {', '.join(known)}")
            given["limits"] = Limits(**given["limits"])
        if given.get("decimal", ".") not in (".", ","):
            raise InputError(f"decimal must be '.' or ','; got {given['decimal']!r}")
        return cls(**given)


def as_list(value: Any) -> list[Any]:
    """A lone name or number stands for a list of one."""
    if value is None:
        return []
    return [value] if isinstance(value, str | int | float) else list(value)


def bin_edges(bins: Sequence[float] | None, least: float = 0) -> np.ndarray:
    """The edges in rising order."""
    try:
        edges = np.sort(np.array(as_list(bins), dtype=float))
    except (TypeError, ValueError):
        edges = np.empty(0)
    if not len(edges) or not (edges >= least).all() or (edges[1:] == edges[:-1]).any():
        floor = "" if np.isinf(least) else ", none of them negative"
        raise InputError(f"bins must be distinct numbers{floor}; got {bins!r}")
    return edges


def distance_levels(distances: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Level 0 is the farthest bin. A distance beyond it gets -1."""
    return len(edges) - 1 - np.searchsorted(edges, distances, side="left")


def distance_names(edges: np.ndarray) -> list[str]:
    farther = [f"({low:g}, {high:g}]" for low, high in zip(edges, edges[1:], strict=False)]
    return [*reversed(farther), f"[0, {edges[0]:g}]"]
