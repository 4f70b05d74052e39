"""The layout of badge logs: a row says that two badges met during one time step."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._checks import InputError
from ..signal import MultiplexSignal
from ._clock import Clock, span
from ._counting import Observations
from ._ids import Ids
from ._options import Limits, Options, bin_edges
from ._reading import ByPeriod, Layout, by_period, pair_columns, read
from ._table import Table


def read_contacts(
    source: Any,
    *,
    time: str,
    a: str,
    b: str,
    step: float | str = 20,
    bins: Sequence[float] = (20, 60, 300),
    period: Any = None,
    occasion: Any = None,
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
    """Read a contact log without distances. A longer episode is a closer level.

    Consecutive rows of a pair, ``step`` apart, are one episode, dated by its first row and lasting
    rows times ``step``. See :func:`read_pairs` for the keywords from ``period`` on.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of times.
        a: The column of one individual.
        b: The column of the other.
        step: The time that one row stands for; in seconds if the times are dates.
        bins: Inclusive upper edges of duration. Longer episodes make one more level.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"t": [0, 20, 500], "i": [1, 2, 1], "j": [2, 1, 2]})
        >>> pf.read_contacts(rows, time="t", a="i", b="j", period=3600).edge_weights[0][0].tolist()
        [1.0, 1.0, 0.0, 0.0]
    """
    options = Options.of(locals())
    edges = bin_edges(bins)
    level_names = [*(f"up to {edge:g}" for edge in edges), f"over {edges[-1]:g}"]
    observe = partial(_observe, time, a, b, span("step", step), edges)
    return read(source, Layout("contacts", level_names, observe, time, (a, b)), options)


def _observe(
    time: str,
    a: str,
    b: str,
    step: float,
    edges: np.ndarray,
    table: Table,
    ids: Ids,
    clock: Clock,
    times: np.ndarray,
) -> ByPeriod:
    if clock.kind == "labels":
        raise InputError(f"Episodes need numbers or dates, but column {time!r} holds labels.")
    one, other, times = pair_columns(table, ids, a, b, times)
    low, high = np.minimum(one, other), np.maximum(one, other)
    order = np.lexsort((times, high, low))
    same_pair = np.diff((low * len(ids.names) + high)[order], prepend=-1) == 0
    gap = np.empty(len(order))
    gap[order] = np.where(same_pair, np.diff(times[order], prepend=0) / step, np.inf).round(4)
    table.warn(time, (gap > 0) & (gap < 1), f"is less than step={step:g} after the pair's last row")
    table.set_aside(gap == 0, "same pair and time as another row")
    order = order[gap[order] > 0]
    starts = np.flatnonzero(gap[order] != 1)
    duration = (np.diff(starts, append=len(order)) * step).round(9)
    first = order[starts]
    level = np.searchsorted(edges, duration, side="left")
    found = Observations(low[first], high[first], level, clock.occasions(times[first]))
    return ((label, found.take(rows)) for label, rows in by_period(clock, times[first]))
