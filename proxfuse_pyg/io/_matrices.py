"""The layout of matrices: a square table of totals for each period and level."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .._arrays import group_rows
from .._checks import InputError, must, spoken
from .._docstrings import described_as_in
from .._html import some
from .._keywords import as_list, build, keywords_from
from .._notes import Doubt, Note, option, passing
from ..signal import MultiplexSignal
from ..tables import (
    TIME_IN_NAME,
    Clock,
    Column,
    Ids,
    MatrixCells,
    ReadOptions,
    Source,
    Table,
    matrix_cells,
    read_numbers,
)
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, split_by_period
from ._matrix_files import MatrixPlan, MatrixSource, find_matrices, time_in_name
from ._pairs import read_pairs
from ._reading import read

_COLUMNS = ("row", "column", "cell")
_NO_CHANCE = 12
"""So many filled cells of a directed matrix are not symmetric by chance."""


@dataclass(frozen=True, kw_only=True)
class Matrices(ReadOptions):
    """The keywords of :func:`read_matrices`. A matrix has no columns to select by."""

    name = "matrices"
    levels: Sequence[str] | None = None
    symmetrize: Literal["sum", "mean", "max"] | None = None
    directed: bool = False
    occasion: None = field(default=None, init=False)
    where: None = field(default=None, init=False)
    fill_down: None = field(default=None, init=False)
    id_within: None = field(default=None, init=False)
    id_separator: None = field(default=None, init=False)
    yearfirst: None = field(default=None, init=False)

    def layout_of(self, source: MatrixSource) -> Layout:
        """The layout that reads this source, of which it needs to be told no more."""
        if self.symmetrize not in ("sum", "mean", "max", None):
            raise InputError(must("symmetrize", f"be sum, mean or max; got {self.symmetrize!r}"))
        if self.directed and self.symmetrize not in ("sum", None):
            problem = "With {}, the two directions are added up. Drop {}."
            raise InputError(spoken(problem, "directed", "symmetrize"), option="symmetrize")
        plan = find_matrices(source, None if self.levels is None else as_list(self.levels), self)
        self.size_limits.check("periods", len(plan.periods), "The study")
        unit = None if isinstance(self.period, list | tuple) else self.period
        time = None if unit is None else TIME_IN_NAME
        own = {
            "time": time,
            "period": unit,
            "plan": plan,
            "symmetrize": self.symmetrize,
            "directed": self.directed,
        }
        return build(_MatrixRows, self.shared() | own)


@dataclass(frozen=True, kw_only=True)
class _MatrixRows(Layout):
    """Some matrices as a table, in which a row is a cell."""

    name = "matrices"
    parts_differ = False  # Periods may well be alike.
    plan: MatrixPlan
    symmetrize: str | None
    directed: bool

    @property
    def has_rows(self) -> bool:
        return False

    def columns(self) -> Columns:
        return Columns(ids=_COLUMNS[:2])

    def level_names(self) -> list[str]:
        return self.plan.level_names

    def levels_with_a_giver(self) -> list[int]:
        return list(range(len(self.level_names()))) if self.symmetrize or self.directed else []

    def could_be_directed(self, found: Observations) -> bool:
        return True

    def open(self, source: Source) -> Table:
        found = [matrix_cells(sheet, self) for _, _, sheet in self.plan.matrices]
        _check_labels(found)
        for info in (cells.part.info for cells in found):
            if self.directed and info.get("is_directed") is False:
                remedy = spoken("Drop {}.", "directed")
                raise InputError(f"{info['name']} holds an undirected graph. " + remedy)
        table = Table([cells.part for cells in found], _COLUMNS, self)
        table.header_from["cell"] = "column"
        table.extra_ids = [name for end in _COLUMNS[:2] for name in table.columns[end].values]
        # A sparse period of a directed study can be a triangle by chance, so its mean is still over
        # two directions. Only a matrix that has both sides itself must be symmetric, though.
        is_two_sided = len(set().union(*(cells.sides for cells in found))) == 2
        is_whole = [len(c.sides) == 2 or (is_two_sided and self.symmetrize) for c in found]
        table.columns["is whole"] = Column(table.file, ["yes" if x else "" for x in is_whole])
        table.warnings += self._lacking()
        if self.time is None:
            table.warnings[:0] = self.plan.warnings
        else:
            times = [
                time_in_name(self.plan.periods[t], self.period) for t, *_ in self.plan.matrices
            ]
            table.columns[TIME_IN_NAME] = Column(table.file, times)
        return table

    def _lacking(self) -> Iterator[str]:
        given = {(period, level) for period, level, _ in self.plan.matrices}
        for level, name in enumerate(self.plan.level_names):
            if lacking := [p for t, p in enumerate(self.plan.periods) if (t, level) not in given]:
                yield f"No file holds {name!r} in {lacking[:12]}, so it is empty there."

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        (times,) = ids.set_aside_dropped(_COLUMNS[:2], times)
        (times,) = table.set_aside(
            ids.single("row") == ids.single("column"), "on the diagonal", times
        )
        a, b = ids.single("row"), ids.single("column")
        first, amount = self._by_pair(table, a, b)
        period, level = np.array([matrix[:2] for matrix in self.plan.matrices])[table.file[first]].T
        found = Observations(a[first], b[first], level, np.zeros_like(level), amount)
        if self.time is not None:
            yield from split_by_period(found, clock, times[first])
            return
        rows_of = {int(period[rows[0]]): rows for rows in group_rows(period)}
        for t, label in enumerate(self.plan.periods):
            yield label, found.take(rows_of.get(t, first[:0]))

    def _by_pair(self, table: Table, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each pair in each matrix: one of its cells, and the value of its two directions.

        With ``directed``, each cell stays as it is.
        """
        values = read_numbers(table, "cell", whole=True)
        table.require("cell", values >= 0, "is negative.")
        size = np.int64(max(a.max(initial=0), b.max(initial=0))) + 1
        keys = (table.file * size + np.minimum(a, b)) * size + np.maximum(a, b)
        _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
        up, down = (np.bincount(pair, values * side) for side in (a < b, a > b))
        is_whole = table.apply("is whole", bool)
        differs = is_whole & ~np.isclose(up, down, rtol=2e-6, atol=0)[pair]
        if self.directed or self.symmetrize == "sum":
            self._doubt_the_symmetric(table, is_whole, differs)
        if self.directed:
            return np.arange(len(values)), values
        if self.symmetrize is None and differs.any():
            table.fail(
                "cell",
                differs,
                Note(
                    "differs from its mirror image. If the rows gave and the columns received, ",
                    passing("directed", True),
                    ". Or say how the two directions combine: ",
                    option("symmetrize", "sum", "mean", "max"),
                    ".",
                ),
                "symmetrize",
                "sum",
            )
        if self.symmetrize in ("max", None):
            return first, np.maximum(up, down)
        is_halved = is_whole[first] & (self.symmetrize == "mean")
        return first, (up + down) / np.where(is_halved, 2, 1)

    def _doubt_the_symmetric(self, table: Table, is_whole: np.ndarray, differs: np.ndarray) -> None:
        """Its two sides are the same observations, which adding them up would double."""
        cells, unlike = (np.bincount(table.file, x, len(table.files)) for x in (is_whole, differs))
        if files := np.flatnonzero((cells >= _NO_CHANCE) & (unlike == 0)).tolist():
            names = some([table.files[file]["name"] for file in files])
            cause = option("directed") if self.directed else option("symmetrize", "sum")
            table.warnings.append(
                Doubt(
                    "These matrices are symmetric, so ",
                    cause,
                    f" counts each observation twice: {names}.",
                )
            )


