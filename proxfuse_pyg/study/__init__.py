"""A study as text: the table of options, and study files. Importing this loads no library."""

from ._events import WANTS_EVENTS, events_in, send_event, without_events
from ._file import FileSet, load_study, read_study_file, study_from, study_text
from ._options import (
    ANALYSIS,
    COMPARISON,
    READING,
    SIDE_KEYS,
    SIMULATION,
    Flag,
    Flags,
    by_name,
    flag_of,
    given,
    parser_of,
)
from ._outputs import ABOUT_OUTPUTS
from ._resolve import is_study_file, reading_options, resolve
from ._values import Arguments, as_text, names, read_toml
from ._wording import OPTIONS, RUN_OPTIONS, for_the_command, for_the_page, label_of, quoted_label

__all__ = [
    "ABOUT_OUTPUTS",
    "ANALYSIS",
    "COMPARISON",
    "OPTIONS",
    "READING",
    "RUN_OPTIONS",
    "SIDE_KEYS",
    "SIMULATION",
    "WANTS_EVENTS",
    "Arguments",
    "FileSet",
    "Flag",
    "Flags",
    "as_text",
    "by_name",
    "events_in",
    "flag_of",
    "for_the_command",
    "for_the_page",
    "given",
    "is_study_file",
    "label_of",
    "load_study",
    "names",
    "parser_of",
    "quoted_label",
    "read_study_file",
    "read_toml",
    "reading_options",
    "resolve",
    "send_event",
    "study_from",
    "study_text",
    "without_events",
]
