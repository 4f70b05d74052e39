"""Who split from whom, and who joined whom."""

from collections.abc import Iterator
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from .._html import in_words
from .._types import Label
from ..periods import Timeline
from ..troops import FEWEST_IN_A_SET, HARDLY, Meetings, confirmed_sets, meetings, subgroups
from ._series import Series

Kind = Literal["split", "joined", "regrouped"]

FREELY, _AS_ANY_OTHERS, _ALMOST_NEVER = 0.6, 0.8, 0.05
"""Separations. Two sets that had the first have split if they later hardly meet."""
_MANY_PAIRS, _FAR_FEWER, _NEARLY_ALL = 60, 2.33, 0.8
_LEAST_SHARE = 1 / 3
"""Of each set, so many must have been there before. Two who join another troop split nothing."""


class Side(NamedTuple):
    """One of an event's sets."""

    members: tuple[Label, ...]
    seen_together: frozenset[Label]
    """Those who were seen in the period in which the sides met freely."""
    seen_apart: frozenset[Label]
    sizes: tuple[int, ...]
    """How many were seen in each period."""


class Event(NamedTuple):
    """Sets of individuals, mostly two, that parted or joined."""

    kind: Kind
    positions: tuple[int, int]
    """Those of the two periods below, the earlier first."""
    sizes: tuple[int, ...]
    examples: tuple[Label, ...]
    together: Label
    """The period nearest to the event in which the two met freely."""
    apart: Label
    """The nearest in which they hardly met."""
    separations: tuple[float, float]
    """In those two periods."""
    timeline: Timeline = Timeline.of_labels([])
    """That of the study, by which those periods are named."""
    is_sure: bool = True
    """Whether it lasted, and a significant break lies between them. Else it is a possibility."""
    sides: tuple[Side, ...] = ()
    curve: tuple[float, ...] = ()
    """The sides' separation in each period."""
    is_of_a_part: bool = False
    """Whether many who were seen when they were apart are on no side, such as another troop."""
    pooled: tuple[int, int] = (1, 1)
    """How many periods were counted as one, from ``together`` on and from ``apart`` on."""

    @property
    def side_names(self) -> list[str]:
        """Of its members who were there when they were apart, each goes by the one seen most."""
        return [f"the side of {name}" for name in self.examples]

    def overlaps(self, other: "Event") -> bool:
        return self.positions[0] < other.positions[1] and other.positions[0] < self.positions[1]

    def headline(self) -> str:
        together, apart = map(self.timeline.name, (self.together, self.apart))
        if not self.is_sure:
            when = together if self.kind == "joined" else apart
            return f"Some may have {self.kind} by {when}, which was not tested."
        if self.kind == "split":
            who = "Part of the society" if self.is_of_a_part else "The society"
            return f"{who} had split by {apart}."
        if self.kind == "joined":
            return f"{self._how_many} sets had joined by {together}."
        return f"It had regrouped by {apart}."

    def sentence(self) -> str:
        if self.is_sure:
            who = "that part of the society" if self.is_of_a_part else "the society"
            verdict = f": {who} split." if self.kind == "split" else "."
            return self._seen() + verdict + self._there_when_together()
        return (
            f"{self._seen()}. That is only a possibility, and was not tested. Such sets also turn "
            "up by chance, so they count only if they last, and lie across a significant break."
            + self._there_when_together()
        )

    def _seen(self) -> str:
        together, apart = map(self.timeline.name, (self.together, self.apart))
        if self.kind == "regrouped":
            return f"By {apart}, the individuals had formed other sets that hardly meet"
        free, least = self.separations
        sizes = [len(side.seen_apart) for side in self.sides] or self.sizes
        *first, last = (
            f"{n:,} with {name!r}" for n, name in zip(sizes, self.examples, strict=True)
        )
        sets = (
            f"{self._how_many} sets of individuals ({', '.join(first)}, and {last}, as seen in "
            f"{self._counted_in(self.apart, self.pooled[1])})"
        )
        freely = "as often as any others" if free >= _AS_ANY_OTHERS else "freely"
        if self.kind == "joined":
            return f"{sets}, which hardly met until {apart}, met {freely} by {together}"
        end = f"had almost stopped meeting by {apart}"
        if least > _ALMOST_NEVER:
            end = f"met only {least:.0%} as often by {apart}"
        # A date that was given may lie before the true one.
        went_on = self.curve and self.curve[self.positions[0] + 1] >= min(free, _AS_ANY_OTHERS)
        return f"{sets}, which met {freely} {'in' if went_on else 'until'} {together}, {end}"

    def _there_when_together(self) -> str:
        if self.kind == "regrouped" or not self.sides:
            return ""
        sizes = in_words([f"{len(side.seen_together):,}" for side in self.sides])
        when = self._counted_in(self.together, self.pooled[0])
        return f" In {when}, {sizes} members of those sets were seen."

    def _counted_in(self, first: Label, periods: int) -> str:
        name = self.timeline.name(first)
        return name if periods == 1 else f"the {periods} periods from {name}"

    @property
    def _how_many(self) -> str:
        return {2: "Two", 3: "Three", 4: "Four"}.get(len(self.sizes), str(len(self.sizes)))


