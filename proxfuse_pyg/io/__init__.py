"""Columns to signals: one module for each layout."""

from ..tables import Limits
from ._calendar import nearest_start
from ._contacts import read_contacts
from ._counting import Observations
from ._describe import (
    amount,
    describe,
    describe_files,
    describe_reading,
    describe_set_aside,
    describe_size,
)
from ._events import read_events
from ._focal import read_focal
from ._groups import read_groups
from ._individuals import Individuals, commonest, find_attribute
from ._layout import ByPeriod, Columns, Layout, pair_columns, split_by_period
from ._matrices import read_matrices
from ._matrix_cells import is_matrix
from ._membership import holds_marks
from ._pair_values import PairSource, PairValues
from ._pairs import NO_COUNTS, read_pairs
from ._positions import read_positions
from ._reading import read, read_table
from ._side_file import SIDE_FILES, SIDE_READING, SideSource, map_side_files
from ._side_table import id_key
from ._sides import Sides, effort_by_period, read_sides
from ._stacking import stack_levels
from ._study import (
    LAYOUTS,
    OPENING,
    Files,
    fingerprint,
    keywords_of,
    layout_of,
    needed_keywords,
    opening_options,
    read_study,
)
from ._unknown import unknown_codes

__all__ = [
    "LAYOUTS",
    "NO_COUNTS",
    "OPENING",
    "SIDE_FILES",
    "SIDE_READING",
    "ByPeriod",
    "Columns",
    "Files",
    "Individuals",
    "Layout",
    "Limits",
    "Observations",
    "PairSource",
    "PairValues",
    "SideSource",
    "Sides",
    "amount",
    "commonest",
    "describe",
    "describe_files",
    "describe_reading",
    "describe_set_aside",
    "describe_size",
    "effort_by_period",
    "find_attribute",
    "fingerprint",
    "holds_marks",
    "id_key",
    "is_matrix",
    "keywords_of",
    "layout_of",
    "map_side_files",
    "nearest_start",
    "needed_keywords",
    "opening_options",
    "pair_columns",
    "read",
    "read_contacts",
    "read_events",
    "read_focal",
    "read_groups",
    "read_matrices",
    "read_pairs",
    "read_positions",
    "read_sides",
    "read_study",
    "read_table",
    "split_by_period",
    "stack_levels",
    "unknown_codes",
]
