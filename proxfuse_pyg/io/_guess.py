"""What an unknown file holds, and the options with which it could probably be read."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._checks import InputError, InputWarning
from .._keywords import build
from .._types import Summary
from ..tables import Profile, ReadOptions, SeveralTables, profile_columns, read_grids
from ._guess_layout import guess_layout, has_focal_defaults
from ._guess_time import add_time_options
from ._study import Files

_SAMPLE = 20_000


@dataclass
class Suggestion:
    columns: list[Profile]
    options: dict[str, object]
    """The layout and its reader's keywords. Empty if no layout fits."""
    decisions: list[str] = field(default_factory=list)
    """What only the user can know."""
    summary: Summary | None = None
    """What reading with those options gave, or ``None`` if it failed."""


def suggest(paths: Sequence[str], shared: dict[str, object]) -> Suggestion:
    """Guess from the first file, and try the guess on all. ``shared`` says how to open them."""
    try:
        grid = read_grids(paths[:1], build(ReadOptions, shared), _SAMPLE)[0]
    except SeveralTables as error:
        grids = read_grids(paths[:1], build(ReadOptions, shared | {"sheet": error.titles}), _SAMPLE)
        largest = max(grids, key=lambda grid: len(grid.rows)).info["sheet"]
        found = suggest(paths, shared | {"sheet": largest})
        found.decisions.append(f"The longest of the tables {error.titles} was taken. See --sheet.")
        return found
    columns, has_header = profile_columns(grid)
    guess = guess_layout(grid, columns)
    found = Suggestion(columns, guess.options, guess.decisions)
    if not guess.options:
        return found
    if not has_header and guess.options["layout"] != "matrices":
        shared = shared | {"names": [column.name for column in columns]}
    try:
        if has_focal_defaults(columns):
            guess.options.clear()
            guess.options["layout"] = "focal"
        elif guess.options.get("time") is not None:
            add_time_options(guess, list(paths), shared)
        found.options = shared | guess.options
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # They are in the summary.
            found.summary = Files(paths, found.options).read().summary
    except InputError as error:
        found.options = shared | guess.options
        found.decisions.insert(0, f"As it stands, the command stops: {error}")
    return found
