"""Distributions, corrections, bonds and cliques."""

from ._bonds import Bonds
from ._distributions import count_distribution, duration_distribution
from ._find import find_bonds
from ._relatedness import Relatedness, top_partners
from ._stability import bond_stability

__all__ = [
    "Bonds",
    "Relatedness",
    "bond_stability",
    "count_distribution",
    "duration_distribution",
    "find_bonds",
    "top_partners",
]
