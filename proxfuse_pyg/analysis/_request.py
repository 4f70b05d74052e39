"""What an analysis is asked to do, checked, and with its side files read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from .._checks import ArgumentError
from .._keywords import build
from .._notes import option
from ..side_files import SIDE_FILES, Individuals, SideFiles, find_attribute, read_sides
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..terms import attributes_used
from ..troops import Troops, find_troops
from ._inputs import Inputs, with_given_effort
from ._options import Options
from ._settings import Settings, checked_options, is_large


def _groups(individuals: Individuals | None, within: str | None) -> pd.Series | pd.DataFrame | None:
    """What ``within`` names: by period, if some individuals change their group."""
    if within is None:
        return None
    if individuals is None:
        raise ArgumentError(
            option("within") + " names an attribute, so it needs " + option("individuals") + "."
        )
    usual = find_attribute(individuals.table, within)
    return individuals.changing.get(str(usual.name), usual)


@dataclass(frozen=True, kw_only=True)
class Request:
    """All that the steps start from."""

    signal: MultiplexSignal
    """With the effort that was given."""
    training: MultiplexSignal
    """The periods on which the weights are fitted."""
    options: Options
    settings: Settings
    """The same options, by step."""
    given: frozenset[str]
    """The names of those that the user set."""
    inputs: Inputs
    side_files: SideFiles
    groups: pd.Series | pd.DataFrame | None
    is_large: bool

    @classmethod
    def of(cls, source: SignalLike, keywords: Mapping[str, object]) -> "Request":
        """From the arguments of :func:`analyze`."""
        signal = as_signal(source)
        large = is_large(signal)
        inputs = build(Inputs, {name: x for name, x in keywords.items() if name in SIDE_FILES})
        options = checked_options(signal, keywords, large)
        settings = Settings.of(options)

        side_files = read_sides(signal, vars(inputs), attributes_used(vars(options)))
        signal = with_given_effort(signal, side_files, settings.effort_kind)
        training = signal
        if settings.fit_periods is not None:
            training = signal.between(*settings.fit_periods)
        return cls(
            signal=signal,
            training=training,
            options=options,
            settings=settings,
            given=frozenset(keywords),
            inputs=inputs,
            side_files=side_files,
            groups=_groups(side_files.individuals, settings.within),
            is_large=large,
        )

    @cached_property
    def troops(self) -> Troops:
        return find_troops(self.signal, self.groups)

    @property
    def attributes(self) -> pd.DataFrame | None:
        individuals = self.side_files.individuals
        return None if individuals is None else individuals.table
