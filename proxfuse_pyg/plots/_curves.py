"""Plots of a few numbers: the weights, the statistics over time, the change curve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..measures import STATISTICS
from ._axes import BLUE, GREY, PLAIN, RED, label_periods, one_axes, open_frame, shorten, some_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..fitting import FitResult


def plot_weights(weights: FitResult | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot each level's weight, from a fit or, with intervals, from :func:`weight_intervals`.

    Args:
        weights: What either of those returned.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.SyntheticDatasetLoader([1.0], 0.3).get_dataset()
        >>> pf.plot_weights(pf.fit(signal)).get_xlabel()
        'Weight (farthest level = 1)'
    """
    ax = one_axes(ax)
    if not isinstance(weights, pd.DataFrame):
        from ..fitting import weight_table  # It brings torch, which a table does not need.

        weights = weight_table(weights)
    levels = weights[weights["parameter"] == "level_weight"]
    rows = np.arange(len(levels))
    ax.axvline(1, color=GREY, linestyle=":", linewidth=1)
    ax.hlines(rows, levels["low"], levels["high"], color=BLUE, alpha=0.35, linewidth=6)
    ax.plot(levels["estimate"], rows, "o", color=BLUE)
    ax.set_yticks(rows, list(map(shorten, levels["level"])), **PLAIN)
    ax.set_xlim(0, max(2, ax.get_xlim()[1]))
    ax.set(xlabel="Weight (farthest level = 1)", ylim=(len(rows) - 0.5, -0.5))
    open_frame(ax)
    return ax


def plot_statistics(
    statistics: pd.DataFrame, axes: Sequence[Axes] | np.ndarray | None = None
) -> np.ndarray:
    """Plot the mean and quartiles of :func:`network_statistics` over time, on three axes.

    Args:
        statistics: That function's table.
        axes: The matplotlib axes to draw on, three. By default those of a new figure.

    Returns:
        An array of the axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1], [1, 2]]] * 2, [[1, 1], [2, 2]])
        >>> pf.plot_statistics(pf.network_statistics(fused))[0].get_title()
        'Weighted degree'
    """
    axes = some_axes(axes, len(STATISTICS), (3.6, 2.8), columns=3)
    by_period = statistics.groupby("period", sort=False)
    for ax, name in zip(axes, STATISTICS, strict=True):
        mean = by_period[name].mean()
        low, high = (by_period[name].quantile(q) for q in (0.25, 0.75))
        ax.fill_between(range(len(mean)), low, high, color=BLUE, alpha=0.2, linewidth=0)
        ax.plot(mean.to_numpy(), ".-", color=BLUE)
        title = name.replace("_", " ").capitalize()
        ax.set_title(f"{title} (not computed)" if mean.isna().all() else title)
        ax.set_ylim(bottom=0)
        ax.set_ylabel("Mean, and middle half")
        label_periods(ax, list(mean.index))
        open_frame(ax)
    return axes


def plot_change_curve(change: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot a :func:`change_curve`, with the outlying transitions ringed.

    Args:
        change: That function's table.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1], [1, 2]]] * 2, [[1, 1], [1, 2]])
        >>> pf.plot_change_curve(pf.change_curve(fused)).get_ylabel()
        'Dissimilarity'
    """
    ax = one_axes(ax)
    values, outliers = change["dissimilarity"].to_numpy(), np.flatnonzero(change["outlier"])
    ax.plot(values, "o-", color=BLUE, markersize=4)
    if len(outliers):
        ax.scatter(outliers, values[outliers], 130, "none", edgecolors=RED, label="Outlying")
        ax.legend()
    label_periods(ax, list(change["after"]))
    ax.set(xlabel="Period, against the one before", ylabel="Dissimilarity")
    ax.set_ylim(0, 1.15 * values.max() or 1)
    open_frame(ax)
    return ax
