"""The plot of a study's eras."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._html import in_words
from ..eras import Eras, Event
from ._axes import BLUE, GREY, PALETTE, PLAIN, label_periods, open_frame, shorten, some_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK, _GAP, _BAR, _LEGEND = "#1d262d", 0.03, 0.09, 6
_LINES = [(_INK, "o"), ("#d55e00", "s"), ("#56b4e9", "^"), ("#999999", "D")]
"""A colour and a marker for each era, from the last. The markers also tell them apart in print."""


def plot_eras(eras: Eras, axes: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
    """How alike the periods are, how far each era's subgroups keep apart, and who went where.

    In the first panel, blocks are eras, and a band that fades from the diagonal is drift. In the
    second, a line follows the two sides of a split or a join. Without one, it follows an era's
    subgroups, and is solid during that era. In the third, a bar is a subgroup, and a band holds
    those who went from one to another.

    Args:
        eras: What :func:`find_eras` returned.
        axes: Three matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.FissionFusionDatasetLoader(20, 6, 2000).get_dataset()
        >>> len(pf.plot_eras(pf.find_eras(signal)))
        3
    """
    found = some_axes(axes, 3, (4.4, 3.8), columns=3)
    for draw, ax in zip(ERA_PANELS, found, strict=True):
        draw(eras, ax)
    return found


def plot_split(eras: Eras, event: Event, ax: Axes) -> None:
    """How much the two sides of this event met in each period."""
    _sides(eras, [event], ax)


def _sides(eras: Eras, events: list[Event], ax: Axes) -> None:
    names = [in_words(list(map(shorten, event.examples))) for event in events]
    for event, name, (colour, marker) in zip(events, names, cycle([(BLUE, "o"), *_LINES[1:]])):
        ax.plot(event.curve, color=colour, marker=marker, markersize=4, clip_on=False, label=name)
    for position in _cuts(eras):
        ax.axvline(position - 0.5, color=GREY, linewidth=1)
    ax.axhline(1, color=GREY, linestyle=":", linewidth=1)
    ax.set(xlim=(-0.5, len(eras.similarity) - 0.5), ylim=(0, max(ax.get_ylim()[1], 1.1)))
    if len(events) > 1:
        for text in ax.legend(title="Sides of", fontsize=8, title_fontsize=8, frameon=False).texts:
            text.set(**PLAIN)
    label_periods(ax, _period_names(eras))
    ax.set_ylabel("Between, over within")
    whose = f"the sides of {names[0]}" if len(events) == 1 else "the sides"
    ax.set_title(f"How much {whose} met", size=11, **PLAIN)
    open_frame(ax)


def _similarity(eras: Eras, ax: Axes) -> None:
    values = eras.similarity.to_numpy(copy=True)
    np.fill_diagonal(values, np.nan)
    # A scale that always reaches 0.3 keeps mere noise pale.
    limit = np.nanmax(np.abs(values), initial=0.3)
    ax.set_facecolor(PALETTE[-1])  # It shows where two periods share too few pairs.
    image = ax.imshow(values, "PuOr", vmin=-limit, vmax=limit, interpolation="none")
    ax.figure.colorbar(image, ax=ax, shrink=0.8, label="Correlation")
    for position in _cuts(eras):
        ax.axvline(position - 0.5, color=_INK, linewidth=1)
        ax.axhline(position - 0.5, color=_INK, linewidth=1)
    label_periods(ax, _period_names(eras))
    ax.set_yticks(ax.get_xticks(), [text.get_text() for text in ax.get_xticklabels()], **PLAIN)
    ax.set_title("How alike two periods are", size=11)


def _separation(eras: Eras, ax: Axes) -> None:
    if events := eras.splits_and_joins:
        _sides(eras, events[:_LEGEND], ax)
        return
    periods = _period_names(eras)
    ends = [0, *_cuts(eras), len(periods)]
    for k, (_, rows) in enumerate(eras.separation.groupby("era")):
        values = rows["separation"].to_numpy()
        own = np.arange(ends[k], ends[k + 1])
        colour, marker = _LINES[(len(eras.table) - 1 - k) % len(_LINES)]
        ax.plot(values, color=colour, linestyle=":")
        ax.plot(own, values[own], color=colour, marker=marker, markersize=4, label=_name(eras, k))
    for position in ends[1:-1]:
        ax.axvline(position - 0.5, color=GREY, linewidth=1)
    ax.axhline(1, color=GREY, linewidth=0.5)
    ax.set(xlim=(-0.5, len(periods) - 0.5), ylim=(-0.03, np.clip(ax.get_ylim()[1], 1.1, 2)))
    if 1 < len(eras.table) <= _LEGEND:
        for text in ax.legend(
            title="Subgroups of", fontsize=8, title_fontsize=8, frameon=False
        ).texts:
            text.set(**PLAIN)
    label_periods(ax, periods)
    ax.set_ylabel("Between them, over within them")
    ax.set_title("How much subgroups meet", size=11)
    open_frame(ax)


def _flows(eras: Eras, ax: Axes) -> None:
    members = eras.subgroups.set_index("node")
    columns = [members["subgroup"][members["era"] == era] for era in eras.table["era"]]
    gap = _GAP * max(map(len, columns))

    colours: dict[int, int] = {}
    bottoms = []
    for k, bars in enumerate(columns):
        sizes = bars.value_counts().sort_index()
        bottoms.append((sizes + gap).cumsum() - sizes - gap)
        moves = _moves(columns[k - 1], bars) if k else pd.Series(dtype=int)
        if k:
            _bands(ax, k, moves, bottoms[k - 1], bottoms[k], colours)
        colours = _inherited(moves, colours, list(sizes.index))
        fills = [PALETTE[colours[bar]] for bar in sizes.index]
        ax.bar(k, sizes, 2 * _BAR, bottoms[k], color=fills, edgecolor=_INK, linewidth=0.4)
        for size, bottom in zip(sizes, bottoms[k], strict=True):
            if size >= gap:
                side = 1 if k == len(columns) - 1 else -1
                place = k + 1.3 * side * _BAR, bottom + size / 2
                ax.text(
                    *place, f"{size:,}", ha="left" if side > 0 else "right", va="center", size=8
                )

    label_periods(ax, [_name(eras, k) for k in range(len(columns))])
    ax.set(xlim=(-0.5, len(columns) - 0.5))
    ax.invert_yaxis()
    ax.set(yticks=[], xlabel="Era", ylabel="Individuals")
    ax.set_title("Who went where" if len(columns) > 1 else "Subgroups, in the one era", size=11)
    open_frame(ax)


def _moves(before: pd.Series, after: pd.Series) -> pd.Series:
    """The number of individuals for each old and new subgroup."""
    both = pd.concat({"old": before, "new": after}, axis=1, join="inner")
    return both.groupby(["old", "new"]).size()


def _bands(
    ax: Axes, column: int, moves: pd.Series, old: pd.Series, new: pd.Series, colours: dict[int, int]
) -> None:
    """``old`` and ``new`` say where each bar starts."""
    old, new = old.astype(float), new.astype(float)
    x = np.linspace(column - 1 + _BAR, column - _BAR, 30)
    curve = (1 - np.cos(np.linspace(0, np.pi, len(x)))) / 2
    for (source, target), size in moves.items():
        top = old[source] + (new[target] - old[source]) * curve
        ax.fill_between(x, top, top + size, color=PALETTE[colours[source]], alpha=0.4, linewidth=0)
        old[source] += size
        new[target] += size


def _inherited(moves: pd.Series, old: dict[int, int], bars: list[int]) -> dict[int, int]:
    """A colour passes along its widest band. A bar without one takes a free colour, or grey."""
    colours: dict[int, int] = {}
    for source, target in moves.sort_values(ascending=False, kind="stable").index:
        if target not in colours and old[source] not in colours.values():
            colours[target] = old[source]
    grey = len(PALETTE) - 1
    free = sorted(set(range(grey)) - set(colours.values()), key=lambda c: c in old.values())
    unused = iter(free)
    return {bar: colours[bar] if bar in colours else next(unused, grey) for bar in bars}


def _period_names(eras: Eras) -> list[str]:
    return list(map(eras.timeline.name, eras.similarity.index))


def _cuts(eras: Eras) -> list[int]:
    return eras.similarity.index.get_indexer(eras.breaks["period"]).tolist()


def _name(eras: Eras, position: int) -> str:
    first, last = (
        shorten(eras.timeline.name(eras.table[end][position])) for end in ("first", "last")
    )
    return first if first == last else f"{first} to {last}"


ERA_PANELS = (_similarity, _separation, _flows)
