"""PyG's ``TemporalData``: a stream of events, cut into periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import InputError
from .._types import Label
from ..signal import MultiplexSignal, as_array
from ..tables import Period, Unit
from ._pairs import PairRows
from ._reading import read

if TYPE_CHECKING:
    from torch_geometric.data import TemporalData


def read_events(
    events: TemporalData,
    *,
    period: Period,
    level: str | ArrayLike | None = None,
    levels: Sequence[Label] | None = None,
    distance: str | ArrayLike | None = None,
    bins: Sequence[float] | None = None,
    occasion: Unit = None,
    origin: float | str | None = None,
    count_once: bool | None = None,
    num_nodes: int | None = None,
) -> MultiplexSignal:
    """Count events by pair, level and period. Nodes keep their numbers, and direction is ignored.

    Args:
        events: A ``TemporalData`` with ``src``, ``dst`` and ``t``.
        period: A length of time in the units of ``t``, or a unit if ``t`` is in Unix seconds.
        level: The name of an attribute such as ``"msg"``, or an array, with each event's level.
        levels: Its values from farthest to closest. By default those that occur, in rising order.
        distance: The same for a distance. With neither this nor ``level`` there is one level.
        bins: Inclusive upper edges for ``distance``.
        occasion: See :func:`read_pairs`.
        origin: See :func:`read_pairs`.
        count_once: Whether an event that is listed in both directions is one observation.
        num_nodes: By default one more than the largest node.

    Returns:
        A signal with a snapshot for each period that has an event.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> from torch_geometric.data import TemporalData
        >>> src, dst, t, msg = torch.tensor([[0, 0, 3], [1, 1, 1], [0, 4, 12], [1, 2, 2]])
        >>> pf.read_events(TemporalData(src, dst, t, msg), period=10, level="msg")
        MultiplexSignal(periods=2, nodes=4, levels=2)
    """
    rows = pd.DataFrame({name: _column(events, name) for name in ("src", "dst", "t")})
    if distance is not None:
        rows["distance"] = _column(events, distance)
    if level is not None or distance is None:
        rows["level"] = "observed" if level is None else _column(events, level)
        levels = np.unique(rows["level"].dropna()).tolist() if levels is None else levels
    layout = PairRows(
        time="t",
        a="src",
        b="dst",
        level="level" if "level" in rows else None,
        levels=levels,
        distance="distance" if "distance" in rows else None,
        bins=bins,
        period=period,
        occasion=occasion,
        origin=origin,
        count_once=count_once,
    )
    named = read(rows, layout)
    numbers = np.array(named.node_names).astype(np.int64)
    signal = MultiplexSignal(
        [numbers[index] for index in named.edge_indices],
        named.edge_weights,
        num_nodes=int(rows[["src", "dst"]].max(axis=None)) + 1 if num_nodes is None else num_nodes,
        level_names=named.level_names,
    )
    signal = signal.with_timeline(named.timeline()).with_design(named.design().renumbered(numbers))
    signal.summary = {**(named.summary or {}), "individuals": signal.num_nodes}
    return signal


def _column(events: TemporalData, given: str | ArrayLike) -> np.ndarray:
    values = as_array(getattr(events, given, None) if isinstance(given, str) else given)
    if values is None:
        raise InputError(f"The events have no attribute {given!r}")
    if values.shape not in ((events.num_events,), (events.num_events, 1)):
        raise InputError(
            f"A level or distance needs one value for each of the {events.num_events:,} events; "
            f"got shape {list(values.shape)}. Pass one column, as in events.msg[:, 0]."
        )
    return values.ravel()
