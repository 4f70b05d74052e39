"""The few plausible readings of a table, scored by the names and cells of its columns."""

from collections.abc import Iterator
from itertools import permutations

from .._keywords import as_list
from .._notes import Note, option
from ..io import keywords_of
from ..tables import NAME, fold_header, is_mark
from ._levels import level_readings
from ._profile import Profile, called
from ._reading import Reading
from ._times import has_clock, time_columns

_MEASURES = ("distance", "rssi", "duration", "counts", "x", "y", "lon", "lat", "end")
_TRIED = 2
"""Of the candidates for a role, only the best few are tried."""
_SAME = 0.4
"""Two columns with this overlap hold the same individuals."""


def readings(columns: list[Profile], has_parts: bool) -> list[Reading]:
    """``has_parts`` says that the table is one of several, whose names can be the time."""
    if _has_focal_defaults(columns):
        return [Reading({"layout": "focal"})]
    columns = [column for column in columns if column.name and column.kind != "empty"]
    time = time_columns(columns)
    free = [column for column in columns if column not in time]
    for column in called(free, "node", "number") if time and len(time[0].counts) > 5 else ():
        # What settles the time numbers the follows or groups, since an animal lives on.
        if column.settles(*time) and not column.is_called("row"):
            column.roles = {"row": 0, "group": 0}
    names = _names(time) if time else NAME if has_parts else None
    start = Reading({"layout": None, "time": names})
    makers = (_matrix_of_groups, _focal, _pairs, _wearer, _positions, _lists, _members)
    return [start + found + _filters(free) for make in makers for found in make(free, time)]


def _has_focal_defaults(columns: list[Profile]) -> bool:
    defaults = keywords_of("focal")
    roles = ("time", "focal", "follow", "scan", "zones", "groom")
    needed = {fold_header(str(name)) for role in roles for name in as_list(defaults[role])}
    return needed <= {fold_header(column.name) for column in columns}


def _filters(columns: list[Profile]) -> Reading:
    """Rows that by their own account are no observations: BORIS's stops, Movebank's outliers."""
    where = {}
    for column in columns:
        if {"start", "stop"} <= column.ids:
            where[column.name] = [value for value in column.counts if value.lower() != "stop"]
        elif fold_header(column.name) == "visible" and "false" in column.ids:
            where[column.name] = ["true"]
    return Reading({"where": where} if where else {})


