"""The layout of focal follows: each scan lists who is in each zone around the focal animal."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import combined, distinct, pairs_within, run_starts, spans
from .._checks import InputError, must, spoken
from .._docstrings import described_as_in
from .._keywords import as_list, build, keywords_from
from .._notes import option, passing
from ..signal import MultiplexSignal, as_entries, summed_acts
from ..tables import (
    DROPPED,
    DROPPED_REASON,
    Clock,
    Ids,
    Period,
    Source,
    Table,
    Unit,
    fold,
)
from ._counting import Observations
from ._layout import ByPeriod, Columns, Layout, by_period, scan_numbers
from ._pairs import read_pairs
from ._reading import read

_PASSIVE = re.compile(r"by$|\bby\b|receive[sd]?\b|\bfrom\b|\bgets\b")
"""In a heading such as "Groomed by", which speaks of the focal."""
_SLIPS = 0.1
Listed = tuple[np.ndarray, np.ndarray]
"""The row and the node of each ID in a column."""


class _Grooming(NamedTuple):
    """The rows in which somebody grooms the focal or is groomed by it."""

    rows: np.ndarray
    partners: np.ndarray
    is_groomer: np.ndarray
    """Whether the partner is the one who grooms."""


@dataclass(frozen=True, kw_only=True)
class FocalScans(Layout):
    """The keywords of :func:`read_focal`.

    A member of a scan has a place: 0 to K - 1 a zone, K grooming the focal, K + 1 the focal.
    """

    name = "focal"
    effort_rule = "focal"
    time: str | Sequence[str] | None = "date"
    focal: str = "code"
    follow: str | None = "focal_id"
    scan: str | None = "scan_id"
    zones: Sequence[str] = ("party", "prox5", "prox2")
    groom: Sequence[str] | None = ("groomer", "groomee")
    carry_party: bool = False
    directed: bool = False
    period: Period = "year"
    occasion: Unit = "day"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._zones:
            raise InputError(must("zones", "name at least one column"))
        if len(self._groom) not in (0, 2):
            raise InputError(must("groom", f"name two columns, or be None; got {self.groom!r}"))
        if self.directed and not self._groom:
            problem = "In a focal sheet only grooming has a direction, and there is no {}"
            raise InputError(spoken(problem, "groom"))

    @property
    def _zones(self) -> list[str]:
        return as_list(self.zones)

    @property
    def _groom(self) -> list[str]:
        return as_list(self.groom)

    def columns(self) -> Columns:
        labels = [column for column in (self.follow, self.scan) if column is not None]
        return Columns(ids=[self.focal], id_lists=[*self._zones, *self._groom], optional=labels)

    def level_names(self) -> list[str]:
        pairs = list(combinations_with_replacement([*self._zones, "focal"], 2))[:-1]
        names = ["-".join(pair) for pair in pairs]
        return [*names, "grooming"] if self._groom else names

    def observe(self, table: Table, ids: Ids, clock: Clock, times: np.ndarray) -> ByPeriod:
        (times,) = ids.set_aside_dropped([self.focal], times)
        if not len(table):
            return
        focal = ids.single(self.focal)
        follow = combined(focal, scan_numbers(table, self.follow))
        within = np.arange(len(table)) if self.scan is None else scan_numbers(table, self.scan)
        row_scan = combined(times, follow, within)
        first_row = np.unique(row_scan, return_index=True)[1]
        if clock.kind == "dates" or self.follow is None:
            follow = combined(follow, clock.days(times) if clock.kind == "dates" else times)
        grooming = self._grooming(table, ids, focal)
        scan, node, place = self._members(table, ids, row_scan, follow, first_row, grooming)

        sizes = np.bincount(scan)
        self.size_limits.check(
            "scan_ids", sizes.max(), f"{table.where(first_row[sizes.argmax()])}: the scan"
        )
        starts, times = np.cumsum(sizes) - sizes, times[first_row]
        occasion, level = clock.occasions(times), self._level_table()
        acts = _acts_by_scan(grooming, row_scan, focal) if self.directed else np.zeros((3, 0))
        for label, scans in by_period(clock, times):
            total = (sizes[scans] * (sizes[scans] - 1) // 2).sum()
            self.size_limits.check("observations", total, f"Period {label}")
            members = spans(starts[scans], sizes[scans])
            i, j = pairs_within(scan[members])
            nodes, places, occasions = node[members], place[members], occasion[scan[members]]
            found = Observations(nodes[i], nodes[j], level[places[i], places[j]], occasions[i])
            if self.directed:
                found = found._replace(acts=self._acts_in(scans, acts))
            effort = as_entries(np.bincount(focal[first_row[scans]]))
            focals = focal[first_row[scan[members]]]
            records = _with_the_focal(focals, nodes, level[-1, places])
            yield label, found._replace(effort=effort, records=records)

    def levels_with_a_giver(self) -> list[int]:
        return [len(self.level_names()) - 1] if self._groom else []

    def could_be_directed(self, found: Observations) -> bool:
        return bool((found.level == len(self.level_names()) - 1).any())

    def measured_levels(self) -> list[int]:
        """Those that involve the focal."""
        return [
            h for h in np.unique(self._level_table()[-1]).tolist() if h < len(self.level_names())
        ]

    def _acts_in(self, scans: np.ndarray, acts: np.ndarray) -> np.ndarray:
        """Two who groom each other make two acts, though they are together in just one scan."""
        start, stop = (np.searchsorted(acts[0], scans, side) for side in ("left", "right"))
        _, giver, receiver = acts[:, spans(start, stop - start)]
        level = np.full(len(giver), len(self.level_names()) - 1)
        return summed_acts(giver, receiver, level, np.ones(len(giver)))

    def _level_table(self) -> np.ndarray:
        """The level of each two places."""
        size = len(self._zones)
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
        grooming: _Grooming,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Scan, node and closest place of each member, sorted by scan."""
        focal, num_nodes, num_places = ids.single(self.focal), len(ids.names), len(self._zones) + 2
        entries = [_kept(table, *ids.listed(zone), focal) for zone in self._zones]
        for zone, (rows, _) in zip(self._zones, entries, strict=True):
            for file in np.setdiff1d(table.file, table.file[rows]):
                table.warnings.append(f"{table.files[file]['name']}: column {zone!r} lists nobody.")
        if self.carry_party:
            entries[0] = _carried(*entries[0], follow, first_row, num_nodes)
        entries.append((grooming.rows, grooming.partners))
        entries.append((first_row, focal[first_row]))
        keys = [
            (row_scan[rows] * num_nodes + nodes) * num_places + place
            for place, (rows, nodes) in enumerate(entries)
        ]
        member, place = np.divmod(np.sort(np.concatenate(keys)), num_places)
        closest = np.append(run_starts(member)[1:], len(member)) - 1
        return member[closest] // num_nodes, member[closest] % num_nodes, place[closest]

    def _grooming(self, table: Table, ids: Ids, focal: np.ndarray) -> _Grooming:
        if not self._groom:
            return _Grooming(focal[:0], focal[:0], focal[:0] > 0)
        sides = [ids.listed(column) for column in self._groom]
        if _are_partners(sides, focal):
            return self._with_partners(table, sides, focal)
        found = []
        for (row, node), (other_row, other_node) in zip(sides, sides[::-1], strict=True):
            facing = np.isin(row, other_row[other_node == focal[other_row]]) & (node != focal[row])
            found.append((row[facing], node[facing]))
        rows, partners = map(np.concatenate, zip(*found, strict=True))
        unused = np.setdiff1d(np.concatenate([row for row, _ in sides]), rows)
        table.set_aside_entries(unused, "grooming that is not between the focal and another")
        is_groomer = np.arange(len(rows)) < len(found[0][0])
        return _Grooming(*_kept(table, rows, partners, focal), is_groomer[partners != DROPPED])

    def _with_partners(self, table: Table, sides: list[Listed], focal: np.ndarray) -> _Grooming:
        """Each column has partners of the focal, who is not written down."""
        names = self._groom
        is_passive = list(map(_says_the_focal_received, names))
        if is_passive == [False, True]:
            names, sides = names[::-1], sides[::-1]
        text = (
            f"{names[0]!r} was taken for those who groomed the focal ({len(sides[0][0]):,} times), "
            f"and {names[1]!r} for those whom it groomed ({len(sides[1][0]):,})."
        )
        is_open = is_passive[0] == is_passive[1]
        if self.directed and is_open:
            table.warnings.append(
                f"{text} If it is the reverse, swap them in " + option("groom") + "."
            )
        elif is_open and 2 * len(np.intersect1d(sides[0][0], sides[1][0])) > len(focal):
            table.warnings.append(
                f"{text} If they groomed each other, " + passing("groom", None) + "."
            )
        else:
            table.remarks.append(text)
        rows, partners = map(np.concatenate, zip(*sides, strict=True))
        is_groomer = np.arange(len(rows)) < len(sides[0][0])
        is_kept = (partners != DROPPED) & (partners != focal[rows])
        return _Grooming(*_kept(table, rows, partners, focal), is_groomer[is_kept])