def _check_labels(found: list[MatrixCells]) -> None:
    """Without labels, only the position says who is who."""
    for other in found:
        if other.unlabelled_shape != found[0].unlabelled_shape:
            raise InputError(
                f"{found[0].part.info['name']} and {other.part.info['name']} cannot be matched: "
                "matrices without labels must all have one size and place, and cannot be mixed "
                "with labelled ones."
            )


@described_as_in(read_pairs)
@keywords_from(Matrices)
def read_matrices(source: MatrixSource, **keywords: object) -> MultiplexSignal:
    """Read a square matrix for each period and level, such as :func:`write_adjacency` writes.

    A matrix may have labels on both sides, one side or none, and be whole or one triangle. Without
    labels its individuals are called 1, 2 and so on, or by ``names``. The diagonal is set aside. In
    the summary, a row is a cell that is neither empty nor 0.

    Args:
        source: ``{period: [a matrix for each level]}``, farthest level first, or a pattern such as
            ``"{level}_{period}.csv"``. For one level, also a file, a list or a folder, with a
            period for each file, sheet or item of an R list. A matrix is a path, a DataFrame or an
            array. A GraphML file counts as a matrix.
        levels: The levels' names, farthest first. A pattern with several levels needs them.
        symmetrize: For a directed matrix, how a pair's two directions become one value.
        directed: Whether the rows gave and the columns received. The two directions are added up,
            and the signal also keeps how much went which way.
        period: A unit such as ``"week"``, or a number, if the matrices' names hold their dates or
            numbers. Those of one period are added up. By default each name is a period, and a
            list of the names gives their order.
        names: The individuals' IDs, for matrices without labels.

    Returns:
        A signal without repeats. Its ``summary`` says what was read and set aside.

    Example:
        >>> import numpy as np, proxfuse_pyg as pf
        >>> far, near = np.array([[[0, 5], [5, 0]], [[0, 2], [0, 0]]])
        >>> pf.read_matrices({2001: [far, near]}).pairs_at(0).values.tolist()
        [[5.0, 2.0]]
    """
    return read([], build(Matrices, keywords).layout_of(source))
