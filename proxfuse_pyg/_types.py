"""The types that several packages share. Importing this loads no library."""

from collections.abc import Hashable
from typing import TypeAlias, TypedDict

Label: TypeAlias = Hashable
"""The name of a node, a level or a period: usually text or a number."""


class FileInfo(TypedDict, total=False):
    """What is known of one file, sheet or DataFrame that was read."""

    name: str
    format: str
    rows: int
    path: str
    sha256: str
    encoding: str
    separator: str
    sheet: str
    member: str
    part: str
    warning: str
    is_directed: bool
    passed_over: list[str]
    is_transposed: bool
    date_system: int
    header_line: int
    first_short_line: int
    merged_cells: int
    margins: list[str]


class Place(TypedDict):
    file: str
    line: int


class SetAside(TypedDict):
    """How much was set aside for one reason, and where the first few cases stand."""

    count: int
    first: list[Place]


class LevelTotals(TypedDict):
    name: Label
    raw: float
    repeats: float


class PartialPeriod(TypedDict):
    """An individual that was there from ``start`` to ``stop``, as shares of one period."""

    id: Label
    period: Label
    start: float
    stop: float


class SideRecord(TypedDict):
    """A file beside the observations, as it was when it was read."""

    path: str
    sha256: str
    keys: dict[str, object]
    description: str


class Summary(TypedDict, total=False):
    """What a reader read and set aside. ``docs/input.md`` describes the entries."""

    layout: str
    files: list[FileInfo]
    rows_read: int
    rows_used: int
    set_aside: dict[str, SetAside]
    entries_set_aside: dict[str, SetAside]
    periods: list[Label]
    period: str | None
    period_order: list[str]
    occasion: str
    date_order: str
    is_part: bool
    giver: str
    unused_direction: list[Label]
    reading: dict[str, object]
    individuals: int
    levels: list[LevelTotals]
    partial_periods: list[PartialPeriod]
    doubtful_ids: dict[str, str]
    remarks: list[str]
    warnings: list[str]
    sources: list["Summary"]
