"""Distributions, corrections, bonds and cliques."""

from ._bonds import Bonds
from ._candidates import Candidates, can_list_all_pairs, count_coexisting
from ._cliques import NamedPair, maximal_cliques, named_pairs, precision_and_recall
from ._corrections import Correction, adjust
from ._distributions import count_distribution, duration_distribution
from ._find import bonds_with, find_bonds
from ._pair_tests import KINDS, Kind
from ._relatedness import Relatedness, top_partners
from ._settings import BondSettings
from ._stability import bond_stability

__all__ = [
    "KINDS",
    "BondSettings",
    "Bonds",
    "Candidates",
    "Correction",
    "Kind",
    "NamedPair",
    "Relatedness",
    "adjust",
    "bond_stability",
    "bonds_with",
    "can_list_all_pairs",
    "count_coexisting",
    "count_distribution",
    "duration_distribution",
    "find_bonds",
    "maximal_cliques",
    "named_pairs",
    "precision_and_recall",
    "top_partners",
]
