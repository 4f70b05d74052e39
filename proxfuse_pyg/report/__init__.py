"""The page, the tables and the output folder.

The ``plot_`` functions are released under this name too, so they are passed on.
"""

from ..plots import (
    plot_bonds,
    plot_change_curve,
    plot_communities,
    plot_levels,
    plot_p_values,
    plot_similarity,
    plot_statistics,
    plot_weights,
)
from ._answers import ANSWERS, Answer
from ._exports import to_igraph, to_networkx, write_adjacency, write_graphml
from ._page import write_report
from ._publishing import mend_folder
from ._record import read_record, recorded_file, recorded_side_files
from ._results import REPORT, check_output, write_results, write_run
from ._words import overview

__all__ = [
    "ANSWERS",
    "REPORT",
    "Answer",
    "check_output",
    "mend_folder",
    "overview",
    "plot_bonds",
    "plot_change_curve",
    "plot_communities",
    "plot_levels",
    "plot_p_values",
    "plot_similarity",
    "plot_statistics",
    "plot_weights",
    "read_record",
    "recorded_file",
    "recorded_side_files",
    "to_igraph",
    "to_networkx",
    "write_adjacency",
    "write_graphml",
    "write_report",
    "write_results",
    "write_run",
]
