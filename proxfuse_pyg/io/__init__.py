"""Columns to signals: one module for each layout."""

from ..side_files import read_sides
from ..tables import Limits
from ._contacts import read_contacts
from ._counting import Observations
from ._describe import (
    amount,
    describe,
    describe_changes,
    describe_files,
    describe_reading,
    describe_set_aside,
    describe_size,
)
from ._events import read_events
from ._focal import read_focal
from ._groups import read_groups
from ._layout import ByPeriod, Columns, Layout, pair_columns, split_by_period
from ._matrices import read_matrices
from ._membership import holds_marks
from ._pairs import read_pairs
from ._positions import read_positions
from ._reading import read, read_table
from ._stacking import joined_sources, stack_levels
from ._study import (
    LAYOUTS,
    OPENING,
    Files,
    keywords_of,
    layout_of,
    needed_keywords,
    opening_options,
    read_study,
)

__all__ = [
    "LAYOUTS",
    "OPENING",
    "ByPeriod",
    "Columns",
    "Files",
    "Layout",
    "Limits",
    "Observations",
    "amount",
    "describe",
    "describe_changes",
    "describe_files",
    "describe_reading",
    "describe_set_aside",
    "describe_size",
    "holds_marks",
    "joined_sources",
    "keywords_of",
    "layout_of",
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
]
