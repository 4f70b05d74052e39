"""Generators and downloaded data sets."""

from ._downloads import HaslemereDatasetLoader, HighSchoolDatasetLoader, WorkplaceDatasetLoader
from ._fission_fusion import FissionFusionDatasetLoader
from ._loader import DatasetLoader
from ._synthetic import SyntheticDatasetLoader

__all__ = [
    "DatasetLoader",
    "FissionFusionDatasetLoader",
    "HaslemereDatasetLoader",
    "HighSchoolDatasetLoader",
    "SyntheticDatasetLoader",
    "WorkplaceDatasetLoader",
]
