"""The files beside the observations: attributes, effort, and values of pairs."""

from ._calendar import nearest_start
from ._individuals import Individuals, commonest, find_attribute
from ._pair_values import PairSource, PairValues
from ._reading import SideFiles, effort_by_period, read_sides
from ._source import (
    SIDE_FILES,
    SIDE_READING,
    SideSource,
    inherited_options,
    map_side_files,
    side_paths,
)
from ._table import NoRowLeft, id_key, positions_of
from ._unknown import holds_parents, unknown_codes

__all__ = [
    "NoRowLeft",
    "side_paths",
    "SIDE_FILES",
    "SIDE_READING",
    "Individuals",
    "PairSource",
    "PairValues",
    "SideSource",
    "SideFiles",
    "commonest",
    "effort_by_period",
    "find_attribute",
    "holds_parents",
    "id_key",
    "inherited_options",
    "map_side_files",
    "nearest_start",
    "positions_of",
    "read_sides",
    "unknown_codes",
]
