from ._checks import FitWarning as FitWarning
from ._checks import InputError as InputError
from ._checks import InputWarning as InputWarning
from .datasets import FissionFusionDatasetLoader as FissionFusionDatasetLoader
from .datasets import HaslemereDatasetLoader as HaslemereDatasetLoader
from .datasets import SyntheticDatasetLoader as SyntheticDatasetLoader
from .datasets import WorkplaceDatasetLoader as WorkplaceDatasetLoader
from .fitting import Diagnostic as Diagnostic
from .fitting import FitResult as FitResult
from .fitting import fit as fit
from .fitting import weight_intervals as weight_intervals
from .io import Limits as Limits
from .io import read_contacts as read_contacts
from .io import read_focal as read_focal
from .io import read_pairs as read_pairs
from .io import read_positions as read_positions
from .nn import BinaryFusion as BinaryFusion
from .nn import ConsistencyLoss as ConsistencyLoss
from .nn import EqualFusion as EqualFusion
from .nn import FuseLevels as FuseLevels
from .nn import MLPFusion as MLPFusion
from .nn import ProxFuse as ProxFuse
from .nn import ReliabilityLoss as ReliabilityLoss
from .nn import SoftmaxFusion as SoftmaxFusion
from .nn import UnlearnedFusion as UnlearnedFusion
from .signal import MultiplexSignal as MultiplexSignal

__version__: str
