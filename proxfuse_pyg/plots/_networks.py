"""Drawings of networks: each level in one period, and the significant pairs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import check_count
from .._types import Label
from ..community import present_part
from ..signal import SignalLike, as_signal, by_level
from ..significance import Bonds, Kind, NamedPair, named_pairs
from ..ties import Ties
from ._axes import BLUE, GREY, PLAIN, one_axes, shorten, some_axes
from ._layouts import component_layout, network_layout, pushed_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_NAMED, _FEW_NAMES = 200, 40
_SMALLEST_FONT, _LARGEST_FONT = 5, 11
_LETTER = 0.64
"""The width of an average letter, in a font of 1."""
_MOST_FILLED = 0.33
"""The share of a drawing that its names may cover."""


def plot_levels(
    signal: SignalLike,
    period: Label = None,
    axes: Sequence[Axes] | np.ndarray | None = None,
    *,
    most: int | None = None,
) -> np.ndarray:
    """Draw each level's network in one period (by default the first), all on the same layout.

    Args:
        signal: A signal with its levels.
        period: The period's label.
        axes: The matplotlib axes to draw on, one for each level. By default those of a new figure.
        most: Draw only this many of each level's edges, the heaviest. By default all.

    Returns:
        An array of the axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset()
        >>> [ax.get_title() for ax in pf.plot_levels(signal)]
        ['level 1', 'level 2']
    """
    if most is not None:
        most = check_count("most", most)
    signal = as_signal(signal)
    nodes, pairs = present_part(signal, 0 if period is None else signal.period_position(period))
    counts = by_level(pairs.values)
    total, ends = counts.sum(axis=1), np.stack([pairs.a, pairs.b], axis=1)
    points = network_layout([pairs._replace(values=total)], len(nodes))
    axes = some_axes(axes, signal.num_levels, (2.2, 2.3), columns=5)
    for ax, name, values in zip(axes, signal.level_names, counts.T, strict=True):
        seen = np.flatnonzero(values)
        drawn = np.sort(seen[np.argsort(-values[seen], kind="stable")[:most]])
        widths = 0.15 + 1.3 * values[drawn] / (values.max(initial=0) or 1)
        size = min(14, 500 / max(len(nodes), 1))
        _draw(ax, points[ends[drawn]], widths, points[np.unique(ends[seen])], size)
        ax.update_datalim(points)
        ax.autoscale_view()
        ax.set_title(shorten(name), size=10, **PLAIN)
    return axes


def plot_bonds(bonds: Bonds, kind: Kind = "count", ax: Axes | None = None) -> Axes:
    """Draw the graph of significant pairs, with names if it has at most 200 individuals.

    Args:
        bonds: What :func:`find_bonds` returned.
        kind: ``"count"`` or ``"duration"``.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> [text.get_text() for text in pf.plot_bonds(pf.find_bonds([[0, 0, 1, 2]] * 4)).texts]
        ['0', '1']
    """
    ax = _draw_pairs(named_pairs(bonds.significant(kind)), one_axes(ax))
    ax.set_title(f"Significant by {kind}", size=10)
    return ax


def plot_ties(ties: Ties, ax: Axes | None = None) -> Axes:
    """Draw the graph of significant ties, with names if it has at most 200 individuals.

    A thicker line has a larger ratio.

    Args:
        ties: What :func:`find_ties` returned.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]], [[9, 1, 9]])
        >>> pf.plot_ties(pf.find_ties(signal)).texts[0].get_text()
        'No significant pair'
    """
    return plot_tied_pairs(ties.significant(), one_axes(ax))


def plot_tied_pairs(rows: pd.DataFrame, ax: Axes) -> Axes:
    """:func:`plot_ties` for some rows of their table."""
    excess = np.log(rows["ratio"].to_numpy(float).clip(1, 1e6))
    widths = 0.5 + 2.5 * excess / excess.max(initial=1)
    return _draw_pairs(named_pairs(rows), ax, widths)


def name_size(names: Iterable[Label]) -> tuple[float, float]:
    """The width and height in inches that each of these names needs in a drawing of pairs."""
    lengths = [len(shorten(name)) for name in names]
    is_few = len(lengths) <= _FEW_NAMES
    width = (_LETTER * np.mean(lengths) + 2.5) * (_LARGEST_FONT if is_few else 8) / 72
    return (max(width, 0.9), 0.8) if is_few else (max(width, 0.5), 0.45)


def _draw_pairs(pairs: list[NamedPair], ax: Axes, widths: np.ndarray | float = 1.6) -> Axes:
    import networkx

    if not pairs:
        ax.text(0.5, 0.5, "No significant pair", ha="center", color=GREY, transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    graph = networkx.Graph(pairs)
    room = 72 * np.array(ax.bbox.size) / ax.figure.dpi  # In points, as fonts are.
    across, down = room / name_size(graph)
    place = component_layout(graph, across / down)
    names, points = list(place), np.array(list(place.values()))

    is_named = len(names) <= _NAMED
    if is_named:
        points = _write_names(ax, names, points, room)
    position = dict(zip(names, points, strict=True))
    segments = np.array([(position[a], position[b]) for a, b in pairs])
    _draw(ax, segments, widths if is_named else 0.7, points, 0 if is_named else 7)
    ax.set_aspect("auto")
    return ax


def _write_names(ax: Axes, names: list[Label], points: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Each name in a box of its own. Returns their places, which are in points."""
    texts = list(map(shorten, names))
    boxes = np.array([(_LETTER * len(text) + 1.4, 2.2) for text in texts])  # For a font of 1.
    font = np.sqrt(_MOST_FILLED * room.prod() / boxes.prod(axis=1).sum())
    font = float(np.clip(font, _SMALLEST_FONT, _LARGEST_FONT))
    boxes *= font

    # The layout has a unit square for each name, of which half lies beyond the outermost.
    low, high = points.min(axis=0) - 0.5, points.max(axis=0) + 0.5
    points = pushed_apart((points - low) / (high - low) * room, boxes)
    low = np.minimum((points - boxes / 2).min(axis=0), 0)
    high = np.maximum((points + boxes / 2).max(axis=0), room)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))

    frame = {"boxstyle": "round,pad=0.3", "facecolor": "#eaf2f8", "edgecolor": BLUE, "lw": 0.6}
    font *= (room / (high - low)).min()  # In case they were pushed past the edges.
    for text, (x, y) in zip(texts, points, strict=True):
        label = ax.text(x, y, text, ha="center", va="center", size=font, bbox=frame, **PLAIN)
        label.set_in_layout(False)  # They lie inside the axes, and measuring them is slow.
    return points


def _draw(
    ax: Axes, segments: np.ndarray, widths: np.ndarray | float, points: np.ndarray, size: float
) -> None:
    from matplotlib.collections import LineCollection

    many = len(segments) > 500
    alpha = np.clip(15 / np.sqrt(len(segments) + 1), 0.1, 0.9)
    if many:
        # A few long broken lines are drawn many times faster than thousands of short ones.
        steps = np.broadcast_to(np.round(np.multiply(widths, 4) + 0.4) / 4, len(segments))
        gaps = np.pad(segments, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        widths = np.unique(steps)
        lines = [gaps[steps == width].reshape(-1, 2) for width in widths]
    else:
        lines = list(segments)
    ax.add_collection(
        LineCollection(lines, linewidths=widths, color=GREY, alpha=alpha, rasterized=many)
    )
    ax.scatter(
        points[:, 0], points[:, 1], s=size, color=BLUE, linewidths=0, zorder=2, rasterized=many
    )
    ax.set_aspect("equal", anchor="N")
    ax.set_axis_off()