class _Mixing(NamedTuple):
    """Where some sets turn out to mix, on a path that leads away from the time of their parting."""

    event: Event
    sets: list[int]
    step: int
    has_recurred: bool
    """Whether they were apart further on too, as in a season that comes again."""


def events(
    series: Series,
    eras: list[range],
    sets: list[np.ndarray],
    breaks: list[int],
    undivided: np.ndarray | None = None,
) -> list[Event]:
    """Sets that hardly meet at one time are followed through the periods that did not choose them.

    They are each era's ``sets``, and those of the study's two ends. A split that takes several
    periods looks like drift to the test for breaks, and so may lie inside an era. It is a fact only
    across one of the significant ``breaks``.

    ``undivided`` are the subgroups of a study of one era. They are tried in each of its halves,
    since in a sparse study the ends show too little.
    """
    found = [x for era, side in zip(eras, sets, strict=True) for x in _of(series, era, side)]
    whole = range(len(series))
    for end in (whole[-2:], whole[:2], whole[-3:], whole[:3]):
        side = confirmed_sets(series, end, subgroups(series, end))
        found += _of(series, end, side, is_era=False)
    if undivided is not None and (middle := len(series) // 2) >= 3:
        for half in (whole[middle:], whole[:middle]):
            found += _of(series, half, confirmed_sets(series, half, undivided), is_era=False)

    # Several of those times may show one event.
    kept: list[Event] = []
    found = [
        x._replace(is_sure=x.is_sure and any(x.positions[0] < t <= x.positions[1] for t in breaks))
        for x in found
    ]
    for event in sorted(found, key=lambda event: not event.is_sure):
        if not any(event.kind == other.kind and event.overlaps(other) for other in kept):
            kept.append(event)
    return sorted(kept, key=lambda event: event.positions)


def _of(series: Series, when: range, side: np.ndarray, is_era: bool = True) -> Iterator[Event]:
    """What led to these sets, and what became of them."""
    backward, forward = range(when.stop - 1, -1, -1), range(when.start, len(series))
    for path in (backward, forward):
        sets, step = side, len(when)
        while found := _next_mixing(series, when, sets, path, step):
            if found.event.kind == "regrouped":
                # Over many periods, that is only the sum of single individuals' moves.
                if is_era and path is backward and found.step == len(when):
                    yield found.event
                break
            if found.has_recurred and not is_era:
                break
            yield found.event
            # Further on they are one set, which may in its turn have parted from another.
            sets, step = np.where(np.isin(sets, found.sets), found.sets[0], sets), found.step + 1


def _next_mixing(
    series: Series, when: range, side: np.ndarray, path: range, start: int
) -> _Mixing | None:
    """The first from this step on, among the sets that hardly met in the periods ``when``."""
    sizes = np.bincount(side[side >= 0])
    if np.count_nonzero(sizes) < 2:
        return None
    met = meetings(series, side)
    # Among few pairs, a handful of strong preferences can make two sets look apart.
    limit = np.where(np.outer(sizes, sizes) < _MANY_PAIRS, HARDLY / 2, HARDLY)
    is_apart = np.triu(met.during(when).of_each_two() <= limit, 1)
    for step in range(start, len(path)):
        # Two periods, so that one odd one is not enough.
        window = list(path[step : step + 2])
        for some in _that_mix(is_apart & (met.during(window).of_each_two() >= FREELY)):
            if found := _between(series, side, met, some, path, step):
                return found
    return None


def _that_mix(do_mix: np.ndarray) -> Iterator[list[int]]:
    """Each two sets that do. They come first with any others that mix with all of them."""
    is_mixed = do_mix | do_mix.T
    for two in np.argwhere(do_mix).tolist():
        together = list(two)
        for other in range(len(do_mix)):
            together += [other] * bool(is_mixed[other, together].all())
        yield from [sorted(together), two] if len(together) > 2 else [two]


def _between(
    series: Series, side: np.ndarray, met: Meetings, some: list[int], path: range, step: int
) -> _Mixing | None:
    """The event of some sets that mix at this step of the path, if enough of each were there."""
    separation = Meetings(*(x[:, some][:, :, some] for x in met)).separation()
    free = _first(list(path[step : step + 4]), -separation, (-_AS_ANY_OTHERS, -FREELY))
    apart = _first(list(path[:step][::-1]), separation, (_ALMOST_NEVER, HARDLY))
    if free is None or apart is None:
        return None

    before, after = (series.expectations[t].strength for t in (free, apart))
    sets = [np.flatnonzero(side == number) for number in some]
    for members in sets:
        needed = max(FEWEST_IN_A_SET, _LEAST_SHARE * np.count_nonzero(after[members]))
        if np.count_nonzero(before[members]) < needed:
            return None
    kind: Kind = "split" if free < apart else "joined"
    # Sets are confirmed in a second period, so at the study's end take its last two.
    if _were_divided(series, np.concatenate(sets), sorted(path[: step + 2][-2:])):
        kind = "regrouped"
    larger, curve = _with_companions(series, sets, separation)
    if curve[free] >= FREELY and curve[apart] <= HARDLY:
        sets = larger
    else:
        curve = separation
    names, seen = series.signal.node_names, series.seen(range(len(series))) * (after > 0)
    on_a_side, lengths = np.count_nonzero(after[np.concatenate(sets)]), np.diff(series.starts)
    event = Event(
        kind=kind,
        positions=(min(free, apart), max(free, apart)),
        sizes=tuple(map(len, sets)),
        examples=tuple(names[members[seen[members].argmax()]] for members in sets),
        together=series.labels[free],
        apart=series.labels[apart],
        separations=(curve[free], curve[apart]),
        timeline=series.timeline,
        is_sure=_does_last(separation),
        sides=tuple(_side(series, members, free, apart) for members in sets),
        curve=tuple(curve.tolist()),
        is_of_a_part=bool(on_a_side < _NEARLY_ALL * np.count_nonzero(after)),
        pooled=(int(lengths[free]), int(lengths[apart])),
    )
    return _Mixing(event, some, step, bool((separation[list(path[step:])] <= HARDLY).any()))


def _with_companions(
    series: Series, sets: list[np.ndarray], separation: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """The sets with all who kept to one while they were apart, and their separation then.

    Sets that were found at a study's end lack those who had died by then.
    """
    side = np.full(series.num_nodes, -1)
    for number, members in enumerate(sets):
        side[members] = number
    company = np.zeros((series.num_nodes, len(sets) + 1))
    for t in np.flatnonzero(separation <= HARDLY):
        a, b, counts = series.periods[t]
        np.add.at(company, (np.append(a, b), side[np.append(b, a)]), np.tile(counts, 2))
    with_sets, with_others = company[:, :-1], company[:, -1]
    most = with_sets.max(axis=1)
    # One that is mostly with yet another troop belongs to none of these.
    keeps_to_one = (most > _NEARLY_ALL * with_sets.sum(axis=1)) & (3 * most > with_others)
    side = np.where((side < 0) & keeps_to_one, with_sets.argmax(axis=1), side)
    larger = [np.flatnonzero(side == number) for number in range(len(sets))]
    return larger, meetings(series, side).separation()


def _side(series: Series, members: np.ndarray, together: int, apart: int) -> Side:
    is_seen = np.array([one.strength[members] > 0 for one in series.expectations])
    names = [series.signal.node_names[node] for node in members]
    return Side(
        members=tuple(names),
        seen_together=frozenset(compress(names, is_seen[together])),
        seen_apart=frozenset(compress(names, is_seen[apart])),
        sizes=tuple(is_seen.sum(axis=1).tolist()),
    )


def _does_last(separation: np.ndarray) -> bool:
    """Whether two sets part and join at most once each, or far less often than by chance.

    The latter is Wald and Wolfowitz's test of runs, which passes a season that comes again.
    """
    is_apart = (separation <= HARDLY)[(separation <= HARDLY) | (separation >= FREELY)]
    runs, size = 1 + np.count_nonzero(np.diff(is_apart)), len(is_apart)
    by_chance = 1 + 2 * is_apart.sum() * (~is_apart).sum() / size
    spread = np.sqrt(max((by_chance - 1) * (by_chance - 2), 0) / (size - 1))
    return bool(runs <= 3 or runs <= by_chance - _FAR_FEWER * spread)


def _were_divided(series: Series, members: np.ndarray, periods: list[int]) -> bool:
    """Whether these individuals were then in other sets that hardly met, as in pens filled anew."""
    side = confirmed_sets(series, periods, subgroups(series, periods))[members]
    return bool((np.bincount(side[side >= 0]) >= FEWEST_IN_A_SET).sum() > 1)


def _first(periods: list[int], values: np.ndarray, limits: tuple[float, float]) -> int | None:
    """The first whose value is within the stricter limit, or else within the other."""
    return next((t for limit in limits for t in periods if values[t] <= limit), None)
