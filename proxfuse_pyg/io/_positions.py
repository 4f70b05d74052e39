"""The layout of tracking data: a row is one fix of one individual."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._arrays import run_starts
from .._checks import InputError
from ..signal import MultiplexSignal
from ._clock import Clock, span
from ._counting import Observations
from ._ids import Ids
from ._numbers import read_numbers
from ._options import Limits, Options, bin_edges, distance_levels, distance_names
from ._reading import ByPeriod, Layout, by_period, read
from ._table import Table

_EARTH_RADIUS = 6_371_008.8


def read_positions(
    source: Any,
    *,
    time: str,
    node: str,
    x: str | None = None,
    y: str | None = None,
    lon: str | None = None,
    lat: str | None = None,
    tick: float | str,
    bins: Sequence[float],
    period: Any = None,
    occasion: Any = "auto",
    origin: Any = None,
    ignore: Any = None,
    roster: Any = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    names: Sequence[str] | None = None,
    sheet: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits | None = None,
) -> MultiplexSignal:
    """Read positions, average each individual's fixes within a tick, and bin the distances.

    See :func:`read_pairs` for the keywords from ``period`` on.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of times.
        node: The column of individuals.
        x: With ``y``, the columns of plane coordinates.
        y: See ``x``.
        lon: With ``lat``, the columns of degrees. Distances are then metres on a sphere.
        lat: See ``lon``.
        tick: A span such as ``"1min"``, or a number (seconds, if the times are dates).
        bins: Inclusive upper edges of distance.
        occasion: Two who stay put meet at every tick, so by default, if ``tick`` or ``period`` is
            a span or calendar unit, meetings within one hour are repeats. Otherwise none are.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"t": [0, 5], "id": ["ab", "bo"], "x": [0, 3], "y": [0, 4]})
        >>> found = pf.read_positions(rows, time="t", node="id", x="x", y="y", tick=60, bins=(2, 5))
        >>> found.edge_weights[0][0].tolist()
        [1.0, 0.0]
    """
    if occasion == "auto":
        occasion = "1h" if isinstance(tick, str) or isinstance(period, str) else None
    options = Options.of(locals())
    columns = [column for column in (x, y, lon, lat) if column is not None]
    if columns not in ([x, y], [lon, lat]):
        raise InputError("Give the columns x and y, or else lon and lat")
    edges = bin_edges(bins)
    observe = partial(_observe, node, columns, x is None, span("tick", tick), edges)
    layout = Layout("positions", distance_names(edges), observe, time, (node,), required=columns)
    return read(source, layout, options)


def _observe(
    column: str,
    axes: list[str],
    spherical: bool,
    tick: float,
    edges: np.ndarray,
    table: Table,
    ids: Ids,
    clock: Clock,
    times: np.ndarray,
) -> ByPeriod:
    from scipy.spatial import KDTree

    (times,) = ids.set_aside_dropped([column], times)
    if not len(table):
        return
    node, points = ids.single(column), _points(table, axes, spherical)
    times = clock.floor(times, tick, "tick")
    order = np.lexsort((*points.T, node, times))  # A fixed order of summation, whatever the rows'.
    starts = run_starts(times[order], node[order])
    points = np.add.reduceat(points[order], starts) / np.diff(starts, append=len(order))[:, None]
    if spherical:
        points *= _EARTH_RADIUS / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1)
    node, times = node[order[starts]], times[order[starts]]
    occasion = clock.occasions(times)
    reach = min(edges[-1], 4 * np.abs(points).max()) + 1e-6
    for label, rows in by_period(clock, times):
        # Ticks lie out of each other's reach along one more axis, so one index serves them all.
        layer = 2 * reach * np.unique(times[rows], return_inverse=True)[1]
        tree = KDTree(np.column_stack([points[rows], layer]))
        sizes = np.diff(run_starts(layer), append=len(rows))
        if (sizes**2).sum() / 2 > table.options.limits.observations:
            total = (tree.count_neighbors(tree, reach) - len(rows)) / 2
            table.options.limits._check("observations", total, f"Period {label}")
        i, j = rows[tree.query_pairs(reach, output_type="ndarray").T]
        distance = np.linalg.norm(points[i] - points[j], axis=1)
        if spherical:
            distance = 2 * _EARTH_RADIUS * np.arcsin((distance / (2 * _EARTH_RADIUS)).clip(max=1))
        level = distance_levels(distance.round(7), edges)
        yield label, Observations(node[i], node[j], level, occasion[i]).take(level >= 0)


def _points(table: Table, axes: list[str], spherical: bool) -> np.ndarray:
    """Plane coordinates, or points in space, where averaging works across the date line."""
    values = [read_numbers(table, axis) for axis in axes]
    for axis, value, most in zip(
        axes, values, (360, 90) if spherical else (1e15,) * 2, strict=True
    ):
        table.require(axis, np.abs(value) <= most, f"is not between -{most:g} and {most:g}.")
    if not spherical:
        return np.column_stack(values)
    lon, lat = np.radians(values)
    return _EARTH_RADIUS * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
