"""Guessing a table's layout, and the options that go with it."""

from dataclasses import dataclass, field

import numpy as np

from .._checks import InputError
from ..tables import Grid, Profile, to_number
from ._focal import FocalScans
from ._matrix_cells import matrix_cells
from ._membership import is_mark
from ._roles import Unassigned

_BINS = "The bins are only a start. Set --bins to the {} that mean something in your study."
_MOST_LEVELS = 8


@dataclass
class Guess:
    options: dict[str, object] = field(default_factory=dict)
    """The layout and its reader's keywords. Empty if no layout fits."""
    decisions: list[str] = field(default_factory=list)
    """What only the user can know."""


def guess_layout(grid: Grid, profiles: list[Profile]) -> Guess:
    if has_focal_defaults(profiles):
        return Guess({"layout": "focal", "time": FocalScans.time})
    if _is_matrix(grid):
        return Guess(
            {"layout": "matrices"},
            ["One matrix is one period. For more, give a pattern such as '{level}_{period}.csv'."],
        )
    columns = Unassigned(
        [profile for profile in profiles if profile.name and profile.kind != "empty"]
    )
    time = [column.name for column in columns.take_time()]
    for attempt in (_membership, _focal, _pairs, _positions, _groups):
        if (guess := attempt(Unassigned(columns.free), bool(time))) is not None:
            layout = guess.options.pop("layout")
            guess.options = {
                "layout": layout,
                "time": time[0] if len(time) == 1 else time or None,
                **guess.options,
            }
            return guess
    return Guess(
        decisions=[
            "No layout fits: no two columns hold the same individuals, and none lists a group. "
            "Name the layout and its columns (see proxfuse run --help). A table of sexes or "
            "classes goes beside the observations, with --individuals."
        ]
    )


def has_focal_defaults(profiles: list[Profile]) -> bool:
    names = [FocalScans.time, *(name for group in FocalScans().columns() for name in group)]
    return all(any(p.is_called(str(name).replace("_", "")) for p in profiles) for name in names)


def _is_matrix(grid: Grid) -> bool:
    try:
        cells = matrix_cells(grid)
    except InputError:
        return False
    values = [cells.value.values[code].replace(",", ".") for code in np.unique(cells.value.codes)]
    is_plausible = (
        cells.is_labelled and set(cells.a.values) & set(cells.b.values) or len(grid.rows) > 6
    )
    return bool(is_plausible and values) and not np.isnan(list(map(to_number, values))).any()


def _membership(columns: Unassigned, has_time: bool) -> Guess | None:
    marked = [column for column in columns.free if all(map(is_mark, column.counts))]
    if len(marked) < max(3, 0.6 * len(columns.free)):
        return None
    first = columns.free[0]
    are_rows = first.kind == "text" and len(first.counts) == len(first.cells) and not has_time
    are_rows &= len(first.cells) < len(marked) and not first.is_called(r"\w*group\w*")
    side = "rows" if are_rows else "columns"
    decision = (
        f"The individuals were taken to be the {side}. If they are not, change --individuals."
    )
    return Guess({"layout": "groups", "individuals": side}, [decision])


def _focal(columns: Unassigned, has_time: bool) -> Guess | None:
    zones = [column for column in columns.free if column.separator]
    singles = [c for c in columns.id_columns() if c not in zones and zones and c.ids & zones[0].ids]
    if len(zones) < 2 or not singles:
        return None
    zones.sort(key=lambda zone: -sum(map(len, zone.cells)))
    focal = max(singles, key=lambda column: column.counts.total())
    groom = [column.name for column in singles if column.is_called(r"groom\w*")]
    options: dict[str, object] = {
        "layout": "focal",
        "focal": focal.name,
        "zones": [zone.name for zone in zones],
    }
    options |= {"follow": None, "scan": None, "groom": groom if len(groom) == 2 else None}
    if zones[0].separator not in (",", ";"):
        options["id_separator"] = zones[0].separator
    return Guess(
        options, ["Check that --zones runs from the outermost in. Each row was taken for one scan."]
    )


def _pairs(columns: Unassigned, has_time: bool) -> Guess | None:
    if (pair := columns.take_pair()) is None:
        return None
    a, partners = pair
    guess = Guess({"layout": "pairs", "a": a.name, "b": _one_or_all(partners)})
    if separator := partners[0].separator or a.separator:
        guess.options["id_separator"] = separator
    for status in columns.called("status", "text"):
        if {"start", "stop"} <= status.ids:
            guess.options["where"] = {
                status.name: [v for v in status.counts if v.lower() != "stop"]
            }
            columns.take(status)
    _add_levels(guess, columns, partners, has_time)
    if unused := [c.name for c in columns.free if c.kind == "text" and 1 < len(c.counts) <= 4]:
        guess.decisions.append(
            f"All values of {unused} are pooled. To keep only some, use --where."
        )
    return guess


