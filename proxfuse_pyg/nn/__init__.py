"""The layer, the losses and the baseline layers."""

from ._baselines import BinaryFusion, EqualFusion, MLPFusion, SoftmaxFusion, UnlearnedFusion
from ._fusion import Fusion, LinearFusion
from ._losses import ConsistencyLoss, ReliabilityLoss
from ._proxfuse import ProxFuse
from ._transform import FuseLevels

__all__ = [
    "BinaryFusion",
    "ConsistencyLoss",
    "EqualFusion",
    "FuseLevels",
    "Fusion",
    "LinearFusion",
    "MLPFusion",
    "ProxFuse",
    "ReliabilityLoss",
    "SoftmaxFusion",
    "UnlearnedFusion",
]
