"""The result of :func:`find_eras`."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._checks import InputError
from .._html import as_html, decimals, in_words, p_text
from .._notes import Doubt
from .._types import Label
from ..periods import Timeline
from ..ties import Ties
from ._by_era import ratios_by_era, sociality_by_era
from ._events import Event
from ._similarity import FAR_LAGS
from ._tables import meeting_table, side_table

_LISTED, _EVENTS_IN_A_LINE = 5, 2


@dataclass(eq=False)
class Eras:
    """What :func:`find_eras` found.

    Attributes:
        breaks: A row for each: the ``period`` with which the new era starts, the ``change`` in
            agreement between periods, and ``p``. A break that was searched for has a p-value that
            allows for the search.
        table: A row for each ``era``, counted from 1: its ``first`` and ``last`` period, and its
            numbers of ``periods``, ``individuals``, ``subgroups``, ``sets`` that hardly meet,
            and ``parts`` that never do in the whole study.
            ``separation`` is that of its subgroups, and ``is_split`` says whether two sets
            that had met freely came to hardly meet in it, across a significant break.
        similarity: The correlation between every two periods in who was with whom.
        persistence: Its mean at each ``lag``, as ``similarity`` and ``within_eras``.
        subgroups: For each ``era`` and ``node`` that was seen in it, its ``subgroup`` and its
            ``set``, both from 0 for the largest. One in a very small set has -1. Where there are
            more sets than parts, they are the subgroups.
        separation: For each ``era``'s subgroups in each ``period`` of the study, how much they
            meet each other, where 1 is as much as they meet within themselves.
        alpha: The error rate.
        is_given: Whether the breaks were given, and not searched for.
        can_tell: Whether the test would have found a lasting division into halves at mid-study.
        is_too_short: Whether too few periods can be compared for any test.
        fading: The similarity of near and of distant periods in one era, if it clearly fades.
        events: The sets that parted or joined. Without ``is_sure``, one is only a possibility.
        positions: Each era's periods, by their positions in the signal.
        era_of: Each period's era, by the period's label.
        notes: What to know about the result.
        gaps: For each period that follows a gap in the fieldwork, the last one before the gap.
        timeline: That of the signal, by which the periods are named.
        levels: Those that the test for breaks compared.
        pooled: How many neighbouring periods were counted as one.
    """

    breaks: pd.DataFrame = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    similarity: pd.DataFrame = field(repr=False)
    persistence: pd.DataFrame = field(repr=False)
    subgroups: pd.DataFrame = field(repr=False)
    separation: pd.DataFrame = field(repr=False)
    alpha: float
    is_given: bool
    can_tell: bool
    is_too_short: bool
    fading: tuple[float, float] | None = field(repr=False)
    events: list[Event] = field(repr=False)
    positions: list[range] = field(repr=False)
    era_of: dict[Label, int] = field(repr=False)
    notes: list[str] = field(repr=False)
    gaps: dict[Label, Label] = field(default_factory=dict, repr=False)
    timeline: Timeline = field(default=Timeline.of_labels([]), repr=False)
    levels: tuple[Label, ...] = field(default=(), repr=False)
    pooled: int = field(default=1, repr=False)

    @property
    def splits_and_joins(self) -> list[Event]:
        """The events that have sides. The tables number them from 1."""
        return [event for event in self.events if event.sides and event.kind != "regrouped"]

    @property
    def sides(self) -> pd.DataFrame:
        """For each split or join, who was on which side, and whether it was there at the time.

        The columns are ``event``, ``kind``, ``is_sure``, ``side`` (from 1), ``side_of``, after whom
        the side is named, and ``node``. ``seen_together`` and ``seen_apart`` say whether it was
        seen in the two periods that the sentence names.
        """
        return side_table(self.splits_and_joins)

    @property
    def sides_by_period(self) -> pd.DataFrame:
        """For each such ``event`` and ``period``: the sides' ``separation``, and their sizes."""
        return meeting_table(self.splits_and_joins, self.similarity.index)

    @property
    def changes(self) -> pd.DataFrame:
        """The breaks at which the test finds a change."""
        return self.breaks[self.breaks["p"] <= self.alpha]

    def headline(self) -> str:
        """The answer in a line."""
        when = self._verdict_on_given() if self.is_given else self._about_found()[0]
        # A possibility is worth a headline only where there is nothing surer.
        shown = [event for event in self.events if event.is_sure] or self.events[:1]
        if len(shown) > _EVENTS_IN_A_LINE:
            return f"{when} Sets of individuals parted or joined {len(shown)} times."
        return " ".join([when, *(event.headline() for event in shown)])

    def sentences(self) -> list[str]:
        """Whether and when it changed, and then who parted from whom."""
        when = self._about_given() if self.is_given else [" ".join(self._about_found())]
        return [*when, *(event.sentence() for event in self.events)]

    def summary(self) -> str:
        """The sentences, and then the notes."""
        return " ".join([*self.sentences(), *self.notes])

    def ratios(self, ties: Ties) -> pd.DataFrame:
        """Each pair's ``periods``, ``observed``, ``expected`` and ``ratio`` in each ``era``.

        Args:
            ties: What :func:`find_ties` returned for the same signal.
        """
        if ties.signal.periods != list(self.era_of):
            raise InputError("These ties are not of the same signal: their periods differ.")
        return ratios_by_era(self.positions, ties)

    def sociality(self, by_period: pd.DataFrame) -> pd.DataFrame:
        """Each individual's sociality in each ``era``.

        Args:
            by_period: What :func:`sociality` returned for the same signal. Its counts are added
                up, its rates are weighted by the effort, and its centralities are averaged.
        """
        return sociality_by_era(self.era_of, by_period)

    def about_ties(self, has_groups: bool = False) -> list[str]:
        """What these eras give reason to doubt about ties.

        Args:
            has_groups: Whether the ties were found within groups, which then allow for sets that
                hardly meet.
        """
        found = []
        if len(self.changes):
            found.append(
                f"The society changed {self._listed(self.changes)}. Ties are over the whole "
                "study, so one may only reflect a single era."
            )
        elif self.is_given:
            found.append(
                "Only the given dates were tested. If the society changed at another time, a tie "
                "may only reflect a single era."
            )
        has_sets = bool(self.events) or (self.table["sets"] > self.table["parts"]).any()
        if has_sets and not has_groups:
            found.append(
                "The individuals fall into sets that hardly meet, for all or a part of the study. "
                "A tie may only reflect that its two members are of one set."
            )
        return [Doubt(text, answer="ties") for text in [*found, *self.about_fading()]]

    def about_sets(self) -> str:
        """The sets that hardly meet, as these tables have them. Else ``{}`` names them."""
        if len(events := self.splits_and_joins) > 1:
            return "the sides of the splits and joins"
        if events:
            return in_words(events[0].side_names)
        if (self.table["sets"] > self.table["parts"]).any():
            return "those of the table of eras"
        return "{}; they do not hold throughout any era, so no table has them"

    def about_fading(self, has_ties: bool = True) -> list[str]:
        """What it means for ties if who is with whom fades with time.

        Args:
            has_ties: Whether any tie was found.
        """
        if self.fading is None:
            return []
        near, far = map(decimals, self.fading)
        text = (
            f"Who is with whom fades with time: the similarity of two periods is {near} for "
            f"neighbours, and {far} when they are {FAR_LAGS[0]} or more apart. Bonds that last for "
            "only a few periods are mostly missed."
        )
        if has_ties:
            text += (
                " And a tie may be one passing episode, and not a lasting preference. Longer "
                "periods guard against that."
            )
        return [Doubt(text, answer="ties")]

    def to_html(self) -> str:
        """The summary and the table, as a notebook shows them."""
        return as_html("Eras", self.summary(), self.table, len(self.table))

    def _repr_html_(self) -> str:
        return self.to_html()

    def _about_found(self) -> list[str]:
        """The verdict, and then any reason for it."""
        if len(self.breaks):
            return [f"It changed {self._listed(self.breaks)}."]
        if self.is_too_short:
            return [
                "The study is too short or too small to tell.",
                "That takes at least six periods which share ten pairs or more.",
            ]
        if not self.can_tell:
            return [
                "The study is too short, too sparse or too changeable to tell.",
                "Even a division into two halves at mid-study could be missed.",
            ]
        return [
            "No sudden change of partners was found.",
            "A lasting division into two halves at mid-study would have been.",
            "A smaller, slower or passing change may not, nor one in the first or last period.",
        ]

    def _verdict_on_given(self) -> str:
        if len(self.changes):
            return f"It changed {self._listed(self.changes)}."
        dates = " or ".join(map(self.timeline.when, self.breaks["period"]))
        if self.can_tell and self.breaks["p"].notna().all():
            return f"No sudden change of partners was found {dates}."
        return f"These data cannot tell whether it changed suddenly {dates}."

    def _about_given(self) -> list[str]:
        found = []
        for row in self.breaks.itertuples():
            name, when = self.timeline.name(row.period), self.timeline.when(row.period)
            if np.isnan(row.p):
                found.append(f"Too few periods lie beside {name} to tell whether it changed then.")
                continue
            figures = f"(a change of {decimals(row.change)}; {p_text(row.p, 'p ')})"
            if row.p <= self.alpha:
                found.append(f"It changed {when} {figures}.")
            elif self.can_tell:
                found.append(f"No sudden change of partners was found {when} {figures}.")
            else:
                found.append(
                    f"These data cannot tell whether it changed suddenly {when} {figures}."
                )
        return found

    def _listed(self, breaks: pd.DataFrame) -> str:
        largest = breaks.nlargest(_LISTED, "change").sort_index()
        text = in_words(list(map(self.timeline.when, largest["period"])))
        return text if len(breaks) <= _LISTED else f"{len(breaks)} times, most strongly {text}"