def _add_levels(guess: Guess, columns: Unassigned, partners: list[Profile], has_time: bool) -> None:
    num_partners = len(partners)
    options, distances = guess.options, columns.called("distance", "number")
    named = columns.called("level", "text", "number")
    named = (
        named
        or [
            c
            for c in columns.free
            if c.kind == "text" and 1 < len(c.counts) <= _MOST_LEVELS and not _has_twin(c, columns)
        ][-1:]
    )
    ends, spans = (
        columns.called("end", "date", "clock", "number"),
        columns.called("duration", "number", "clock"),
    )
    counts = columns.called("count", "number")
    if distances:
        used = distances[:num_partners] if len(distances) >= num_partners else distances[:1]
        options |= {
            "distance": _one_or_all(used),
            "bins": _bins([v for c in used for v in c.numbers]),
        }
        guess.decisions.append(_BINS.format("distances"))
    elif strengths := columns.called("rssi", "number"):
        options |= {
            "rssi": strengths[0].name,
            "bins": _bins([v for v in strengths[0].numbers if v] or [0], (0, 0.4, 0.8)),
        }
        guess.decisions.append(_BINS.format("signal strengths"))
    elif named:
        column = named[0]
        social = [cell for cell, b in zip(column.cells, partners[0].cells, strict=True) if b]
        commonest = Profile("", social).counts.most_common(_MOST_LEVELS)
        values = [value for value, _ in commonest if "," not in value]
        values = sorted(values, key=to_number) if column.kind == "number" else values
        options |= {"level": columns.take(column)[0], "levels": values}
        options |= {"counts": counts[0].name} if counts else {}
        guess.decisions.append(
            "Put --levels in order from farthest to closest, and remove the values that are no "
            "kind of closeness. Join values that share a level with |."
        )
    elif (ends and has_time or spans) and num_partners == 1 and "id_separator" not in options:
        options |= {"layout": "contacts"} | (
            {"end": ends[0].name} if ends and has_time else {"duration": spans[0].name}
        )
        guess.decisions.append(
            "Bouts are binned at 20, 60 and 300 seconds. Set --bins to change that."
        )
    elif counts := counts or [
        c for c in columns.free if c.kind == "number" and not c.is_called(r"\w*id|c\d+|\w*no")
    ]:
        options["counts"] = [
            c.name for c in sorted(counts[:_MOST_LEVELS], key=lambda c: -sum(c.numbers))
        ]
        guess.decisions.append("Check that --counts are totals, and run from farthest to closest.")


def _has_twin(column: Profile, columns: Unassigned) -> bool:
    """Two columns with the same values describe the two individuals, as their sexes do."""
    return any(other is not column and len(other.ids & column.ids) > 1 for other in columns.free)


def _positions(columns: Unassigned, has_time: bool) -> Guess | None:
    axes = {role: columns.called(role, "number")[:1] for role in ("lon", "lat", "x", "y")}
    roles = next(
        (pair for pair in [("lon", "lat"), ("x", "y")] if all(axes[r] for r in pair)), None
    )
    if roles is None or not has_time:
        return None
    one, other = (axes[role][0] for role in roles)
    columns.take(one, other)
    places = set(zip(one.cells, other.cells, strict=True))
    for station in columns.called("group", "text", "number"):
        if len(places) == len(station.counts) > 1 and not station.is_called(r"\w*group\w*"):
            return None  # The coordinates are those of fixed stations.
    if (node := _node(columns)) is None:
        return None
    bins = [10, 25, 50] if roles[0] == "lon" else [2, 5, 10]
    options: dict[str, object] = {
        "layout": "positions",
        "node": node.name,
        roles[0]: one.name,
        roles[1]: other.name,
    }
    options |= {"tick": "1min", "bins": bins}
    if any(column.is_called("visible") and "false" in column.ids for column in columns.free):
        options["where"] = {"visible": ["true"]}
    return Guess(options, [_BINS.format("distances")])


def _groups(columns: Unassigned, has_time: bool) -> Guess | None:
    if lists := [column for column in columns.free if column.separator]:
        options: dict[str, object] = {"layout": "groups", "members": lists[0].name}
        return Guess(
            options
            if lists[0].separator in (",", ";")
            else options | {"id_separator": lists[0].separator}
        )
    groups = columns.called("group", "text", "number")[:1]
    columns.take(*groups)
    if (
        (node := _node(columns)) is None
        or len(node.counts) == len(node.cells)
        or not (groups or has_time)
    ):
        return None
    guess = Guess(
        {"layout": "groups", "node": node.name, "group": groups[0].name if groups else None}
    )
    if not groups:
        guess.decisions.append(
            "All who share a time were taken for one group. If a column tells groups apart, name "
            "it with --group."
        )
    return guess


def _node(columns: Unassigned) -> Profile | None:
    candidates = [c for c in columns.id_columns() if len(c.counts) > 1]
    named = [
        c
        for c in columns.called("node", "text", "number")
        if c in candidates and not c.is_called(r"event\w*|\w*rowid|sessionid")
    ]
    return next(iter(named or [c for c in candidates if c.kind == "text"]), None)


def _one_or_all(columns: list[Profile]) -> str | list[str]:
    return columns[0].name if len(columns) == 1 else [column.name for column in columns]


def _bins(values: list[float], shares: tuple[float, ...] = (0.25, 0.6, 1)) -> list[float]:
    """Round edges near these quantiles. The outermost leaves no value out."""
    edges = np.quantile(values, shares)
    steps = 10 ** np.floor(np.log10(np.maximum(np.abs(edges), 1e-9)))
    rounded = (np.floor if shares[0] == 0 else np.ceil)(edges / steps) * steps
    return sorted({float(f"{edge:.2g}") for edge in rounded})
