"""The steps that need no learned weights: indices, eras, effects and reciprocity."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

import pandas as pd

from .._checks import ArgumentError
from .._notes import option
from .._parallel import start_tasks
from ..effects import Effects, effects_with, reciprocity_with
from ..eras import Eras, EraSettings, eras_with
from ..measures import indices_with_notes
from ..side_files import Individuals, Sides, find_attribute
from ..signal import MultiplexSignal
from ..ties import Ties
from ._settings import Settings


class Grouping(NamedTuple):
    """What ``within`` names."""

    usual: pd.Series | None = None
    by_period: pd.DataFrame | None = None
    """``[nodes, periods]`` if some individuals change their group."""

    @classmethod
    def of(cls, individuals: Individuals | None, within: str | None) -> "Grouping":
        if within is None:
            return cls()
        if individuals is None:
            raise ArgumentError(
                option("within") + " names an attribute, so it needs " + option("individuals") + "."
            )
        usual = find_attribute(individuals.table, within)
        return cls(usual, individuals.changing.get(str(usual.name)))

    @property
    def at_the_time(self) -> pd.Series | pd.DataFrame | None:
        return self.usual if self.by_period is None else self.by_period


def start_eras(
    running: ExitStack, signal: MultiplexSignal, settings: EraSettings, n_jobs: int | None
) -> Callable[[], Eras | None]:
    """Start on them, in a worker if there are any, and return the function that waits for them."""
    if settings.eras is None:
        return lambda: None
    settings.check_for(signal)
    if not isinstance(signal.edge_weights, list):
        n_jobs = 1  # A lazy signal may hold something that cannot be sent.
    wait = running.enter_context(start_tasks(eras_with, [(signal, settings)], n_jobs))
    return lambda: wait()[0]


class Questions(NamedTuple):
    """Each is ``None`` where the study or the options leave it out."""

    indices: pd.DataFrame | None
    eras: Eras | None
    effects: Effects | None
    reciprocity: pd.DataFrame | None
    notes: list[str]

    @classmethod
    def of(
        cls,
        signal: MultiplexSignal,
        sides: Sides,
        groups: Grouping,
        settings: Settings,
        large: bool,
        eras: Eras | None,
    ) -> "Questions":
        indices = effects = reciprocity = None
        notes: list[str] = []
        if signal.effort_by_source():
            indices, notes = indices_with_notes(signal)
        if eras is not None:
            notes += eras.notes
        if settings.effects.explain:
            several = eras if eras and len(eras.table) > 1 else None
            effects = effects_with(signal, settings.effects, sides, groups.at_the_time, several)
            notes += effects.notes
        if signal.direction() is not None and large:
            notes.append("The study is large, so reciprocity is left out. pf.reciprocity finds it.")
        elif signal.direction() is not None:
            confidence = settings.effects.effect_confidence
            reciprocity, more = reciprocity_with(
                signal, sides.exposure, groups.at_the_time, confidence
            )
            notes += more
        return cls(indices, eras, effects, reciprocity, notes)

    def about_ties(self, ties: Ties, groups: Grouping) -> list[str]:
        """What these results give reason to doubt about them."""
        found = []
        if self.eras is not None and ties.pairs["significant"].any():
            found += self.eras.about_ties(has_groups=groups.usual is not None)
        if groups.by_period is not None:
            found.append(
                f"Some individuals change their {groups.by_period.columns.name}. For ties, each "
                "counts with the one that it had in most periods."
            )
        return found
