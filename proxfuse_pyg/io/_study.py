"""Files together with the way to read them, as the command line and run.json hold them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._checks import InputError, check_choice
from ..signal import MultiplexSignal
from ._contacts import read_contacts
from ._focal import read_focal
from ._pairs import read_pairs
from ._positions import read_positions

_READERS: dict[str, Callable[..., MultiplexSignal]] = {
    "focal": read_focal,
    "pairs": read_pairs,
    "contacts": read_contacts,
    "positions": read_positions,
}


@dataclass
class Study:
    files: list[str]
    options: dict[str, Any]
    """The ``layout`` and its reader's keywords. Defaults are filled in, to be recorded."""

    def __post_init__(self) -> None:
        given = dict(self.options)
        layout = given.pop("layout", "focal")
        check_choice("layout", layout, _READERS)
        _, *keywords = inspect.signature(_READERS[layout]).parameters.values()
        options = {keyword.name: keyword.default for keyword in keywords}
        if foreign := [name for name in given if name not in options]:
            raise InputError(f"The {layout} layout does not take {_flags(foreign)}. See --layout.")
        options |= given
        if missing := [name for name, value in options.items() if value is inspect.Parameter.empty]:
            raise InputError(f"The {layout} layout needs {_flags(missing)}.")
        self.options = {"layout": layout, **options}

    def read(self) -> MultiplexSignal:
        options = dict(self.options)
        return _READERS[options.pop("layout")](self.files, **options)


def _flags(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)
