"""The layout of groups: all who are seen together are a pair."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._arrays import combined, distinct, pairs_within, spans
from .._checks import InputError
from .._keywords import as_list, build, keywords_from
from ..signal import MultiplexSignal
from ..tables import Clock, Ids, Source, Table, span, split_cells
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, by_period, label_numbers
from ._membership import MEMBERS, membership_table
from ._reading import read


@dataclass(frozen=True, kw_only=True)
class Groups(Layout):
    """The keywords of :func:`read_groups`."""

    name = "groups"
    time: str | Sequence[str] | None = None
    members: str | None = None
    node: str | None = None
    group: str | Sequence[str] | None = None
    tick: float | str | None = None
    individuals: Literal["columns", "rows"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        forms = [name for name in ("members", "node", "individuals") if getattr(self, name)]
        if len(forms) != 1:
            raise InputError(f"Give exactly one of members, node and individuals; got {forms}")
        if self.individuals not in ("columns", "rows", None):
            raise InputError(f"individuals must be 'columns' or 'rows'; got {self.individuals!r}")
        if self.node is None and (self.group is not None or self.tick is not None):
            raise InputError("group and tick go with node, where a row is one member")
        if self.node is not None and self.time is None and self.group is None:
            raise InputError("With node, rows are grouped by time and group. Give at least one.")
        if self.tick is not None and self.time is None:
            raise InputError("tick needs a time")

    @property
    def splits_ids(self) -> bool:
        return self.members is not None

    def columns(self) -> Columns:
        return Columns(ids=[self.members or self.node or MEMBERS], required=as_list(self.group))

    def level_names(self) -> list[str]:
        return ["together"]

    def open(self, source: Source) -> Table:
        if self.individuals is None:
            return super().open(source)
        return membership_table(source, self, self.individuals == "rows")

    def prepare(self, table: Table) -> None:
        if self.members is not None:
            split_cells(table, self.members, self.id_separator)
        elif self.node is not None and len(table):
            # Before the IDs are looked at one by one, which for a huge group would take long.
            names = [*as_list(self.time), *as_list(self.group)]
            group = combined(*(table.columns[name].codes for name in names))
            self._members_of(table, group, table.columns[self.node].codes)

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        (column,) = self.columns().ids
        (times,) = ids.set_aside_dropped([column], times)
        if not len(table):
            return
        if self.tick is not None:
            if clock.kind == "labels":
                raise InputError(f"tick needs numbers or dates, but {self.time!r} holds labels.")
            times = clock.floor(times, span("tick", self.tick), "tick")
        labels = [label_numbers(table, name) for name in as_list(self.group)]
        row_group = combined(table.row) if self.node is None else combined(times, *labels)
        group, node = self._members_of(table, row_group, ids.single(column))
        sizes = np.bincount(group)
        if sizes.max() < 2:
            raise InputError(
                f"{table.files[0]['name']}: no group has two members. {self._advice()}"
            )
        starts, times = np.cumsum(sizes) - sizes, times[np.unique(row_group, return_index=True)[1]]
        occasion = clock.occasions(times)
        for label, groups in by_period(clock, times):
            total = (sizes[groups] * (sizes[groups] - 1) // 2).sum()
            self.size_limits.check("observations", total, f"Period {label}")
            members = spans(starts[groups], sizes[groups])
            i, j = (members[end] for end in pairs_within(group[members]))
            yield label, Observations(node[i], node[j], np.zeros_like(i), occasion[group[i]])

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
            return "If spaces separate the IDs, pass id_separator=' ' (--id-separator ' ')."
        return "If members are recorded moments apart, pass tick= (--tick)." if self.node else ""


@keywords_from(Groups)
def read_groups(source: Source, **keywords: object) -> MultiplexSignal:
    """Read who was seen in which group. Every two members are one observation, at one level.

    Give exactly one of ``members``, ``node`` and ``individuals``. See :func:`read_pairs` for the
    keywords from ``period`` on.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column or columns of times. With ``None`` there is one period.
        members: If a row is a group: the column that lists its members.
        node: If a row is one member: the column of individuals.
        group: With ``node``, the column or columns that tell groups at one time apart.
        tick: With ``node``, a span such as ``"1min"`` within which times count as the same. An
            individual can be in two groups in one tick.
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
