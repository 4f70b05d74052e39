"""What people call their columns."""

import re
from functools import cache

from ..tables import fold_header

# Names in lower case, without spaces or punctuation. A star is any letters, and # a number.
# The likeliest comes first. They include those of Movebank, ZooMonitor and BORIS.
_WORDS = {
    "time": "t time* *time *stamp date* day tick step week period year season when start* begin* "
    "seconds",
    "end": "end* finish* stop* *end *endtime departure* exit*",
    "duration": "dur* *duration* sec secs seconds span *length",
    "distance": "*dist* metre* meter* m d#",
    "rssi": "*rssi* dbm *signal*",
    "level": "*behav* act action activity event zone level *prox* *type interaction* "
    "*channel*value",
    "note": "note* comment* remark* observer* source file*",
    "counts": "count* *count *counts n weight* freq* total* raw *min *minutes times value",
    "a": "a i one me who from source src subject* actor* giver initiator focal* code individual "
    "*id1 *1id ind*1 animal*1",
    "b": "b j two you whom to with other target dst partner* mate recipient* receiver taker "
    "*modifier* neighbo* nn nn# *id2 *2id ind*2 animal*2",
    "node": "individuallocalidentifier taglocalidentifier focalname *id *tag who name animal* ind* "
    "bird ring* subject code",
    "row": "event*id *rowid session*id record* observation*id",
    "group": "*group* party* flock* station* site* location antenna feeder* logger* sighting* "
    "encounter* roost bin",
    "lon": "locationlong lon* lng",
    "lat": "locationlat lat latitude* latrad latdeg latdd",
    "x": "x *east* *coordinatex xcoord* xpos* utmx",
    "y": "y *north* *coordinatey ycoord* ypos* utmy",
    "year": "year yr yyyy",
    "month": "month mon mo mm",
    "day": "day dy d dd",
    "hour": "hour hr h",
    "minute": "minute min",
    "half": "ampm",
}


@cache
def roles_of(name: str) -> dict[str, int]:
    """Each role that a column's name fits, with the position of the first word that fits it."""
    key, found = re.sub(r"\W", "", fold_header(name)), {}
    for role, pattern in _patterns().items():
        if match := pattern.fullmatch(key):
            found[role] = (match.lastindex or 1) - 1
    return found


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    groups = {role: "|".join(f"({w})" for w in words.split()) for role, words in _WORDS.items()}
    return {r: re.compile(g.replace("*", r"\w*").replace("#", r"\d+")) for r, g in groups.items()}
