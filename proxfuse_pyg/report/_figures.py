"""Which figures the report has, at what size, and what their captions say."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._html import in_words, percent
from .._parallel import start_tasks
from ..analysis import Analysis
from ..eras import Event
from ..plots import (
    ERA_PANELS,
    Drawing,
    as_svg,
    community_colours,
    name_size,
    panel_height,
    plot_bonds,
    plot_change_curve,
    plot_effect,
    plot_levels,
    plot_memberships,
    plot_p_values,
    plot_similarity,
    plot_split,
    plot_statistics,
    plot_tied_pairs,
    plot_weights,
)
from ..significance import KINDS

_WIDTH = 9.6
_NAMED_ROWS, _NAMED_CELLS = 90, 30
_DRAWN_PAIRS, _LEVEL_EDGES = 3000, 800
_ROOM_FOR_A_NAME = 1.4
_SIMILARITY = "similarity of periods"


class Plan(NamedTuple):
    caption: str
    drawings: list[Drawing]
    """Several stand side by side where there is room."""
    names: list[str]
    """What each shows, for the name of its file."""
    own_captions: list[str] = []
    """For when each is saved, if the caption is not true of each alone."""


class Figure(NamedTuple):
    caption: str
    images: list[tuple[str, str, str]]
    """The name, the caption and a data address of each drawing."""


Figures = dict[str, list[Figure]]
"""Those of each section."""


@contextmanager
def start_figures(analysis: Analysis, n_jobs: int | None) -> Iterator[Callable[[], Figures]]:
    """Set any workers drawing, and give the function that waits for them."""
    sections = plans(analysis)
    tasks = [(one,) for own in sections.values() for plan in own for one in plan.drawings]

    def finished() -> Figures:
        images, found = iter(wait()), Figures()
        for name, own in sections.items():
            found[name] = [_with_images(plan, images) for plan in own]
        return found

    with start_tasks(as_svg, tasks, n_jobs) as wait:
        yield finished


def _with_images(plan: Plan, images: Iterator[str]) -> Figure:
    captions = plan.own_captions or [plan.caption] * len(plan.names)
    return Figure(plan.caption, list(zip(plan.names, captions, images, strict=False)))


def plans(analysis: Analysis) -> dict[str, list[Plan]]:
    sections = {
        "summary": _for_the_summary,
        "ties": _of_ties,
        "effects": _of_effects,
        "eras": _of_eras,
        "weights": _of_weights,
        "bonds": _of_bonds,
        "others": _others,
    }
    return {name: list(plan(analysis)) for name, plan in sections.items()}


def _for_the_summary(analysis: Analysis) -> Iterator[Plan]:
    """The one picture that shows the answer to "Did it change?" best."""
    if (eras := analysis.eras) is None or eras.is_too_short:
        return
    if sure := [event for event in eras.splits_and_joins if event.is_sure]:
        drawing = Drawing(partial(plot_split, eras, sure[-1]), (_WIDTH / 2, 2.6))
        caption = (
            "At 1, the sides meet each other as much as they meet within themselves, and at 0 "
            "never. Vertical lines are the breaks between eras."
        )
        yield Plan(caption, [drawing], [_name_of_curve(sure[-1:])])
    else:
        drawing = Drawing(partial(ERA_PANELS[0], eras), (3.4, 2.8))
        caption = "Purple periods are alike in who was with whom. Eras show as blocks."
        yield Plan(caption, [drawing], [_SIMILARITY])


def _of_ties(analysis: Analysis) -> Iterator[Plan]:
    rows = analysis.ties.significant()
    if 0 < len(rows) <= _DRAWN_PAIRS:
        caption = "The ties. The thicker a line, the further that pair exceeds its expectation."
        yield Plan(
            caption, [Drawing(partial(plot_tied_pairs, rows), _size_for(rows, _WIDTH))], ["ties"]
        )


def _of_effects(analysis: Analysis) -> Iterator[Plan]:
    if (effects := analysis.effects) is None:
        return
    drawings, titles = [], []
    for term in effects.subjects:
        titles.append(f"Effect of {effects.terms[term].words}")
        height = panel_height(effects, term)
        drawings.append(
            Drawing(partial(plot_effect, effects, term, title=titles[-1]), (_WIDTH / 2.2, height))
        )
    caption = (
        f"Each effect by level, with its {percent(effects.confidence)} interval. A point is hollow "
        "where chance could explain it. The levels share their observers and individuals, so they "
        "are no independent tests."
    )
    if len(analysis.observed.levels) == 1:
        caption = (
            f"Each effect, with its {percent(effects.confidence)} interval. A point is hollow "
            "where chance could explain it."
        )
    yield Plan(caption, drawings, titles)


def _of_eras(analysis: Analysis) -> Iterator[Plan]:
    if (eras := analysis.eras) is None or len(eras.similarity) < 2:
        return
    drawings = [Drawing(partial(plot, eras), (_WIDTH / 2.2, 3.6)) for plot in ERA_PANELS]
    has_eras = len(eras.table) > 1
    captions = [
        "The similarity of two periods is the correlation in who was with whom. "
        + "Blocks are eras, and lines mark the breaks. " * has_eras
        + "A band that fades from the diagonal is drift, and thinly observed periods are pale. "
        "Grey is where too few pairs can be compared.",
        _about_the_curve(bool(eras.splits_and_joins), has_eras),
        "In “Who went where”, a bar is a subgroup, and a band those who went on from it.",
    ]
    names = [_SIMILARITY, _name_of_curve(eras.splits_and_joins), "who went where"]
    shown = 2 + has_eras
    yield Plan(" ".join(captions[:shown]), drawings[:shown], names[:shown], captions[:shown])


def _about_the_curve(has_sides: bool, has_eras: bool) -> str:
    text = (
        f"The {'sides' if has_sides else 'subgroups'} are followed through all periods: at 1 they "
        "meet each other as much as they meet within themselves."
    )
    if has_sides:
        return text
    if not has_eras:
        return f"{text} Some subgroups are always found, so a low value alone shows nothing."
    return (
        f"{text} Some subgroups are always found, so a low value counts only outside their own "
        "era, where the line is dotted."
    )


def _name_of_curve(events: list[Event]) -> str:
    if len(events) == 1:
        return f"how much the sides of {in_words(list(map(str, events[0].examples)))} met"
    return f"how much the {'sides' if events else 'subgroups'} met"


def _of_weights(analysis: Analysis) -> Iterator[Plan]:
    if analysis.fit.solver != "none" and analysis.signal.num_levels > 1:
        caption = f"The network's weights, under the {analysis.fit.objective} objective."
        if analysis.options.resamples:
            caption += f" Bars are {percent(analysis.options.confidence)} intervals."
        size = _WIDTH / 2, 1 + 0.3 * analysis.signal.num_levels
        yield Plan(
            caption, [Drawing(partial(plot_weights, analysis.weights), size)], ["level weights"]
        )


def _of_bonds(analysis: Analysis) -> Iterator[Plan]:
    bonds = analysis.bonds
    found = {kind: bonds.significant(kind) for kind in KINDS}
    most = max(found.values(), key=len)
    if 0 < len(most) <= _DRAWN_PAIRS:
        kinds = [kind for kind in KINDS if len(found[kind])]
        drawings = [Drawing(partial(plot_bonds, bonds, x), _size_for(most, _WIDTH)) for x in kinds]
        caption = "A line joins two who stay together longer than chance allows."
        yield Plan(caption, drawings, [f"bonds by {kind}" for kind in kinds])
    if analysis.is_large or len(analysis.signal) < 2:
        return

    whose = "each pair"
    if len(bonds.node_names) > _NAMED_CELLS:
        whose = f"the {_NAMED_CELLS} individuals with the smallest p-values"
    for matrix, name, caption in [
        (
            plot_similarity,
            "time together",
            f"For how many periods two were related, for {whose}.",
        ),
        (
            plot_p_values,
            "p-values",
            f"The bonds' p-values before correction, for {whose}. Darker is smaller.",
        ),
    ]:
        plots = [partial(matrix, bonds, kind, most=_NAMED_CELLS) for kind in KINDS]
        drawings = [Drawing(plot, (_WIDTH / 2, 4.4)) for plot in plots]
        yield Plan(caption, drawings, [f"{name} by {kind}" for kind in KINDS])


def _others(analysis: Analysis) -> Iterator[Plan]:
    signal, timeline = analysis.signal, analysis.signal.timeline()
    change = analysis.change.assign(after=analysis.change["after"].map(timeline.name))
    statistics = analysis.statistics.assign(period=analysis.statistics["period"].map(timeline.name))
    if len(change):
        caption = "How much the fused network differs from the period before."
        yield Plan(
            caption,
            [Drawing(partial(plot_change_curve, change), (_WIDTH, 3))],
            ["change between periods"],
        )
    yield Plan(
        "Network statistics: the mean over the individuals present, and their middle half. They do "
        "not allow for who was watched most: weighted degree largely counts sightings.",
        [Drawing(partial(plot_statistics, statistics), (_WIDTH / 3, 2.8), panels=3)],
        ["network statistics"],
    )
    if analysis.is_large:
        return

    height = 1 + 0.125 * signal.num_nodes if signal.num_nodes <= _NAMED_ROWS else 5.5
    colours = community_colours(analysis.communities.labels)
    plot = partial(plot_memberships, colours, signal.node_names, timeline.names)
    yield Plan(
        "Communities over time. A colour follows the community that overlaps it most; small "
        "communities are grey, and absence is blank.",
        [Drawing(plot, (_WIDTH, height))],
        ["communities"],
    )
    middle = (len(signal) - 1) // 2
    period, side = signal.periods[middle], _WIDTH / min(max(signal.num_levels, 3), 5)
    when = f" in period {timeline.name(period)}" * (len(signal) > 1)
    levels = partial(plot_levels, signal[middle : middle + 1], period, most=_LEVEL_EDGES)
    yield Plan(
        f"Each level's network{when}, on one layout. At most the "
        f"{_LEVEL_EDGES} heaviest edges of each are drawn. A dot is an individual, and a "
        "thicker line "
        "is a pair that was seen more.",
        [Drawing(levels, (side, side + 0.2), signal.num_levels)],
        [f"levels{when}"],
    )


def _size_for(pairs: pd.DataFrame, widest: float) -> tuple[float, float]:
    """Room for each name, so that a few do not float in a large frame, nor many collide."""
    names = pd.unique(pairs[["a", "b"]].to_numpy().ravel())
    across, down = name_size(names)
    area = _ROOM_FOR_A_NAME * len(names) * across * down
    # The least height is that of one pair, whose names stand one above the other.
    width = float(np.clip(area / (2 * down), 2.4, widest))
    return width, 0.4 + float(np.clip(area / width, 2 * down, 9))
