"""The ``plot_`` functions, which draw on matplotlib axes."""

from ._axes import PALETTE, grid
from ._curves import plot_change_curve, plot_statistics, plot_weights
from ._effects import plot_effect, shown_rows
from ._eras import ERA_PANELS, plot_eras, plot_split
from ._layouts import cluster_layouts
from ._matrices import community_colours, plot_communities, plot_p_values, plot_similarity
from ._networks import name_size, plot_bonds, plot_levels, plot_ties

__all__ = [
    "ERA_PANELS",
    "PALETTE",
    "cluster_layouts",
    "community_colours",
    "grid",
    "name_size",
    "plot_bonds",
    "plot_change_curve",
    "plot_communities",
    "plot_effect",
    "plot_eras",
    "plot_levels",
    "plot_p_values",
    "plot_similarity",
    "plot_split",
    "plot_statistics",
    "plot_ties",
    "plot_weights",
    "shown_rows",
]
