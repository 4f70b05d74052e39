"""Files together with the way to read them, as the command line and run.json hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from types import NoneType
from typing import get_args

from .._checks import InputError, check_choice
from .._keywords import build
from .._lists import split_list
from .._notes import Note, joined, option
from ..signal import MultiplexSignal
from ..tables import Book, FileCache, MissingColumn, ReadOptions, unchanged
from ._contacts import Contacts
from ._focal import FocalScans
from ._groups import Groups
from ._layout import Layout
from ._matrices import Matrices
from ._pairs import PairRows
from ._positions import Positions
from ._reading import read
from ._stacking import joined_sources

LAYOUTS: dict[str, type[Layout | Matrices]] = {
    layout.name: layout for layout in (FocalScans, PairRows, Contacts, Positions, Groups)
} | {"matrices": Matrices}
OPENING = ReadOptions.names_with("opens")
"""The options that say how to open a file, and nothing of its layout."""


class Files:
    """Some files of one layout.

    Attributes:
        paths: Their paths, or for matrices one pattern.
        options: The ``layout`` and its reader's keywords, with all defaults filled in.
        checksums: Those of its folders and patterns, as ``read_study`` read them.
    """

    def __init__(self, paths: Sequence[str], options: Mapping[str, object]) -> None:
        given = dict(options)
        name = str(given.pop("layout", "focal"))
        defaults = keywords_of(name)
        if foreign := [key for key in given if key not in defaults]:
            raise InputError(
                Note(
                    f"The {name} layout does not take ",
                    _listed(foreign),
                    ". See ",
                    option("layout"),
                    ".",
                )
            )
        self._keywords, self._layout = defaults | given, LAYOUTS[name]
        if missing := [key for key, value in self._keywords.items() if value is MISSING]:
            raise InputError(f"The {name} layout needs " + _listed(missing) + ".")
        self.paths, self.options = list(paths), {"layout": name, **self._keywords}
        self.checksums: dict[str, str] = {}

    def read(self, cache: FileCache | None = None) -> MultiplexSignal:
        """Text with commas names several columns, unless some column is called just that."""
        try:
            return self._read(self._keywords, cache)
        except MissingColumn as error:
            texts = {key: self._keywords.get(key) for key in _one_or_several(self._layout)}
            several = {k: v for k, v in texts.items() if isinstance(v, str) and "," in v}
            if set(error.columns).isdisjoint(several.values()):
                raise
        lists = {key: split_list(text) for key, text in several.items()}
        return self._read(self._keywords | lists, cache)

    def _read(self, keywords: Mapping[str, object], cache: FileCache | None) -> MultiplexSignal:
        source: Sequence[str | Book] = self.paths
        if cache is not None:
            source = cache.open(self.paths, opening_options(keywords))
        return read(source, layout_of(source, {"layout": self._layout.name, **keywords}))


def opening_options(options: Mapping[str, object]) -> ReadOptions:
    """Those of a reader's keywords that say how a file is opened."""
    return build(ReadOptions, {name: options[name] for name in OPENING if name in options})


def layout_of(source: Sequence[str | Book], options: Mapping[str, object]) -> Layout:
    """The layout that ``options["layout"]`` names, with the other options as its keywords."""
    keywords = {key: value for key, value in options.items() if key != "name"}
    layout = build(LAYOUTS[str(keywords.pop("layout"))], keywords)
    return layout.layout_of(source) if isinstance(layout, Matrices) else layout


def read_study(sources: Sequence[Files]) -> MultiplexSignal:
    """The levels of all sources, in order."""
    signals = []
    for source in sources:
        with unchanged(source.paths) as source.checksums:
            signals.append(source.read())
    return joined_sources(signals, [source.options.get("name") for source in sources])


def keywords_of(layout: str) -> dict[str, object]:
    """A layout's keywords, with their defaults or ``MISSING``, and the ``name`` of a source."""
    check_choice("layout", layout, LAYOUTS)
    own = {field.name: field.default for field in fields(LAYOUTS[layout]) if field.init}
    return own | {"name": None}


def needed_keywords(layout: str) -> list[str]:
    """Those of a layout's keywords that cannot be ``None``."""
    given = [field for field in fields(LAYOUTS[layout]) if field.init]
    return [field.name for field in given if NoneType not in get_args(field.type)]


def _one_or_several(layout: type[Layout | Matrices]) -> list[str]:
    """The keywords that name a column, or a list of them."""
    return [one.name for one in fields(layout) if {str, Sequence[str]} <= set(get_args(one.type))]


def _listed(names: list[str]) -> str:
    return joined(", ", map(option, names))
