"""Times whose offsets from UTC differ: by summer time, or by clocks set to different zones."""

from typing import NamedTuple

import numpy as np

from .._arrays import run_starts
from ..periods import DAY
from ._table import Table

_HOUR = 3600


class ClockChanges(NamedTuple):
    """The way back from one unbroken clock to the local one, on which days and months start."""

    moments: np.ndarray
    shifts: np.ndarray
    """What to add before the first moment, and after each."""
    repeats_an_hour: bool
    """Whether some local hour has rows from both before and after the clocks went back."""

    def local(self, values: np.ndarray) -> np.ndarray:
        return values + self.shifts[np.searchsorted(self.moments, values)]


def on_one_clock(
    table: Table, column: str, values: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, float, ClockChanges | None]:
    """Times stay as written, unless their offsets differ: then the commonest one is used."""
    zones, counts = np.unique(offsets[~np.isnan(offsets)], return_counts=True)
    if len(zones) < 2:
        return values, float(zones.sum()), None
    zone = zones[counts.argmax()]
    shifts = np.nan_to_num(offsets - zone)
    changes = _clock_changes(values - shifts, shifts)
    if changes is None:
        table.warn(column, shifts != 0, f"was moved to the commonest offset, UTC{zone / _HOUR:+g}")
    return values - shifts, float(zone), changes


def _clock_changes(values: np.ndarray, shifts: np.ndarray) -> ClockChanges | None:
    """``None`` unless the offsets take turns as summer time does: by an hour, and seldom."""
    order = np.lexsort((shifts, values))
    values, shifts = values[order], shifts[order]
    starts = run_starts(shifts)
    last, first = values[starts[1:] - 1], values[starts[1:]]
    steps = np.diff(shifts[starts])
    lasted = first[1:] - last[:-1]
    if np.abs(steps).max() > _HOUR or (first == last).any() or (lasted < 7 * DAY).any():
        return None
    repeats_an_hour = bool(((steps < 0) & (first + steps - last < _HOUR)).any())
    return ClockChanges((last + first) / 2, shifts[starts], repeats_an_hour)
