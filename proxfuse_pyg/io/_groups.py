"""The layout of groups: all who are seen together are a pair."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._arrays import combined, distinct, pairs_within, spans
from .._checks import InputError, must, spoken
from .._docstrings import described_as_in
from .._keywords import as_list, build, keywords_from
from .._notes import passing
from ..signal import MultiplexSignal, as_entries
from ..tables import (
    Clock,
    Ids,
    Source,
    Table,
    join_time,
    no_value_in,
    span,
    split_cells,
    stack_columns,
)
from ._counting import Observations
from ._layout import (
    ByPeriod,
    Columns,
    Layout,
    by_period,
    has_unknown_label,
    label_numbers,
    split_by_period,
)
from ._membership import MEMBERS, membership_table
from ._pairs import read_pairs
from ._reading import read
from ._stays import overlapping


@dataclass(frozen=True, kw_only=True)
class Groups(Layout):
    """The keywords of :func:`read_groups`."""

    name = "groups"
    time: str | Sequence[str] | None = None
    members: str | Sequence[str] | None = None
    node: str | None = None
    group: str | Sequence[str] | None = None
    tick: float | str | None = None
    end: str | Sequence[str] | None = None
    individuals: Literal["columns", "rows"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        forms = [name for name in ("members", "node", "individuals") if getattr(self, name)]
        if len(forms) != 1:
            rule = spoken("Give exactly one of {}, {} and {}", "members", "node", "individuals")
            raise InputError(rule + f"; got {len(forms)}")
        if self.individuals not in ("columns", "rows", None):
            raise InputError(
                must("individuals", f"be 'columns' or 'rows'; got {self.individuals!r}")
            )
        if self.node is None and any(x is not None for x in (self.group, self.tick, self.end)):
            problem = "{}, {} and {} go with {}, where a row is one member"
            raise InputError(spoken(problem, "group", "tick", "end", "node"))
        if self.node is not None and self.time is None and self.group is None:
            problem = "With {}, rows are grouped by {} and {}. Give at least one."
            raise InputError(spoken(problem, "node", "time", "group"), option="time")
        if (self.tick, self.end) != (None, None) and self.time is None:
            raise InputError(f"{'end' if self.tick is None else 'tick'} needs a time")
        if self.tick is not None and self.end is not None:
            raise InputError(spoken("Give either {} or {}", "tick", "end"))

    @property
    def splits_ids(self) -> bool:
        return self.members is not None

    @property
    def has_rows(self) -> bool:
        return self.individuals is None

    def columns(self) -> Columns:
        required = [*as_list(self.group), *self.own_columns(self.end)]
        return Columns(ids=as_list(self.members or self.node or MEMBERS), required=required)

    @property
    def _id_column(self) -> str:
        """The one column of individuals, once several have been stacked."""
        return " or ".join(self.columns().ids)

    def level_names(self) -> list[str]:
        return ["together"]

    def open(self, source: Source) -> Table:
        if self.individuals is None:
            return super().open(source)
        return membership_table(source, self, self.individuals == "rows")

    def prepare(self, table: Table) -> Columns:
        for name in as_list(self.group):  # Two whose groups are not known were not together.
            is_unknown = has_unknown_label(table, name)
            table.warn(name, is_unknown, "names no group, so its row is set aside")
            table.set_aside(is_unknown, no_value_in(name))
        if len(columns := as_list(self.members)) > 1:
            stack_columns(table, {self._id_column: columns})
        if self.members is not None:
            split_cells(table, self._id_column, self.id_separator)
        elif self.node is not None and len(table):
            # Before the IDs are looked at one by one, which for a huge group would take long.
            names = [*as_list(self.time), *as_list(self.group)]
            group = combined(*(table.columns[name].codes for name in names))
            self._members_of(table, group, table.columns[self.node].codes)
        return self.columns()._replace(ids=[self._id_column])

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        (times,) = ids.set_aside_dropped([self._id_column], times)
        if not len(table):
            return iter(())
        observe = self._observe_groups if self.end is None else self._observe_stays
        return observe(table, ids.single(self._id_column), clock, times)

    def _observe_stays(
        self, table: Table, node: np.ndarray, clock: Clock, times: np.ndarray
    ) -> ByPeriod:
        """An overlap is dated by its start."""
        clock.require_scale("end")
        ends = clock.ends(table, join_time(table, as_list(self.end)), times)
        place = combined(0 * node, *(label_numbers(table, name) for name in as_list(self.group)))
        i, j = overlapping(place, times, ends, self.size_limits)
        i, j = i[node[i] != node[j]], j[node[i] != node[j]]
        found = Observations(node[i], node[j], np.zeros_like(i), clock.occasions(times)[j])
        return split_by_period(found, clock, times[j])

    def _observe_groups(
        self, table: Table, row_node: np.ndarray, clock: Clock, times: np.ndarray
    ) -> ByPeriod:
        if self.tick is not None:
            clock.require_scale("tick")
            times = clock.floor(times, span("tick", self.tick), "tick")
        labels = [label_numbers(table, name) for name in as_list(self.group)]
        row_group = combined(table.row) if self.node is None else combined(times, *labels)
        group, node = self._members_of(table, row_group, row_node)
        sizes = np.bincount(group)
        if sizes.max() < 2:
            raise InputError(
                f"{table.files[0]['name']}: no group has two members. " + self._advice()
            )
        starts, times = np.cumsum(sizes) - sizes, times[np.unique(row_group, return_index=True)[1]]
        occasion = clock.occasions(times)
        # A party that is followed is written down again and again, usually for a day.
        outing = clock.days(times) if clock.kind == "dates" and self.occasion is None else occasion
        for label, groups in by_period(clock, times):
            total = (sizes[groups] * (sizes[groups] - 1) // 2).sum()
            self.size_limits.check("observations", total, f"Period {label}")
            members = spans(starts[groups], sizes[groups])
            i, j = (members[end] for end in pairs_within(group[members]))
            found = Observations(node[i], node[j], np.zeros_like(i), occasion[group[i]])
            effort = as_entries(np.bincount(node[members]))
            numbers = [_ranks(x) for x in (groups, times[groups], outing[groups])]
            records = np.vstack([node[members], np.repeat(numbers, sizes[groups], axis=1)])
            yield label, found._replace(effort=effort, records=records)

    def _members_of(
        self, table: Table, group: np.ndarray, node: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each group's distinct members, sorted by group."""
        owner, member = np.divmod(distinct(group * (node.max() + 1) + node), node.max() + 1)
        sizes = np.bincount(owner)
        where = table.where(int((group == sizes.argmax()).argmax()))
        self.size_limits.check("scan_ids", sizes.max(), f"{where}: the group")
        return owner, member

    def _advice(self) -> str:
        if self.members is not None:
            return "If spaces separate the IDs, " + passing("id_separator", " ") + "."
        return (
            "If members are recorded moments apart, " + passing("tick") + "." if self.node else ""
        )


@described_as_in(read_pairs)
@keywords_from(Groups)
def read_groups(source: Source, **keywords: object) -> MultiplexSignal:
    """Read who was seen in which group. Every two members are one observation, at one level.

    Give exactly one of ``members``, ``node`` and ``individuals``.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column or columns of times. With ``None`` there is one period.
        members: If a row is a group: the column that lists its members, or several columns.
        node: If a row is one member: the column of individuals.
        group: With ``node``, the column or columns that tell groups at one time apart.
        tick: With ``node``, a span such as ``"1min"`` within which times count as the same. An
            individual can be in two groups in one tick.
        end: With ``node``, the column or columns of the times at which stays ended. Two stays that
            overlap at one place, which ``group`` names, are then one observation.
        individuals: For a matrix of 0 and 1: whether they are its ``"columns"`` or its ``"rows"``.

    Returns:
        A signal with a snapshot for each period. Its ``summary`` says what was read and set aside.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"day": [1, 1], "seen": ["ka, lu, mo", "ka, lu"]})
        >>> pf.read_groups(rows, time="day", members="seen").pairs_at(0).values.ravel().tolist()
        [2.0, 1.0, 1.0]
    """
    return read(source, build(Groups, keywords))


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]
