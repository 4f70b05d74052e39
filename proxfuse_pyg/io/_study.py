"""Files together with the way to read them, as the command line and run.json hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields

from .._checks import InputError, check_choice
from .._keywords import build
from ..signal import MultiplexSignal
from ._contacts import Contacts
from ._focal import FocalScans
from ._layout import Layout
from ._pairs import PairRows
from ._positions import Positions
from ._reading import read

LAYOUTS: dict[str, type[Layout]] = {
    layout.name: layout for layout in (FocalScans, PairRows, Contacts, Positions)
}


class Study:
    """Some files of one layout.

    Attributes:
        files: Their paths.
        options: The ``layout`` and its reader's keywords, with all defaults filled in.
    """

    def __init__(self, files: Sequence[str], options: Mapping[str, object]) -> None:
        given = dict(options)
        name = str(given.pop("layout", "focal"))
        check_choice("layout", name, LAYOUTS)
        defaults = {field.name: field.default for field in fields(LAYOUTS[name])}
        if foreign := [key for key in given if key not in defaults]:
            raise InputError(f"The {name} layout does not take {_flags(foreign)}. See --layout.")
        keywords = defaults | given
        if missing := [key for key, value in keywords.items() if value is MISSING]:
            raise InputError(f"The {name} layout needs {_flags(missing)}.")
        self.files, self.options = list(files), {"layout": name, **keywords}
        self._layout = build(LAYOUTS[name], keywords)

    def read(self) -> MultiplexSignal:
        return read(self.files, self._layout)


def _flags(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)
