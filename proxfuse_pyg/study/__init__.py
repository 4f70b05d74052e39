"""A study as text: the table of options, and study files. Importing this loads no library."""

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
from ._resolve import is_study_file, reading_options, resolve
from ._values import Arguments, as_text, names, read_toml

__all__ = [
    "ANALYSIS",
    "COMPARISON",
    "READING",
    "SIDE_KEYS",
    "SIMULATION",
    "Arguments",
    "FileSet",
    "Flag",
    "Flags",
    "as_text",
    "by_name",
    "flag_of",
    "given",
    "is_study_file",
    "load_study",
    "names",
    "parser_of",
    "read_study_file",
    "read_toml",
    "reading_options",
    "resolve",
    "study_from",
    "study_text",
]
