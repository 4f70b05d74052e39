"""Guessing what each column of an unknown table is for, from its name and its cells."""

from dataclasses import dataclass, field
from itertools import permutations

from ..tables import Profile

# Names in lower case, without spaces or punctuation. A star is any letters, and # a number.
# They include Movebank's and ZooMonitor's.
_WORDS = {
    "time": "t time* *time *stamp date* day tick step week period year season when start* begin*",
    "end": "end* finish* stop* *end",
    "duration": "dur* sec secs seconds span length",
    "distance": "*dist* metre* meter* m d#",
    "rssi": "*rssi* dbm *signal*",
    "level": "*behav* act action activity zone level *prox* *type interaction* *channel*value",
    "status": "status behav*type",
    "count": "*count* n weight* freq* total* raw *min *minutes times value",
    "a": "a i one me who from source src subject* actor* giver initiator focal* code *id1 *1id "
    "ind*1 animal*1",
    "b": "b j two you whom to target dst partner* mate recipient* receiver taker *modifier* "
    "neighbo* nn nn# *id2 *2id ind*2 animal*2",
    "node": "individuallocalidentifier taglocalidentifier focalname *id *tag who name animal* ind* "
    "bird ring* subject",
    "group": "*group* party* flock* station* site* location antenna feeder* logger* sighting* "
    "encounter* roost",
    "lon": "locationlong lon* lng",
    "lat": "locationlat lat latitude* latrad latdeg latdd",
    "x": "x *east* *coordinatex xcoord* xpos* utmx",
    "y": "y *north* *coordinatey ycoord* ypos* utmy",
}
NAMES = {
    role: "|".join(words.split()).replace("*", r"\w*").replace("#", r"\d+")
    for role, words in _WORDS.items()
}
_PARTS = ("y(ea)?r|yyyy", "mo(n|nth)?|mm", "d(a?y)?|dd", "h(ou)?r?", "min(ute)?", "ampm")


@dataclass
class Unassigned:
    """The columns that have no role yet."""

    free: list[Profile] = field(default_factory=list)

    def called(self, role: str, *kinds: str) -> list[Profile]:
        """Those whose name fits the role, and first any that has the likeliest name."""
        fitting = [c for c in self.free if c.is_called(NAMES[role]) and c.kind in kinds]
        return sorted(fitting, key=lambda column: not column.is_called(NAMES[role].split("|")[0]))

    def take(self, *columns: Profile) -> list[str]:
        self.free = [c for c in self.free if not any(c is taken for taken in columns)]
        return [column.name for column in columns]

    def take_time(self) -> list[Profile]:
        """The column or columns of the time, or none."""
        ends = self.called("end", "date", "clock", "number")
        dates = [c for c in self.free if c.kind == "date" and c not in ends]
        dates.sort(key=lambda column: (not _has_clock(column), not column.is_called(NAMES["time"])))
        spans = ends + self.called("duration", "clock")
        clocks = [c for c in self.free if c.kind == "clock" and c not in spans][:1]
        parts = []
        for pattern in _PARTS:
            if not (found := [c for c in self.free if c.is_called(pattern)]):
                break
            parts.append(found[0])
        counters = self.called("time", "number")
        # Unix seconds beside a date may be the finer of the two.
        seconds = [
            c
            for c in counters
            if min(c.numbers) > 1e8 and dates and len(c.counts) > len(dates[0].counts)
        ]
        if seconds:
            time = seconds[:1]
        elif dates:
            time = dates[:1] if _has_clock(dates[0]) else dates[:1] + clocks
        elif len(parts) > 1:
            time = parts + clocks if len(parts) == 3 else parts
        else:
            named = self.called("time", "number", "text")
            time = (clocks or named or [c for c in self.free[:1] if _looks_like_time(c)])[:1]
        self.take(*time, *dates, *counters)
        return time

    def id_columns(self) -> list[Profile]:
        """Those that could hold individuals."""
        measures = [
            c
            for role in ("distance", "rssi", "duration", "count", "x", "y")
            for c in self.called(role, "number")
        ]
        return [c for c in self.free if (c.kind == "text" or c.is_whole) and c not in measures]

    def take_pair(self) -> tuple[Profile, list[Profile]] | None:
        """Two columns that hold the same individuals, with any further columns of partners."""
        candidates = self.id_columns()
        best = max(permutations(candidates, 2), key=lambda pair: _pair_score(*pair), default=None)
        if best is None or _pair_score(*best)[0] < 1:
            return None
        a, b = best
        stem = b.name.rstrip("0123456789")
        partners = [c for c in candidates if c is not a and c.name.rstrip("0123456789") == stem]
        partners = partners if b.name != stem != a.name.rstrip("0123456789") else [b]
        self.take(a, *partners)
        return a, partners


def _pair_score(a: Profile, b: Profile) -> tuple[float, int]:
    """A point for shared IDs, and one for fitting names. More shared IDs break a tie."""
    shared = len(a.ids & b.ids)
    differs = sum(x != y for x, y in zip(a.cells, b.cells, strict=True)) >= 0.7 * len(a.cells)
    overlaps = (
        differs
        and shared >= 0.4 * min(len(a.ids), len(b.ids))
        and shared > (2 if a.is_whole else 0)
    )
    if a.is_whole and shared < 0.5 * max(len(a.ids), len(b.ids)):
        overlaps = False  # Counters such as the number of a scan overlap with any small IDs.
    names = a.is_called(NAMES["a"]) + b.is_called(NAMES["b"])
    return overlaps + names / 2, shared


def _has_clock(column: Profile) -> bool:
    return any(":" in cell and "00:00:00" not in cell for cell in list(column.counts)[:50])


def _looks_like_time(column: Profile) -> bool:
    """Without a name to go by: numbers in rising order, most of which recur or are large."""
    values = column.numbers
    is_rising = column.kind == "number" and values == sorted(values)
    return (
        is_rising
        and column.is_called(r"c1")
        and (len(column.counts) < len(values) or values[0] > 1000)
    )
