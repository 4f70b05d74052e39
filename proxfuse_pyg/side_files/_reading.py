"""All the files beside a study's observations, read together."""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeVar, cast

import numpy as np

from .._checks import InputWarning
from .._notes import concerning
from .._types import SideRecord
from ._effort import effort_as_given, read_effort
from ._individuals import Individuals, read_individuals
from ._observed import Observed
from ._pair_values import PairValues, from_array, pairs_as_given, read_pair_values
from ._source import SideFile, SideSource, map_side_files
from ._table import SideTable

T = TypeVar("T")


@dataclass
class SideFiles:
    """What they hold.

    Attributes:
        effort: ``[T, n]``
        records: By role, how each one that is a file was read.
        tables: The names of the files or sheets that were read.
    """

    individuals: Individuals | None = None
    effort: np.ndarray | None = None
    pairs: dict[str, PairValues] = field(default_factory=dict)
    exposure: PairValues | None = None
    warnings: list[str] = field(default_factory=list)
    records: dict[str, SideRecord] = field(default_factory=dict)
    descriptions: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)


def read_sides(
    signal: Observed, given: Mapping[str, object], used: Collection[str] | None = None
) -> SideFiles:
    """Those among the keywords of an analysis, matched with its individuals and periods.

    ``used`` names the attributes that were asked about. By default all were.
    """
    found = SideFiles()

    def through(role: str, source: object, reader: Callable[[SideTable], T]) -> T:
        side = SideFile.of(role, cast(SideSource, source))
        with side.advising_keys():
            table = SideTable(side, signal)
            values = reader(table)
        found.warnings += concerning("input", table.warnings())
        found.descriptions.append(table.description())
        found.tables += [sheet.info["name"] for sheet in table.sheets]
        if record := table.record():
            found.records[role] = record
        return values

    def read(role: str, source: object) -> object:
        if role == "individuals":
            return through(role, source, lambda table: read_individuals(table, used))
        if role == "effort":
            source = effort_as_given(source, signal)
            return source if isinstance(source, np.ndarray) else through(role, source, read_effort)
        # What one individual is to another may differ by direction. The time that they had may not.
        is_ordered = role != "exposure" and signal.direction() is not None
        source = pairs_as_given(source, signal.node_names)
        if isinstance(source, np.ndarray):
            return from_array(role, source, signal.node_names, is_ordered)
        return through(role, source, lambda table: read_pair_values(table, is_ordered))

    vars(found).update(map_side_files(given, read))
    return found


def effort_by_period(signal: Observed, given: object) -> np.ndarray:
    """``[T, n]`` for ``signal.with_effort``, whose caller gets the warnings."""
    found = read_sides(signal, {"effort": np.nan if given is None else given})
    for message in found.warnings:
        warnings.warn(message, InputWarning, stacklevel=3)
    return cast(np.ndarray, found.effort)
