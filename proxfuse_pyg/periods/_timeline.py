"""Each period's label, start and end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from .._html import label_text
from .._types import Label
from ._calendar import DAY, MOMENT, MONTH_NAMES, MONTHS_IN, month_of, months_later, time_into_month
from ._labels import UNTIMED, are_field_years, dates_of

Kind = Literal["dates", "numbers", "labels", "untimed"]
Length = str | float | None
_SECONDS = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60}
_LEAST_CODE = 100_000


@dataclass(frozen=True, eq=False)
class Timeline:
    """When the periods of a signal were.

    Attributes:
        labels: What each period is called in tables and arguments.
        kind: ``"dates"``, ``"numbers"``, ``"labels"`` that only have an order, or ``"untimed"``.
        starts: ``[T]``. Dates are seconds since 1970 on the local clock, and labels have NaN.
        unit: The length of a period, if that is known: ``"year"``, ``"quarter"``, ``"month"``, or
            an amount on the scale of ``starts``.
        is_stated: Whether a reader was given that unit. Otherwise it was read off the labels.
        order: For labels that were listed, all of them, whether or not they occur.
        is_part: Whether other periods of the study have been cut away.
    """

    labels: list[Label]
    kind: Kind
    starts: np.ndarray
    unit: Length = None
    is_stated: bool = False
    order: list[str] = field(default_factory=list)
    is_part: bool = False

    @classmethod
    def of_labels(
        cls, labels: Sequence[Label], kind: Kind | None = None, unit: Length = None
    ) -> Timeline:
        """What bare labels say. A ``kind`` and a ``unit`` that were stated hold where they fit."""
        labels = list(labels)
        unknown = np.full(len(labels), np.nan)
        are_numbers = all(isinstance(label, Real) for label in labels)
        if labels in ([], [UNTIMED]):
            return cls(labels, "untimed", unknown)
        if are_numbers and kind == "numbers":
            numbers = np.array(labels, dtype=float)
            # With a period of 1, each number is its own label, and may be a code such as 202012.
            if unit != 1 or numbers.min() < _LEAST_CODE or dates_of(labels) is None:
                return cls(labels, "numbers", numbers, unit, is_stated=True)
        if kind != "dates" and are_field_years(list(map(str, labels))):
            # Nothing says in which month they start, so they cannot be placed among dates.
            return cls(labels, "numbers", np.array([float(str(x)[:4]) for x in labels]), 1.0)
        if (dates := dates_of(labels)) is not None:
            is_stated = kind == "dates"
            return cls(labels, "dates", dates.starts, unit if is_stated else dates.unit, is_stated)
        if are_numbers:
            return cls(labels, "numbers", np.array(labels, dtype=float))
        return cls(labels, "labels", unknown)

    @classmethod
    def joined(cls, parts: Sequence[Timeline]) -> Timeline:
        """The periods of all parts, each once, in the order in which they first occur."""
        labels = list(dict.fromkeys(label for part in parts for label in part.labels))
        if any(part.kind == "labels" for part in parts):
            return cls(labels, "labels", np.full(len(labels), np.nan))
        stated = {(part.kind, part.unit) for part in parts if part.is_stated}
        if len(stated) != 1:
            return cls.of_labels(labels)
        ((kind, unit),) = stated
        if not all(part.is_stated for part in parts):
            return cls.of_labels(labels, kind, unit)
        start_of = {x: t for part in parts for x, t in zip(part.labels, part.starts, strict=True)}
        return cls(labels, kind, np.array([start_of[x] for x in labels]), unit, is_stated=True)

    def __len__(self) -> int:
        return len(self.labels)

    def taken(self, positions: Sequence[int]) -> Timeline:
        """The periods at these positions."""
        return replace(
            self,
            labels=[self.labels[t] for t in positions],
            starts=self.starts[list(positions)],
            is_part=self.is_part or len(positions) < len(self),
        )

    @cached_property
    def ends(self) -> np.ndarray:
        """``[T]``. Without a unit, a date is a whole day, and any other time only a moment."""
        if self._months:
            return months_later(self.starts, self._months)
        if self.unit is not None:
            return self.starts + float(self.unit)
        if self.kind != "dates":
            return self.starts + MOMENT
        if len(self) > 1 and not time_into_month(self.starts).any():
            # Dates that are all the first of a month stand for that month, or for that year.
            are_years = not (month_of(self.starts) % 12).any()
            return months_later(self.starts, 12 if are_years else 1)
        return self.starts + np.where(self.starts % DAY, MOMENT, DAY)

    def steps(self) -> np.ndarray:
        """``[T - 1]`` the time from each start to the next, or NaN if it is unknown or not later.

        Months differ in length, so periods of the calendar are counted in months.
        """
        times = month_of(self.starts) if self._months else self.starts
        steps = np.diff(times)
        return np.where(steps > 0, steps, np.nan)

    def elapsed(self) -> np.ndarray:
        """``[T]`` the time since the period before, with the usual step so far as 1.

        No value depends on a later period, so a forecast can use it. An unknown step counts as 1.
        """
        steps = pd.Series(self.steps(), dtype=float)
        usual = steps.expanding().quantile(0.5, interpolation="lower")
        return np.append(1, (steps / usual).fillna(1))[: len(self)]

    def is_aligned(self) -> bool:
        """Whether all periods lie a whole number of units apart."""
        if self._months:
            phases = month_of(self.starts) % self._months, time_into_month(self.starts)
            return not any(np.ptp(phase) for phase in phases)
        units = (self.starts - self.starts.min()) / float(self.unit or np.inf)
        return bool(np.abs(units - units.round()).max() <= 1e-6)

    @cached_property
    def gaps(self) -> dict[Label, Label]:
        """For each period before which there is room for a missing one, the last that is there."""
        lengths = self.ends - self.starts
        if self.unit is None and not (lengths >= DAY).all():
            # A moment has no length, so the shortest step stands in for it.
            lengths = np.full(len(self), np.nanmin(self.steps(), initial=np.inf))
        is_gap = np.diff(self.starts) > 1.5 * lengths[:-1]
        return {self.labels[t + 1]: self.labels[t] for t in np.flatnonzero(is_gap)}

    @cached_property
    def names(self) -> list[str]:
        """What each period is called in a sentence or a figure.

        That is its label, unless the label would be taken for a shorter time: the field year that
        is labelled 2004-07 is called 2004/2005.
        """
        if self._months <= 1:
            return list(map(label_text, self.labels))
        first, last = month_of(self.starts), month_of(self.ends - 1)
        return list(map(self._long_name, self.labels, first.tolist(), last.tolist()))

    def length_in_words(self) -> str:
        """That of a period, such as "one year" or "6 hours", or nothing if it is not known."""
        if self.unit is None or isinstance(self.unit, str):
            return f"one {self.unit}" if self.unit else ""
        number, word = float(self.unit), "unit"
        if self.kind != "dates":
            return f"{number:,.10g} {word}{'s' * (number != 1)} of time"
        word = next((x for x, size in _SECONDS.items() if number % size == 0), "second")
        number /= _SECONDS.get(word, 1)
        return f"one {word}" if number == 1 else f"{number:,.10g} {word}s"

    def name(self, label: Label) -> str:
        """That of the period with this label."""
        return self._name_of.get(label) or label_text(label)

    def when(self, label: Label) -> str:
        """When something began that was first seen in this period. Nobody saw it during a gap."""
        if label in self.gaps:
            return f"between {self.name(self.gaps[label])} and {self.name(label)}"
        return f"in {self.name(label)}"

    @property
    def _months(self) -> int:
        """How many make one period, or 0 if it is no unit of the calendar."""
        return MONTHS_IN.get(str(self.unit), 0)

    @cached_property
    def _name_of(self) -> dict[Label, str]:
        return dict(zip(self.labels, self.names, strict=True))

    def _long_name(self, label: Label, first: int, last: int) -> str:
        """Of a year or a quarter, from its first and last month."""
        if first % self._months == 0 and last - first < self._months:
            return label_text(label)
        years = [1970 + month // 12 for month in (first, last)]
        if self.unit == "year":
            return f"{years[0]}/{years[1]}"
        start, end = (MONTH_NAMES[month % 12][:3] for month in (first, last))
        if years[0] != years[1]:
            start += f" {years[0]}"
        return f"{start}\u2013{end} {years[1]}"
