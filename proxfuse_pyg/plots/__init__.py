"""The ``plot_`` functions, which draw on matplotlib axes."""

from ._axes import grid
from ._curves import plot_change_curve, plot_statistics, plot_weights
from ._matrices import plot_communities, plot_p_values, plot_similarity
from ._networks import plot_bonds, plot_levels

__all__ = [
    "grid",
    "plot_bonds",
    "plot_change_curve",
    "plot_communities",
    "plot_levels",
    "plot_p_values",
    "plot_similarity",
    "plot_statistics",
    "plot_weights",
]