def _matrix_of_groups(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    marked = [column for column in columns if all(map(is_mark, column.counts))]
    if len(marked) >= max(3, 0.55 * len(columns)):
        first = columns[0]
        names_rows = first.kind == "text" and not (first.recurs or time or first.is_called("group"))
        side = "rows" if names_rows and len(first.cells) < len(marked) else "columns"
        decision = Note(
            f"The individuals were taken to be the {side}. If not, change ",
            option("individuals"),
            ".",
        )
        yield Reading({"layout": "groups", "individuals": side}, len(marked), [decision])


def _focal(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    lists = sorted((c for c in columns if c.separator), key=lambda c: -sum(map(len, c.cells)))
    plain = [c for c in _id_columns(columns) if not c.separator]
    singles = [c for c in plain if any(c.overlap(zone) >= _SAME for zone in lists)]
    focal = max(singles, key=lambda c: (c.is_called("a"), c.counts.total()), default=None)
    zones = [column for column in lists if focal and column.overlap(focal) >= _SAME]
    if focal is None or not zones:
        return
    groom = [column.name for column in singles if fold_header(column.name).startswith("groom")]
    options: dict[str, object] = {
        "layout": "focal",
        "focal": focal.name,
        "zones": [zone.name for zone in zones],
        "follow": None,
        "scan": None,
        "groom": groom if len(groom) == 2 else None,
    }
    decision = "Check that " + option("zones") + " runs from the outermost in."
    decision += " Each row was taken for one scan."
    yield Reading(
        options | _separator(zones[0]), len(zones) + 3 if len(zones) > 1 else 1.5, [decision]
    )


def _pairs(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    candidates = _id_columns(columns)[:30]
    evidence = {(a, b): _pair_evidence(a, b) for a, b in permutations(candidates, 2)}
    tried: list[set[Profile]] = []
    for a, b in sorted(evidence, key=lambda pair: -evidence[pair]):
        if evidence[a, b] < 1 or len(tried) == _TRIED or {a, b} in tried:
            continue
        tried.append({a, b})
        partners = [b] if _stem(a) == _stem(b) else _namesakes(b, candidates)
        options: dict[str, object] = {"layout": "pairs", "a": a.name, "b": _names(partners)}
        if separator := b.separator or a.separator:
            options["id_separator"] = separator
        rest = [column for column in columns if column is not a and column not in partners]
        for levels in level_readings(rest, partners, time):
            yield Reading(options, evidence[a, b]) + levels


def _pair_evidence(a: Profile, b: Profile) -> float:
    """For fitting names, and for holding the same individuals."""
    names = a.is_called("a") + b.is_called("b")
    if a.ids.isdisjoint(b.ids):
        return names - 0.5
    differs = sum(x != y for x, y in zip(a.cells, b.cells, strict=True)) >= 0.7 * len(a.cells)
    is_evidence = (differs or b.separator is not None) and a.overlap(b) >= _SAME
    return names + is_evidence * (1 + a.overlap(b) / 2)


def _wearer(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    """A collar's log lists whom it met. Who wore it is only in the file's name."""
    decision = (
        "The file's name was taken for the wearer's ID. If that is only a part of it, give a "
        "pattern such as 'collar_{name}.csv' in place of the files."
    )
    for partner in _nodes(columns)[:1]:
        rest = [column for column in columns if column is not partner]
        for levels in level_readings(rest, [partner], time)[:1]:
            if {"duration", "distance", "rssi", "end"} & set(levels.options):
                yield (
                    Reading({"layout": "pairs", "a": NAME, "b": partner.name}, -1, [decision])
                    + levels
                )


def _positions(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    for roles, bins in [(("lon", "lat"), [10, 25, 50]), (("x", "y"), [2, 5, 10])]:
        axes = [column for role in roles for column in called(columns, role, "number")[:1]]
        for node in _nodes(columns)[:1] if len(axes) == 2 and time else ():
            options = {
                "layout": "positions",
                "node": node.name,
                **dict(zip(roles, _names(axes), strict=True)),
            }
            # Fixes need a time of day, and coordinates that a station settles are the station's.
            has_moments = any(
                c.kind == "clock" or has_clock(c) or not c.is_called("day") and c.kind == "number"
                for c in time[-1:]
            )
            is_fixed = any(c.settles(*axes) for c in called(columns, "group", "text", "number"))
            yield Reading(
                options | {"tick": "1min", "bins": bins},
                2 + node.is_called("node") - 2 * is_fixed - 2 * (not has_moments),
                ["Set " + option("bins") + " to the distances that mean something in your study."],
            )


def _lists(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    """A row is a group, whose members are in one cell or in columns such as Bird1 and Bird2."""
    for column in [c for c in columns if c.separator][:_TRIED]:
        yield Reading({"layout": "groups", "members": column.name} | _separator(column), 2)
    candidates = _id_columns(columns)
    for first in {_stem(c): c for c in reversed(candidates)}.values():
        several = _namesakes(first, candidates)
        if len(several) > 2 and first.ids & several[1].ids:
            yield Reading({"layout": "groups", "members": _names(several)}, len(several))


def _members(columns: list[Profile], time: list[Profile]) -> Iterator[Reading]:
    """A row is one member of a group, or one stay at a place."""
    ends = called(columns, "end", "date", "clock", "number")[: len(time[:1])]
    for node in _nodes(columns)[:_TRIED]:
        options: dict[str, object] = {"layout": "groups", "node": node.name}
        fits = node.is_called("node") - node.is_called("b")
        stay = Reading({"end": ends[0].name}, 1) if ends else Reading({})
        # What never changes for an individual, such as its herd, tells no groups apart.
        groups = called(columns, "group", "text", "number")
        for group in [c for c in groups if c is not node and not node.settles(c)][:_TRIED]:
            yield Reading(options | {"group": group.name}, fits + 1) + stay
        if time:
            decision = (
                "All who share a time were taken for one group. If a column tells groups apart, "
                "name it with " + option("group") + "."
            )
            yield (Reading(options | {"group": None}, fits - 0.5, [decision]) + stay)


def _id_columns(columns: list[Profile]) -> list[Profile]:
    """Those that could hold individuals."""
    numbers = [c for c in columns if c.is_whole and not c.is_called(*_MEASURES, "row")]
    return [c for c in columns if c in numbers or c.kind == "text" and not c.is_called("row")]


def _nodes(columns: list[Profile]) -> list[Profile]:
    """Those that could hold the one individual of each row, likeliest first."""
    candidates = [c for c in _id_columns(columns) if len(c.counts) > 1 and not c.separator]
    named = called(candidates, "node", "text", "number")
    named.sort(key=lambda column: column.is_called("group"))
    others = [c for c in candidates if c.kind == "text" and c.recurs and c not in named]
    return named + [c for c in others if not c.is_called("group", "level", "note")]


def _stem(column: Profile) -> str:
    return fold_header(column.name).rstrip("0123456789")


def _namesakes(column: Profile, columns: list[Profile]) -> list[Profile]:
    """Such as nn1 and nn2. The made-up names c1 and c2 say nothing."""
    return [c for c in columns if c is column or _stem(c) == _stem(column) not in ("c", "")]


def _names(columns: list[Profile]) -> str | list[str]:
    return columns[0].name if len(columns) == 1 else [column.name for column in columns]


def _separator(column: Profile) -> dict[str, object]:
    return {} if column.separator in (",", ";") else {"id_separator": column.separator}
