"""Generators and downloaded data sets."""

from ._downloads import HaslemereDatasetLoader, WorkplaceDatasetLoader
from ._fission_fusion import FissionFusionDatasetLoader
from ._synthetic import SyntheticDatasetLoader

__all__ = [
    "FissionFusionDatasetLoader",
    "HaslemereDatasetLoader",
    "SyntheticDatasetLoader",
    "WorkplaceDatasetLoader",
]
