"""The layout of focal follows: each scan lists who is in each zone around the focal animal."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import distinct, pairs_within, run_starts, spans
from .._checks import InputError
from ..signal import MultiplexSignal
from ._cells import fold, is_missing
from ._clock import Clock
from ._counting import Observations
from ._dates import DAY
from ._ids import DROPPED, DROPPED_REASON, Ids
from ._options import Limits, Options, as_list
from ._reading import ByPeriod, Layout, by_period, read
from ._table import Table


def read_focal(
    source: Any,
    *,
    time: str = "date",
    focal: str = "code",
    follow: str | None = "focal_id",
    scan: str | None = "scan_id",
    zones: Sequence[str] = ("party", "prox5", "prox2"),
    groom: Sequence[str] | None = ("groomer", "groomee"),
    carry_party: bool = False,
    period: Any = "year",
    occasion: Any = "day",
    origin: Any = None,
    ignore: Any = None,
    roster: Any = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    names: Sequence[str] | None = None,
    sheet: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits | None = None,
) -> MultiplexSignal:
    """Read focal scans. Three zones and grooming give the paper's ten proximity types.

    Every two individuals in a scan are one observation, whose level is the pair of zones that they
    are in. See :func:`read_pairs` for the keywords from ``period`` on.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of dates.
        focal: The column of the individual that is followed.
        follow: The column that tells one follow from another, if there is one.
        scan: The column that tells a follow's scans apart. With ``None`` each row is a scan.
        zones: Columns of IDs separated by commas or semicolons, from the outermost in.
        groom: The columns of groomer and groomee. With ``None`` there is no grooming level.
        carry_party: Whether all who are written in the outermost zone during a follow are there
            in each of its scans.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"date": ["2001-06-14"], "code": ["fa"], "near": ["ab, bo"]})
        >>> pf.read_focal(rows, zones=["near"], follow=None, scan=None, groom=None).level_names
        ['near-near', 'near-focal']
    """
    options = Options.of(locals())
    sheet_layout = _Sheet(focal, follow, scan, as_list(zones), as_list(groom), carry_party)
    if not sheet_layout.zones:
        raise InputError("zones must name at least one column")
    if len(sheet_layout.groom) not in (0, 2):
        raise InputError(f"groom must name two columns, or be None; got {groom!r}")
    layout = Layout(
        "focal",
        sheet_layout.level_names(),
        sheet_layout.observe,
        time,
        ids=(focal,),
        id_lists=(*sheet_layout.zones, *sheet_layout.groom),
        optional=[column for column in (follow, scan) if column is not None],
    )
    return read(source, layout, options)


@dataclass
class _Sheet:
    """A member of a scan has a place: 0 to K - 1 a zone, K grooming the focal, K + 1 the focal."""

    focal: str
    follow: str | None
    scan: str | None
    zones: list[str]
    groom: list[str]
    carry_party: bool

    def level_names(self) -> list[str]:
        pairs = list(combinations_with_replacement([*self.zones, "focal"], 2))[:-1]
        return ["-".join(pair) for pair in pairs] + ["grooming"] * bool(self.groom)

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        (times,) = ids.set_aside_dropped([self.focal], times)
        if not len(table):
            return
        focal = ids.single(self.focal)
        follow = _combined(focal, _labels(table, self.follow))
        within = np.arange(len(table)) if self.scan is None else _labels(table, self.scan)
        row_scan = _combined(times, follow, within)
        first_row = np.unique(row_scan, return_index=True)[1]
        if clock.kind == "dates" or self.follow is None:
            follow = _combined(follow, times // DAY if clock.kind == "dates" else times)
        scan, node, place = self._members(table, ids, row_scan, follow, first_row)

        sizes = np.bincount(scan)
        table.options.limits._check(
            "scan_ids", sizes.max(), f"{table.where(first_row[sizes.argmax()])}: the scan"
        )
        starts, times = np.cumsum(sizes) - sizes, times[first_row]
        occasion, level = clock.occasions(times), self._level_table()
        for label, scans in by_period(clock, times):
            total = (sizes[scans] * (sizes[scans] - 1) // 2).sum()
            table.options.limits._check("observations", total, f"Period {label}")
            members = spans(starts[scans], sizes[scans])
            i, j = pairs_within(scan[members])
            nodes, places, occasions = node[members], place[members], occasion[scan[members]]
            yield label, Observations(nodes[i], nodes[j], level[places[i], places[j]], occasions[i])

    def _level_table(self) -> np.ndarray:
        """The level of each two places."""
        size = len(self.zones)
        by_zone = np.zeros((size + 1, size + 1), dtype=np.int64)
        outer, inner = np.triu_indices(size + 1)
        by_zone[outer, inner] = by_zone[inner, outer] = np.arange(len(outer))
        zone = [*range(size), size - 1, size]
        level = by_zone[np.ix_(zone, zone)]
        level[size, size + 1] = level[size + 1, size] = len(outer) - 1
        return level

    def _members(
        self,
        table: Table,
        ids: Ids,
        row_scan: np.ndarray,
        follow: np.ndarray,
        first_row: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Scan, node and closest place of each member, sorted by scan."""
        focal, num_nodes, num_places = ids.single(self.focal), len(ids.names), len(self.zones) + 2
        entries = [_kept(table, *ids.listed(zone), focal) for zone in self.zones]
        for zone, (rows, _) in zip(self.zones, entries, strict=True):
            for file in np.setdiff1d(table.file, table.file[rows]):
                table.warnings.append(f"{table.files[file]['name']}: column {zone!r} lists nobody.")
        if self.carry_party:
            entries[0] = _carried(*entries[0], follow, first_row, num_nodes)
        entries.append(self._partners(table, ids, focal))
        entries.append((first_row, focal[first_row]))
        keys = [
            (row_scan[rows] * num_nodes + nodes) * num_places + place
            for place, (rows, nodes) in enumerate(entries)
        ]
        member, place = np.divmod(np.sort(np.concatenate(keys)), num_places)
        closest = np.append(run_starts(member)[1:], len(member)) - 1
        return member[closest] // num_nodes, member[closest] % num_nodes, place[closest]

    def _partners(self, table: Table, ids: Ids, focal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows in which somebody grooms the focal or is groomed by it, and who that is."""
        if not self.groom:
            return focal[:0], focal[:0]
        sides = [ids.listed(column) for column in self.groom]
        rows, nodes = [], []
        for (row, node), (other_row, other_node) in zip(sides, sides[::-1], strict=True):
            facing = np.isin(row, other_row[other_node == focal[other_row]]) & (node != focal[row])
            rows.append(row[facing])
            nodes.append(node[facing])
        partners = np.concatenate(rows), np.concatenate(nodes)
        unused = np.setdiff1d(np.concatenate([row for row, _ in sides]), partners[0])
        table.set_aside_entries(unused, "grooming that is not between the focal and another")
        return _kept(table, *partners, focal)


def _kept(
    table: Table, rows: np.ndarray, nodes: np.ndarray, focal: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    dropped, own = nodes == DROPPED, nodes == focal[rows]
    table.set_aside_entries(rows[dropped], DROPPED_REASON)
    table.set_aside_entries(rows[own], "focal in its own list")
    return rows[~dropped & ~own], nodes[~dropped & ~own]


def _carried(
    rows: np.ndarray, nodes: np.ndarray, follow: np.ndarray, first_row: np.ndarray, num_nodes: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each follow's whole party, written once in each of its scans."""
    owner, party = np.divmod(distinct(follow[rows] * num_nodes + nodes), num_nodes)
    start, end = (np.searchsorted(owner, follow[first_row], side) for side in ("left", "right"))
    return np.repeat(first_row, end - start), party[spans(start, end - start)]


def _labels(table: Table, column: str | None) -> np.ndarray:
    """Numbers for the follows or scans in a column, in which 1 and 1.0 are the same."""
    if column is None:
        return np.zeros(len(table), dtype=np.int64)
    problem = "is missing, so rows that agree in all else were taken together"
    table.warn(column, table.apply(column, is_missing), problem)
    number: dict[str, int] = {}

    def label(cell: str) -> int:
        key = "" if is_missing(cell) else fold(cell).removesuffix(".0")
        return number.setdefault(key, len(number))

    return table.apply(column, label, np.int64)


def _combined(*columns: np.ndarray) -> np.ndarray:
    """A number for each distinct combination of values."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, values = pd.factorize(column)
        key = pd.factorize(key * len(values) + codes)[0]
    return key
