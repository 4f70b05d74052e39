"""The containers, and conversion from and to PyG and PyGT."""

from ._alignment import has_own_index
from ._data import is_data_list
from ._design import Design
from ._direction import Direction, summed_acts
from ._edges import Edges, Pairs, as_array, by_level, channels, summed_pairs, without_zeros
from ._effort import Amounts, Effort, EffortKind, Rule, as_entries
from ._identity import node_names_of
from ._lazy import LazySequence
from ._multiplex import MultiplexSignal, SignalLike, as_fused, as_signal
from ._parts import about_parts, separate_parts
from ._pygt import PyGTSignal, map_edges
from ._rewiring import snapshots_of, with_other_edges
from ._summary import design_in, level_totals

__all__ = [
    "Amounts",
    "Design",
    "Direction",
    "Edges",
    "Effort",
    "EffortKind",
    "LazySequence",
    "MultiplexSignal",
    "Pairs",
    "PyGTSignal",
    "Rule",
    "SignalLike",
    "about_parts",
    "as_array",
    "as_entries",
    "as_fused",
    "as_signal",
    "by_level",
    "channels",
    "design_in",
    "has_own_index",
    "is_data_list",
    "level_totals",
    "map_edges",
    "node_names_of",
    "separate_parts",
    "snapshots_of",
    "summed_acts",
    "summed_pairs",
    "with_other_edges",
    "without_zeros",
]
