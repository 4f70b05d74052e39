"""The ``plot_`` functions, which draw on matplotlib axes."""

from ._axes import PALETTE
from ._curves import plot_change_curve, plot_statistics, plot_weights
from ._effects import panel_height, plot_effect, plot_effects
from ._eras import ERA_PANELS, plot_eras, plot_split
from ._layouts import cluster_layouts
from ._matrices import (
    community_colours,
    plot_communities,
    plot_memberships,
    plot_p_values,
    plot_similarity,
)
from ._networks import name_size, plot_bonds, plot_levels, plot_tied_pairs, plot_ties
from ._svg import Drawing, as_svg

__all__ = [
    "ERA_PANELS",
    "PALETTE",
    "Drawing",
    "as_svg",
    "cluster_layouts",
    "community_colours",
    "name_size",
    "panel_height",
    "plot_bonds",
    "plot_change_curve",
    "plot_communities",
    "plot_effect",
    "plot_effects",
    "plot_eras",
    "plot_levels",
    "plot_memberships",
    "plot_p_values",
    "plot_similarity",
    "plot_split",
    "plot_statistics",
    "plot_tied_pairs",
    "plot_ties",
    "plot_weights",
]
