"""The layout of matrices: a square table of totals for each period and level."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from .._arrays import group_rows
from .._checks import InputError
from .._keywords import as_list, build, keywords_from
from ..signal import MultiplexSignal
from ..tables import Clock, Column, Ids, Part, ReadOptions, Source, Table, read_grids, read_numbers
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout
from ._matrix_cells import Cells, matrix_cells
from ._matrix_files import MatrixSource, Sheets, find_matrices
from ._reading import read

_COLUMNS = ("row", "column", "cell")


@dataclass(frozen=True, kw_only=True)
class Matrices(ReadOptions):
    """The keywords of :func:`read_matrices`. A matrix has no times, and no columns to select by."""

    name = "matrices"
    levels: Sequence[str] | None = None
    symmetrize: Literal["sum", "mean", "max"] | None = None
    period: None = field(default=None, init=False)
    occasion: None = field(default=None, init=False)
    origin: None = field(default=None, init=False)
    where: None = field(default=None, init=False)
    id_separator: None = field(default=None, init=False)
    dayfirst: None = field(default=None, init=False)
    yearfirst: None = field(default=None, init=False)

    def read(self, source: MatrixSource) -> MultiplexSignal:
        if self.symmetrize not in ("sum", "mean", "max", None):
            raise InputError(f"symmetrize must be sum, mean or max; got {self.symmetrize!r}")
        sheets = find_matrices(source, None if self.levels is None else as_list(self.levels))
        self.size_limits.check("periods", len(sheets.periods), "The study")
        own = {"time": None, "sheets": sheets, "symmetrize": self.symmetrize}
        return read([], build(_Cells, self.shared() | own))


@dataclass(frozen=True, kw_only=True)
class _Cells(Layout):
    """Some matrices as a table, in which a row is a cell."""

    name = "matrices"
    sheets: Sheets
    symmetrize: str | None

    def columns(self) -> Columns:
        return Columns(ids=_COLUMNS[:2])

    def level_names(self) -> list[str]:
        return self.sheets.level_names

    def open(self, source: Source) -> Table:
        parts, found = [], []
        for _, _, matrix in self.sheets.matrices:
            grids = read_grids(
                pd.DataFrame(matrix) if isinstance(matrix, np.ndarray) else matrix, self
            )
            if len(grids) > 1:
                raise InputError(f"{matrix} holds several tables. Name one with sheet= (--sheet).")
            found.append(cells := matrix_cells(grids[0]))
            parts.append(Part(grids[0].info, cells.lines, [cells.a, cells.b, cells.value]))
        table = Table(parts, _COLUMNS, self)
        _check_labels(table, found)
        table.header_from["cell"] = "column"
        table.extra_ids = [name for cells in found for name in (*cells.a.values, *cells.b.values)]
        table.columns["is whole"] = Column(table.file, ["yes" if c.is_whole else "" for c in found])
        # Periods may well be alike, so equal files are no sign of a mistake here.
        table.warnings = [text for text in table.warnings if "same content" not in text]
        given = {(period, level) for period, level, _ in self.sheets.matrices}
        for level, name in enumerate(self.sheets.level_names):
            if lacking := [p for t, p in enumerate(self.sheets.periods) if (t, level) not in given]:
                table.warnings.append(
                    f"No file holds {name!r} in {lacking[:12]}, so it is empty there."
                )
        return table

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        ids.set_aside_dropped(_COLUMNS[:2])
        table.set_aside(ids.single("row") == ids.single("column"), "on the diagonal")
        totals = read_numbers(table, "cell", whole=True)
        table.require("cell", totals >= 0, "is negative.")
        a, b = ids.single("row"), ids.single("column")
        size = np.int64(max(a.max(initial=0), b.max(initial=0))) + 1
        keys = (table.file * size + np.minimum(a, b)) * size + np.maximum(a, b)
        _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
        total, largest = np.bincount(pair, totals), np.zeros(pair.max(initial=-1) + 1)
        np.maximum.at(largest, pair, totals)
        is_whole = table.apply("is whole", bool)
        differs = is_whole & ~np.isclose(total, 2 * largest, rtol=1e-6, atol=0)[pair]
        if self.symmetrize is None and differs.any():
            table.fail(
                "cell",
                differs,
                "differs from its mirror image. For a directed matrix, say how the two directions "
                "combine: symmetrize='sum', 'mean' or 'max' (--symmetrize).",
            )
        mean = np.where(is_whole[first], total / 2, total)
        amount = {"sum": total, "max": largest}.get(self.symmetrize or "max", mean)
        period, level = np.array([matrix[:2] for matrix in self.sheets.matrices])[
            table.file[first]
        ].T
        found = Observations(a[first], b[first], level, np.zeros_like(level), amount)
        rows_of = {int(period[rows[0]]): rows for rows in group_rows(period)}
        for t, label in enumerate(self.sheets.periods):
            yield label, found.take(rows_of.get(t, first[:0]))


def _check_labels(table: Table, found: list[Cells]) -> None:
    """Without labels, only the position says who is who."""
    kinds = [0 if cells.is_labelled else len(cells.b.values) for cells in found]
    if len(set(kinds)) > 1:
        other = table.files[next(i for i, kind in enumerate(kinds) if kind != kinds[0])]
        raise InputError(
            f"{table.files[0]['name']} and {other['name']} cannot be matched: matrices without "
            "labels must all be of one size, and cannot be mixed with labelled ones."
        )


@keywords_from(Matrices)
def read_matrices(source: MatrixSource, **keywords: object) -> MultiplexSignal:
    """Read a square matrix for each period and level, such as :func:`write_adjacency` writes.

    A matrix may have labels on both sides, one side or none, and be whole or one triangle. Without
    labels its individuals are called 1, 2 and so on, or by ``names``. The diagonal is set aside. In
    the summary, a row is a cell that is neither empty nor 0. See :func:`read_pairs` for the
    keywords from ``errors`` on.

    Args:
        source: ``{period: [a matrix for each level]}``, farthest level first, or a pattern such as
            ``"{level}_{period}.csv"``. For one level, also a file, a list or a folder, with a
            period for each file. A matrix is a path, a DataFrame or an array.
        levels: The levels' names, farthest first. A pattern with several levels needs them.
        symmetrize: For a directed matrix, how a pair's two directions become one value.

    Returns:
        A signal without repeats. Its ``summary`` says what was read and set aside.

    Example:
        >>> import numpy as np, proxfuse_pyg as pf
        >>> far, near = np.array([[[0, 5], [5, 0]], [[0, 2], [0, 0]]])
        >>> pf.read_matrices({2001: [far, near]}).pairs_at(0).values.tolist()
        [[5.0, 2.0]]
    """
    return build(Matrices, keywords).read(source)
