"""What the command tells the page that started it: a line of JSON on standard error for each."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress

WANTS_EVENTS = "PROXFUSE_EVENTS"
"""The page sets this environment variable."""
_MARK = "\x1e"
"""It starts an event, as in RFC 7464. Anything else there is for people to read."""


def send_event(kind: str, text: str) -> None:
    if os.environ.get(WANTS_EVENTS):
        print(_MARK + json.dumps({kind: text}), file=sys.stderr, flush=True)


def events_in(output: str, kind: str) -> Iterator[str]:
    """The texts of those of one kind. One that has not arrived whole is left for later."""
    for record in output.split(_MARK)[1:]:
        line = record.partition("\n")[0]
        with suppress(ValueError, KeyError, TypeError):
            yield json.loads(line)[kind]


def without_events(output: str) -> str:
    first, *records = output.split(_MARK)
    return first + "".join(record.partition("\n")[2] for record in records)