@described_as_in(read_pairs)
@keywords_from(FocalScans)
def read_focal(source: Source, **keywords: object) -> MultiplexSignal:
    """Read focal scans. Three zones and grooming give the paper's ten proximity types.

    Every two individuals in a scan are one observation, whose level is the pair of zones that they
    are in.

    Args:
        source: A path, a list of paths or a DataFrame.
        time: The column of dates, as for :func:`read_pairs`.
        focal: The column of the individual that is followed.
        follow: The column that tells one follow from another, if there is one.
        scan: The column that tells a follow's scans apart. With ``None`` each row is a scan.
        zones: Columns of IDs separated by commas or semicolons, from the outermost in.
        groom: The columns of groomer and groomee. They may leave out the focal, as in
            ``("Groomed by", "Grooms")``. With ``None`` there is no grooming level.
        carry_party: Whether all who are written in the outermost zone during a follow are there
            in each of its scans.
        directed: Whether to keep who groomed whom. Two who groom each other in one scan count in
            both directions, and once in the network.

    Returns:
        A signal with a snapshot for each period. Its ``summary`` says what was read and set aside.

    Example:
        >>> import pandas as pd, proxfuse_pyg as pf
        >>> rows = pd.DataFrame({"date": ["2001-06-14"], "code": ["fa"], "near": ["ab, bo"]})
        >>> pf.read_focal(rows, zones=["near"], follow=None, scan=None, groom=None).level_names
        ['near-near', 'near-focal']
    """
    return read(source, build(FocalScans, keywords))


