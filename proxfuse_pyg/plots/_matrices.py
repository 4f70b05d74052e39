"""Plots with a row for each individual: similarities, p-values, communities over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count, check_memory
from .._types import Label
from ..community import Communities
from ..significance import KINDS, Bonds, Kind
from ._axes import PALETTE, label_nodes, label_periods, one_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_COLOURS = len(PALETTE) - 1


def plot_similarity(
    bonds: Bonds, kind: Kind = "count", ax: Axes | None = None, *, most: int | None = None
) -> Axes:
    """Plot the matrix of count or duration similarities. Pairs that were not tested are blank.

    Args:
        bonds: What :func:`find_bonds` returned.
        kind: ``"count"`` or ``"duration"``.
        ax: The matplotlib axes to draw on. By default those of a new figure.
        most: Show only this many individuals, those with the smallest p-values by count, so that
            their names can be read.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.plot_similarity(pf.find_bonds([[0, 0, 1]] * 4)).get_title()
        'Count similarity'
    """
    check_choice("kind", kind, KINDS)
    return _matrix(bonds, bonds.pairs[kind], f"{kind.capitalize()} similarity", "Periods", ax, most)


def plot_p_values(
    bonds: Bonds, kind: Kind = "count", ax: Axes | None = None, *, most: int | None = None
) -> Axes:
    """Plot the matrix of uncorrected p-values, in the order of :func:`plot_similarity`.

    Args:
        bonds: What :func:`find_bonds` returned.
        kind: ``"count"`` or ``"duration"``.
        ax: The matplotlib axes to draw on. By default those of a new figure.
        most: Show only this many individuals, those with the smallest p-values by count, so that
            their names can be read.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.plot_p_values(pf.find_bonds([[0, 0, 1]] * 4), "duration").get_title()
        'Duration p-values'
    """
    check_choice("kind", kind, KINDS)
    surprise = -np.log10(bonds.pairs[f"p_{kind}"].clip(lower=1e-300))
    return _matrix(bonds, surprise, f"{kind.capitalize()} p-values", "−log10 p", ax, most)


def plot_communities(communities: Communities, ax: Axes | None = None) -> Axes:
    """Plot each individual's community in each period.

    A colour passes to the community that overlaps it most. All but a period's nine largest
    communities are grey, and absence is blank.

    Args:
        communities: What :func:`detect_communities` returned.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 2], [1, 3]]] * 2, [[1, 1]] * 2)
        >>> pf.plot_communities(pf.detect_communities(fused)).images[0].get_array().tolist()
        [[0, 0], [0, 0], [1, 1], [1, 1]]
    """
    periods = communities.fused.timeline().names
    colours = community_colours(communities.labels)
    return plot_memberships(colours, communities.node_names, periods, one_axes(ax))


def plot_memberships(
    colours: np.ndarray, node_names: list[Label], periods: list[str], ax: Axes
) -> Axes:
    """:func:`plot_communities` from their colours. Their signal is too large for a worker."""
    from matplotlib.colors import ListedColormap

    totals = np.stack([(colours == colour).sum(axis=0) for colour in range(_COLOURS)])
    order = np.lexsort((-totals.max(axis=0), totals.argmax(axis=0)))
    palette = ListedColormap(PALETTE)
    shown = np.ma.masked_less(colours.T[order], 0)
    ax.imshow(shown, palette, aspect="auto", interpolation="none", vmin=-0.5, vmax=_COLOURS + 0.5)
    label_nodes(ax.yaxis, [node_names[i] for i in order])
    label_periods(ax, periods)
    ax.set_ylabel("Individual")
    return ax


def community_colours(labels: np.ndarray) -> np.ndarray:
    """``[T, n]`` positions in the palette, with -1 for absent."""
    from scipy.optimize import linear_sum_assignment  # It is slow to import.

    colours, last = np.minimum(labels, _COLOURS), np.full(labels.shape[1], _COLOURS)
    for row in colours:
        large = (row >= 0) & (row < _COLOURS)
        overlap = np.zeros((row[large].max(initial=-1) + 1, _COLOURS + 1))
        np.add.at(overlap, (row[large], last[large]), 1)
        _, colour = linear_sum_assignment(overlap[:, :-1], maximize=True)
        last[large] = row[large] = colour[row[large]]
    return colours


def _matrix(
    bonds: Bonds, values: pd.Series, title: str, unit: str, ax: Axes | None, most: int | None
) -> Axes:
    from scipy.cluster.hierarchy import leaves_list, linkage  # It is slow to import.

    pairs, nodes = bonds.pairs, pd.Index(bonds.node_names, tupleize_cols=False)
    if most is not None and len(nodes) > most:
        most = check_count("most", most, 2)
        by_p = pairs.sort_values("p_count", kind="stable")[["a", "b"]]
        nodes = nodes[nodes.isin(pd.unique(by_p.to_numpy().ravel())[:most])]
        pairs = pairs[pairs["a"].isin(nodes) & pairs["b"].isin(nodes)]
    size, values = len(nodes), values[pairs.index]
    check_memory("A matrix of all pairs", 48.0 * size**2, "Use plot_bonds.")
    a, b = (nodes.get_indexer(pairs[end]) for end in "ab")
    matrix, apart = np.full((size, size), np.nan), np.ones((size, size))
    matrix[a, b] = matrix[b, a] = values
    apart[a, b] = pairs["p_count"]
    order = [0]
    if size > 1:
        order = leaves_list(linkage(apart[np.triu_indices(size, 1)], "average"))
    ax = one_axes(ax)
    shown = matrix[np.ix_(order, order)]
    image = ax.imshow(shown, "YlGnBu", interpolation="none", vmin=0, vmax=max([1, values.max()]))
    ax.figure.colorbar(image, ax=ax, label=unit, shrink=0.7, fraction=0.05)
    names = [nodes[i] for i in order]
    label_nodes(ax.xaxis, names, rotation=90)
    label_nodes(ax.yaxis, names)
    ax.set_title(title)
    return ax
