"""A PyG transform that applies a fitted layer."""

import copy

from torch_geometric.data import Data
from torch_geometric.transforms import BaseTransform

from ._fusion import Fusion
from ._snapshots import weight_name


class FuseLevels(BaseTransform):
    """Replaces ``edge_attr`` by its fusion under a frozen copy of the layer.

    Args:
        layer: Any fusion.

    Example:
        >>> import torch, proxfuse_pyg as pf
        >>> from torch_geometric.data import Data
        >>> pf.FuseLevels(pf.ProxFuse(3))(Data(edge_attr=torch.ones(4, 3, 2)))
        Data(edge_attr=[4])
    """

    def __init__(self, layer: Fusion) -> None:
        self.layer = copy.deepcopy(layer).requires_grad_(False)

    def forward(self, data: Data) -> Data:
        """Return a fused copy.

        Args:
            data: A ``Data`` or ``Batch`` whose ``edge_attr`` has the levels.
        """
        return self.layer.to(data[weight_name(data) or "edge_attr"].device)(data)

    def __repr__(self) -> str:
        # PyG compares this text to notice that a dataset's pre_transform has changed.
        weights = [parameter.tolist() for parameter in self.layer.state_dict().values()]
        return f"FuseLevels({type(self.layer).__name__}, {weights})"
