"""Drawings of networks: each level in one period, and the significant pairs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._types import Label
from ..community import networkx_of, present_part
from ..signal import SignalLike, as_signal, by_level
from ..significance import Bonds, Kind, named_pairs
from ._axes import BLUE, GREY, PLAIN, one_axes, shorten, some_axes

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes


_NAMED = 120


def plot_levels(
    signal: SignalLike, period: Label = None, axes: Sequence[Axes] | np.ndarray | None = None
) -> np.ndarray:
    """Draw each level's network in one period (by default the first), all on the same layout.

    Args:
        signal: A signal with its levels.
        period: The period's label.
        axes: The matplotlib axes to draw on, one for each level. By default those of a new figure.

    Returns:
        An array of the axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset()
        >>> [ax.get_title() for ax in pf.plot_levels(signal)]
        ['level 1', 'level 2']
    """
    import networkx

    signal = as_signal(signal)
    nodes, pairs = present_part(signal, 0 if period is None else signal.period_position(period))
    counts = by_level(pairs.values)
    total = counts.sum(axis=1)
    weight = total / total.mean() if len(total) else total
    graph = networkx_of(pairs._replace(values=weight), list(range(len(nodes))))
    points = _evened(np.reshape(list(networkx.spring_layout(graph, seed=0).values()), (-1, 2)))
    axes = some_axes(axes, signal.num_levels, (2.2, 2.3), columns=5)
    for ax, name, values in zip(axes, signal.level_names, counts.T, strict=True):
        ends = np.stack([pairs.a, pairs.b], axis=1)[values > 0]
        widths = 0.15 + 1.3 * values[values > 0] / (values.max(initial=0) or 1)
        _draw(ax, points[ends], widths, points[np.unique(ends)], min(14, 500 / max(len(nodes), 1)))
        ax.update_datalim(points)
        ax.autoscale_view()
        ax.set_title(shorten(name), size=10, **PLAIN)
    return axes


def plot_bonds(bonds: Bonds, kind: Kind = "count", ax: Axes | None = None) -> Axes:
    """Draw the graph of significant pairs, with names if it has at most 120 individuals.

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
    import networkx

    graph = networkx.Graph(named_pairs(bonds.significant(kind)))
    ax, place = one_axes(ax), _packed(graph)
    segments = np.reshape([(place[a], place[b]) for a, b in graph.edges], (-1, 2, 2))
    named = len(place) <= _NAMED
    points = np.reshape(list(place.values()), (-1, 2))
    _draw(ax, segments, 1.4 if named else 0.7, points, 28 if named else 7)
    for name, point in place.items() if named else ():
        size = 8 if len(place) < 60 else 6
        ax.annotate(
            shorten(name),
            tuple(point),
            (0, 4),
            textcoords="offset points",
            ha="center",
            size=size,
            **PLAIN,
        )
    if not place:
        ax.text(0.5, 0.5, "No significant pair", ha="center", color=GREY, transform=ax.transAxes)
    ax.margins(0.08)
    ax.set_title(f"Significant by {kind}")
    return ax


def _evened(points: np.ndarray) -> np.ndarray:
    """Fill a disc evenly, so that a few far-flung nodes do not shrink the rest to a dot."""
    radius = np.linalg.norm(points, axis=1).clip(min=1e-12)
    return points * (np.sqrt(radius.argsort().argsort() + 0.5) / radius)[:, None]


def _packed(graph: networkx.Graph) -> dict[Label, np.ndarray]:
    """Each component on a layout of its own, in rows, so that none is squeezed by the others."""
    import networkx

    rank = {node: i for i, node in enumerate(graph)}
    groups = [sorted(group, key=rank.__getitem__) for group in networkx.connected_components(graph)]
    place, x, top, height = {}, 0.0, 0.0, 0.0
    for group in sorted(groups, key=len, reverse=True):
        part = networkx.Graph(list(graph.edges(group)))
        side = np.sqrt(len(group))
        if x and x + side > 1.2 * np.sqrt(len(graph)):
            x, top, height = 0, top - height, 0
        layout = networkx.kamada_kawai_layout if 4 < len(group) <= 300 else networkx.circular_layout
        points = networkx.spring_layout(part, seed=0) if len(group) > 300 else layout(part)
        for node, point in points.items():
            place[node] = np.array([x + side / 2, top - side / 2]) + (side - 0.75) / 2 * point
        x, height = x + side, max(height, side)
    return place


def _draw(
    ax: Axes, segments: np.ndarray, widths: np.ndarray | float, points: np.ndarray, size: float
) -> None:
    from matplotlib.collections import LineCollection

    many = len(segments) > 500
    alpha = np.clip(15 / np.sqrt(len(segments) + 1), 0.1, 0.9)
    ax.add_collection(
        LineCollection(list(segments), linewidths=widths, color=GREY, alpha=alpha, rasterized=many)
    )
    ax.scatter(
        points[:, 0], points[:, 1], s=size, color=BLUE, linewidths=0, zorder=2, rasterized=many
    )
    ax.set_aspect("equal", anchor="N")
    ax.set_axis_off()
