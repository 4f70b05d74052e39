"""What our networks know of each node before they see the graph."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import torch
from torch import Tensor

from .._checks import InputWarning
from ..signal import MultiplexSignal
from ._periods import Period, feature_table, read_periods

if TYPE_CHECKING:
    from torch_geometric.data import Data


class NodeInputs(torch.nn.Module):
    """Each node's own vector, followed by its standardised features if the signal has any.

    Args:
        vectors: ``[n, channels]``. They are learned if they are a ``Parameter``.
        known: The periods from which the features' means and spreads may be taken.
    """

    vectors: Tensor
    mean: Tensor
    spread: Tensor

    def __init__(self, vectors: Tensor, known: Sequence[Period]) -> None:
        super().__init__()
        if isinstance(vectors, torch.nn.Parameter):
            self.vectors = vectors
        else:
            self.register_buffer("vectors", vectors)

        tables = [feature_table(period.snapshot) for period in known]
        width = max(table.shape[1] for table in tables)
        rows = torch.cat([table for table in tables if table.shape[1] == width]).double()
        mean = rows.nanmean(dim=0)
        spread = (rows - mean).square().nanmean(dim=0).sqrt()
        varies = spread > 1e-6 * mean.abs()  # Less than that is the rounding of a constant.
        self.register_buffer("mean", mean.float())
        self.register_buffer("spread", spread.where(varies, 1).float())
        self.channels = vectors.shape[1] + width

    def forward(self, snapshot: Data) -> Tensor:
        """``[n, channels]``. A missing feature counts as the mean."""
        table = feature_table(snapshot)
        if table.shape[1] != len(self.mean):
            table = self.mean.expand(len(table), -1)
        features = ((table - self.mean) / self.spread).nan_to_num(0)
        has_all = snapshot.num_nodes == len(self.vectors)
        vectors = self.vectors if has_all else self.vectors.index_select(0, snapshot.n_id)
        return torch.cat([vectors, features], dim=1)


def warn_of_features(signal: MultiplexSignal) -> None:
    """Say so if the signal has features that ``NodeInputs`` cannot use."""
    if all(x is None for x in signal.features):
        return
    snapshots = (period.snapshot for period in read_periods(signal, torch.device("cpu")))
    widths = {feature_table(data).shape[1] for data in snapshots}
    if len(widths) > 1 or 0 in widths:
        warnings.warn(
            "The features are not the same number of numbers for each node in every period. The "
            "built-in networks take the most that a period has in training, and ignore the "
            "features of any other period, and text.",
            InputWarning,
            stacklevel=3,
        )
