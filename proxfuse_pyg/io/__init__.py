"""Files to signals: tables, times, IDs, and one module for each layout."""

from ._contacts import read_contacts
from ._focal import read_focal
from ._options import Limits
from ._pairs import read_pairs
from ._positions import read_positions

__all__ = ["Limits", "read_contacts", "read_focal", "read_pairs", "read_positions"]