def _says_the_focal_received(heading: str) -> bool:
    """As "Groomed by" and "Grooms focal" do, and "Groomed by focal" does not."""
    return (_PASSIVE.search(fold(heading)) is not None) != fold(heading).endswith("focal")


def _are_partners(sides: list[Listed], focal: np.ndarray) -> bool:
    """Whether the focal hardly ever faces another, and a row often has only one other."""
    rows, nodes = map(np.concatenate, zip(*sides, strict=True))
    is_whole = np.isin(rows, np.intersect1d(sides[0][0], sides[1][0]))
    # One who stands on both sides groomed the focal, and was groomed by it.
    is_mutual = pd.MultiIndex.from_arrays([rows, nodes]).duplicated(keep=False)
    faces_another = is_whole & ~is_mutual & (nodes == focal[rows])
    has_one_other = (~is_whole | is_mutual) & (nodes != focal[rows])
    return bool(len(rows) and faces_another.mean() < _SLIPS < has_one_other.mean())


def _with_the_focal(focal: np.ndarray, member: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The records of an ``Effort``, from the members of scans and their levels with the focal."""
    rows = np.flatnonzero(member != focal)
    shape = max(focal.max(), member.max()) + 1, member.max() + 1, level.max() + 1
    keys = np.ravel_multi_index((focal[rows], member[rows], level[rows]), shape)
    keys, counts = np.unique(keys, return_counts=True)
    return np.stack([*np.unravel_index(keys, shape), counts])


def _acts_by_scan(grooming: _Grooming, row_scan: np.ndarray, focal: np.ndarray) -> np.ndarray:
    """``[3, acts]``: a scan, a groomer and a groomee, each such once and sorted."""
    own = focal[grooming.rows]
    giver = np.where(grooming.is_groomer, grooming.partners, own)
    receiver = np.where(grooming.is_groomer, own, grooming.partners)
    return np.unique([row_scan[grooming.rows], giver, receiver], axis=1)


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
