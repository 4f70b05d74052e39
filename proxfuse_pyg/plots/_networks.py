"""Drawings of networks: each level in one period, and the significant pairs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_matrix

from .._checks import check_count
from .._types import Label
from ..community import networkx_of, present_part
from ..signal import Pairs, SignalLike, as_signal, by_level
from ..significance import Bonds, Kind, NamedPair, named_pairs
from ..ties import Ties
from ._axes import BLUE, GREY, PLAIN, one_axes, shorten, some_axes

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes


_NAMED = 200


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
    return _draw_pairs(named_pairs(ties.significant()), one_axes(ax))


def network_layout(periods: Sequence[Pairs], num_nodes: int) -> np.ndarray:
    """``[n, 2]`` places in the unit disc, at which those who are often joined lie close."""
    import networkx

    a, b, weight = map(np.concatenate, zip(*periods, strict=True))
    total = coo_matrix((weight, (a, b)), shape=(num_nodes, num_nodes)).tocsr().tocoo()
    weights = total.data / (total.data.mean() if total.nnz else 1)
    graph = networkx_of(Pairs(total.row, total.col, weights), range(num_nodes))
    points = np.reshape(list(networkx.spring_layout(graph, seed=0).values()), (-1, 2))
    return _evened(points) / np.sqrt(max(num_nodes, 1))


def _draw_pairs(pairs: list[NamedPair], ax: Axes) -> Axes:
    import networkx

    graph = networkx.Graph(pairs)
    place = _packed(graph, ax.bbox.width / ax.bbox.height)
    segments = np.reshape([(place[a], place[b]) for a, b in graph.edges], (-1, 2, 2))
    named = len(place) <= _NAMED
    points = np.reshape(list(place.values()), (-1, 2))
    _draw(ax, segments, 1.4 if named else 0.7, points, 28 if named else 7)
    for name, point in place.items() if named else ():
        size = 9 if len(place) < 60 else 7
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
    ax.set_aspect("auto")
    ax.margins(0.06, 0.4 / max(ax.bbox.height / ax.figure.dpi, 1) ** 1.5)
    return ax


def _evened(points: np.ndarray) -> np.ndarray:
    """Fill a disc evenly, so that a few far-flung nodes do not shrink the rest to a dot."""
    radius = np.linalg.norm(points, axis=1).clip(min=1e-12)
    return points * (np.sqrt(radius.argsort().argsort() + 0.5) / radius)[:, None]


def _packed(graph: networkx.Graph, aspect: float) -> dict[Label, np.ndarray]:
    """Each component on a layout of its own, in rows, so that none is squeezed by the others."""
    import networkx

    rank = {node: i for i, node in enumerate(graph)}
    groups = [sorted(group, key=rank.__getitem__) for group in networkx.connected_components(graph)]
    place, x, top, height = {}, 0.0, 0.0, 0.0
    for group in sorted(groups, key=len, reverse=True):
        part = networkx.Graph(list(graph.edges(group)))
        side = np.sqrt(len(group))
        if x and x + side > 1.1 * np.sqrt(len(graph) * aspect):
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
