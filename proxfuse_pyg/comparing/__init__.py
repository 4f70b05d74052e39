"""What the comparisons share: the protocol's rules, the rows, the network and the table."""

from ._encoder import CellEncoder, Encoded, described, try_cell
from ._format import STYLES, Style, format_comparison
from ._inputs import NodeInputs, warn_of_features
from ._methods import (
    FUSIONS,
    Method,
    Methods,
    chosen_methods,
    consistency_term,
    count_parameters,
)
from ._modes import (
    Device,
    check_numbers,
    checked_device,
    cpu_notes,
    device_of,
    keeping_mode,
    load_libraries,
    own_mode,
    seeded,
    start_training,
    to_numpy,
)
from ._periods import Period, among_known, check_one_graph, presence, read_periods
from ._table import Cells, Row, checked_seeds, run_contest

__all__ = [
    "FUSIONS",
    "STYLES",
    "CellEncoder",
    "Cells",
    "Device",
    "Encoded",
    "Method",
    "Methods",
    "NodeInputs",
    "Period",
    "Row",
    "Style",
    "among_known",
    "check_numbers",
    "check_one_graph",
    "checked_device",
    "checked_seeds",
    "chosen_methods",
    "consistency_term",
    "count_parameters",
    "cpu_notes",
    "described",
    "device_of",
    "format_comparison",
    "keeping_mode",
    "load_libraries",
    "own_mode",
    "presence",
    "read_periods",
    "run_contest",
    "seeded",
    "start_training",
    "to_numpy",
    "try_cell",
    "warn_of_features",
]
