"""The layout of tracking data: a row is one fix of one individual."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import run_starts
from .._checks import InputError, spoken
from .._docstrings import described_as_in
from .._keywords import build, keywords_from
from ..signal import MultiplexSignal
from ..tables import (
    Clock,
    Ids,
    IfPresent,
    Source,
    Table,
    Unit,
    read_numbers,
    span,
)
from ._bins import bin_edges, distance_levels, distance_names
from ._counting import Observations
from ._fix_warnings import (
    VISIBLE,
    warn_of_outliers,
    warn_of_radians,
    warn_of_schedules,
    warn_of_spread,
    warn_of_ticks,
)
from ._layout import ByPeriod, Columns, Layout, by_period
from ._pairs import read_pairs
from ._reading import read

_EARTH_RADIUS = 6_371_008.8
_FAILED = "failed fix at 0, 0"


@dataclass(frozen=True, kw_only=True)
class Positions(Layout):
    """The keywords of :func:`read_positions`."""

    name = "positions"
    effort_rule = "fixes"
    node: str
    x: str | None = None
    y: str | None = None
    lon: str | None = None
    lat: str | None = None
    tick: float | str
    bins: Sequence[float]
    nearest_tick: bool = False
    occasion: Unit = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.time is None:
            raise InputError("Positions are compared at one moment, so they need a time")
        if self._axes not in ([self.x, self.y], [self.lon, self.lat]):
            problem = "Give the columns {} and {}, or else {} and {}"
            raise InputError(spoken(problem, "x", "y", "lon", "lat"))
        if self.occasion == "auto":
            has_unit = isinstance(self.tick, str) or isinstance(self.period, str)
            object.__setattr__(self, "occasion", "1h" if has_unit else None)

    @property
    def _axes(self) -> list[str]:
        return [column for column in (self.x, self.y, self.lon, self.lat) if column is not None]

    def columns(self) -> Columns:
        return Columns(
            ids=[self.node],
            required=self._axes,
            optional=[] if VISIBLE in self._axes else [IfPresent(VISIBLE)],
        )

    def level_names(self) -> list[str]:
        return distance_names(bin_edges(self.bins))

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        from scipy.spatial import KDTree

        edges, spherical = bin_edges(self.bins), self.x is None
        (times,) = ids.set_aside_dropped([self.node], times)
        if not len(table):
            return
        (times,) = table.set_aside(_have_failed(table, self._axes, spherical), _FAILED, times)
        node, points = ids.single(self.node), _points(table, self._axes, spherical)
        warn_of_outliers(table)
        if clock.kind == "dates":
            warn_of_schedules(table, self.node, node, times)
        times = self._ticks(table, clock, times)
        order = np.lexsort(
            (*points.T, node, times)
        )  # A fixed order of summation, whatever the rows'.
        starts = run_starts(times[order], node[order])
        warn_of_spread(table, self.node, points, order, starts, edges[-1])
        points = (
            np.add.reduceat(points[order], starts) / np.diff(starts, append=len(order))[:, None]
        )
        if spherical:
            points *= _EARTH_RADIUS / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1)
        node, times = node[order[starts]], times[order[starts]]
        occasion = clock.occasions(times)
        reach = min(edges[-1], 4 * np.abs(points).max()) + 1e-6
        for label, rows in by_period(clock, times):
            # Ticks lie out of each other's reach along one more axis, so one index serves them all.
            tick = np.unique(times[rows], return_inverse=True)[1]
            layer = 2 * reach * tick
            tree = KDTree(np.column_stack([points[rows], layer]))
            sizes = np.diff(run_starts(layer), append=len(rows))
            if (sizes**2).sum() / 2 > self.size_limits.observations:
                total = (tree.count_neighbors(tree, reach) - len(rows)) / 2
                self.size_limits.check("observations", total, f"Period {label}")
            i, j = rows[tree.query_pairs(reach, output_type="ndarray").T]
            distance = np.linalg.norm(points[i] - points[j], axis=1)
            if spherical:
                distance = (
                    2 * _EARTH_RADIUS * np.arcsin((distance / (2 * _EARTH_RADIUS)).clip(max=1))
                )
            level = distance_levels(distance.round(7), edges)
            found = Observations(node[i], node[j], level, occasion[i]).take(level >= 0)
            yield label, found._replace(effort=np.stack([node[rows], tick]).astype(np.int32))

    def _ticks(self, table: Table, clock: Clock, times: np.ndarray) -> np.ndarray:
        """The start of each fix's tick."""
        tick = span("tick", self.tick)
        starts = clock.floor(times + tick / 2 if self.nearest_tick else times, tick, "tick")
        if len(times) > 1:
            warn_of_ticks(table, self.time_column, times, starts, tick, clock.kind == "dates")
        return starts


@described_as_in(read_pairs)
@keywords_from(Positions)
def read_positions(source: Source, **keywords: object) -> MultiplexSignal:
    """Read positions, average each individual's fixes within a tick, and bin the distances.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column or columns of times.
        node: The column of individuals.
        x: With ``y``, the columns of plane coordinates.
        y: See ``x``.
        lon: With ``lat``, the columns of degrees. Distances are then metres on a sphere.
        lat: See ``lon``.
        tick: A span such as ``"1min"``, or a number (seconds, if the times are dates).
        bins: Inclusive upper edges of distance.
        nearest_tick: Whether a fix goes to the nearest tick, as in spatsoc, and not to the one in
            which it falls. Use it for collars that aim at fixed times and are a little early.
        occasion: Two who stay put meet at every tick, so by default, if ``tick`` or ``period`` is
            a span or calendar unit, meetings within one hour are repeats. Otherwise none are.

    Returns:
        A signal with a snapshot for each period. Its ``summary`` says what was read and set aside.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"t": [0, 5], "id": ["ab", "bo"], "x": [0, 3], "y": [0, 4]})
        >>> found = pf.read_positions(rows, time="t", node="id", x="x", y="y", tick=60, bins=(2, 5))
        >>> found.edge_weights[0][0].tolist()
        [1.0, 0.0]
    """
    return read(source, build(Positions, keywords))


def _have_failed(table: Table, axes: list[str], spherical: bool) -> np.ndarray:
    """A collar without a fix may write 0, 0. In a pen, that is a corner like any other."""
    points = np.column_stack([read_numbers(table.copy(), axis) for axis in axes])
    is_zero = ~points.any(axis=1)
    if is_zero.all() or not is_zero.any():
        return np.zeros(len(table), dtype=bool)
    rest = points[~is_zero]
    extent = float(np.linalg.norm(np.ptp(rest, axis=0)))
    far = min(extent, 1) if spherical else 2 * extent
    is_far = np.linalg.norm(rest, axis=1).min() > far > 0
    return np.logical_and(is_zero, is_far)


def _points(table: Table, axes: list[str], spherical: bool) -> np.ndarray:
    """Plane coordinates, or points in space, where averaging works across the date line."""
    values = [read_numbers(table, axis) for axis in axes]
    for axis, value, most in zip(
        axes, values, (360, 90) if spherical else (1e15,) * 2, strict=True
    ):
        table.require(axis, np.abs(value) <= most, f"is not between -{most:g} and {most:g}.")
    if not spherical:
        return np.column_stack(values)
    warn_of_radians(table, axes[0], *values)
    lon, lat = np.radians(values)
    return _EARTH_RADIUS * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
