"""A signal as every model is given it: each period once, in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import torch
from torch import Tensor

from .._checks import ArgumentError
from ..signal import MultiplexSignal

if TYPE_CHECKING:
    from torch_geometric.data import Data


class Period(NamedTuple):
    position: int
    snapshot: Data
    elapsed: float
    """The time since the period that the model was given before, in periods."""
    n_id: Tensor | None = None
    """If the snapshot lacks some of the signal's nodes: the numbers of those that it has."""


def check_one_graph(signal: MultiplexSignal, function: str) -> None:
    if signal.graph_of_nodes().any():
        raise ArgumentError(
            f"{function} follows one population through time, and batch gives this signal several "
            "graphs. Use each graph's own signal."
        )


def read_periods(
    signal: MultiplexSignal, device: torch.device, *, with_last: bool = False
) -> Iterator[Period]:
    """The periods that have edges, on the device. One without any only lets time pass.

    Args:
        signal: The periods.
        device: Where the model is.
        with_last: Whether to give the last period even if it has no edges.
    """
    elapsed = 0.0
    for position, gap in enumerate(signal.timeline().elapsed().tolist()):
        elapsed += gap
        snapshot = _snapshot(signal, position)
        if snapshot.num_edges or (with_last and position == len(signal) - 1):
            yield Period(position, snapshot.to(device), elapsed)
            elapsed = 0.0


def among_known(periods: Sequence[Period], is_known: Tensor) -> list[Period]:
    """The same periods without the nodes that appear only after them.

    Even without an edge, such a node would shift a batch norm or a random draw.
    """
    if is_known.all():
        return list(periods)
    n_id = is_known.nonzero().flatten().to(periods[0].snapshot.edge_index.device)
    return [p._replace(snapshot=_among(p.snapshot, n_id), n_id=n_id) for p in periods]


def _among(snapshot: Data, n_id: Tensor) -> Data:
    from torch_geometric.data import Data

    return Data(
        x=feature_table(snapshot)[n_id],
        edge_index=torch.searchsorted(n_id, snapshot.edge_index),
        edge_attr=snapshot.edge_attr,
        present=snapshot.present[n_id],
        n_id=n_id,
        num_nodes=len(n_id),
    )


def feature_table(snapshot: Data) -> Tensor:
    """``[n, F]``, with any further axes flattened, and NaN for what is missing. F may be 0."""
    x, num_nodes = snapshot.x, snapshot.num_nodes
    if not isinstance(x, Tensor) or num_nodes not in x.shape:
        return snapshot.edge_attr.new_zeros(num_nodes, 0)
    table = x.movedim(x.shape.index(num_nodes), 0).reshape(num_nodes, x.numel() // num_nodes)
    is_filled_in = ~snapshot.present & (table == 0).all(dim=1)
    return table.float().masked_fill(~table.isfinite() | is_filled_in[:, None], torch.nan)


def presence(signal: MultiplexSignal, position: int) -> np.ndarray:
    """``[n]``: the nodes that have an edge, or that the extra ``present`` lists."""
    present = signal.pairs_at(position).present(signal.num_nodes)
    masks = getattr(signal, "present", None)
    if masks is not None and (stated := masks[position]) is not None:
        present[: len(stated)] |= stated.astype(bool)
    return present


def _snapshot(signal: MultiplexSignal, position: int) -> Data:
    """With all of the signal's nodes, so that a model's state keeps its size."""
    snapshot = signal[position]
    if isinstance(snapshot.x, Tensor):
        snapshot.x = _with_more_nodes(snapshot.x, snapshot.num_nodes, signal.num_nodes)
    snapshot.num_nodes = signal.num_nodes
    snapshot.edge_attr = snapshot.edge_attr.float()
    snapshot.present = torch.from_numpy(presence(signal, position))
    # Targets usually describe the next period, which is what the model is asked about.
    del snapshot["y"], snapshot["batch"]
    return snapshot


def _with_more_nodes(x: Tensor, own_nodes: int, all_nodes: int) -> Tensor:
    """The nodes that a snapshot lacks get features of 0."""
    if own_nodes >= all_nodes or own_nodes not in x.shape:
        return x
    axis, shape = x.shape.index(own_nodes), list(x.shape)
    shape[axis] = all_nodes - own_nodes
    return torch.cat([x, x.new_zeros(shape)], dim=axis)
