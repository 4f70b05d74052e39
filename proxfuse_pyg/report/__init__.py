"""Plots, the HTML page, and exported files."""

from ._curves import plot_change_curve, plot_statistics, plot_weights
from ._exports import to_igraph, to_networkx, write_adjacency, write_graphml
from ._matrices import plot_communities, plot_p_values, plot_similarity
from ._networks import plot_bonds, plot_levels
from ._page import write_report
from ._results import write_results

__all__ = [
    "plot_bonds",
    "plot_change_curve",
    "plot_communities",
    "plot_levels",
    "plot_p_values",
    "plot_similarity",
    "plot_statistics",
    "plot_weights",
    "to_igraph",
    "to_networkx",
    "write_adjacency",
    "write_graphml",
    "write_report",
    "write_results",
]
