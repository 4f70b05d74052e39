"""The plots of the effects at each level."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._html import short_number
from ..effects import ALL, Effects
from ._axes import BLUE, GREY, PLAIN, one_axes, open_frame, shorten, some_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 100
"""An interval may run off the axis past this ratio, or one of no use would flatten all others."""


def plot_effects(effects: Effects, axes: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
    """Plot each term's ratio and interval at each level, and at all levels together.

    A hollow point has an interval that holds 1, so chance could explain it.

    Args:
        effects: What :func:`explain_ties` returned.
        axes: The matplotlib axes to draw on, one for each term. By default those of a new figure.

    Returns:
        An array of the axes.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(20, 4, 1200)
        >>> found = pf.explain_ties(study.get_dataset(), "same(sex)", individuals=study.individuals)
        >>> pf.plot_effects(found)[0].get_title()
        'same(sex)'
    """
    height = max(panel_height(effects, term) for term in effects.subjects)
    found = some_axes(axes, len(effects.subjects), (4.4, height), columns=3)
    for term, ax in zip(effects.subjects, found, strict=True):
        plot_effect(effects, term, ax)
    return found


def panel_height(effects: Effects, term: str) -> float:
    """In inches, with room for each of the term's rows."""
    return 1.2 + 0.24 * len(_shown_rows(effects, term))


def _shown_rows(effects: Effects, term: str) -> pd.DataFrame:
    """A term's rows at the levels that have observations, with a ``label`` for each."""
    rows = effects.table[effects.table["term"] == term]
    rows = rows[(rows["observed"] > 0) | (rows["level"] == ALL)]
    labels = rows["level"].map(shorten)
    if rows["class"].nunique() > 1:
        labels = rows["class"].map(shorten) + ": " + labels
    return rows.assign(label=labels)


def plot_effect(effects: Effects, term: str, ax: Axes | None = None, title: str = "") -> Axes:
    """One term's ratio and interval at each level. A hollow point has an interval that holds 1."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    ax, rows = one_axes(ax), _shown_rows(effects, term)
    ratio, low, high = rows[["ratio", "low", "high"]].to_numpy(float).T
    finite = np.array(
        [x for x in (*ratio, *np.clip([*low, *high], 1 / _WIDEST, _WIDEST)) if 0 < x < np.inf]
    )
    left, right = finite.min(initial=0.8) / 1.1, finite.max(initial=1.25) * 1.1
    place, is_clear = np.arange(len(rows)), (low > 1) | (high < 1)
    ax.axvline(1, color=GREY, linestyle=":", linewidth=1)
    ax.hlines(place, low.clip(left, right), high.clip(left, right), BLUE, alpha=0.35, linewidth=6)
    shown = np.where((ratio > 0) & np.isfinite(ratio), ratio, np.nan)
    ax.scatter(shown, place, 36, np.where(is_clear, BLUE, "white"), edgecolors=BLUE, zorder=3)
    ax.set(xscale="log", xlim=(left, right), ylim=(len(rows) - 0.5, -0.5))
    steps = (
        (1,) if right / left > 200 else (1, 2, 5) if right / left > 5 else (1, 1.2, 1.5, 2, 3, 5, 8)
    )
    ax.xaxis.set_major_locator(LogLocator(subs=steps))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set_yticks(place, rows["label"].tolist(), **PLAIN)
    ax.set_xlabel(_axis_name(rows, effects.is_binary[term]), **PLAIN)
    ax.set_title(textwrap.shorten(title, 50, placeholder="…") or shorten(term), size=11, **PLAIN)
    open_frame(ax)
    return ax


def _axis_name(rows: pd.DataFrame, is_binary: bool) -> str:
    first = rows.iloc[0]
    if not is_binary:
        return f"Times as often, for each {short_number(first['unit'])} more"
    if rows["class"].nunique() > 1:
        return f"Times as often as {shorten(first['against'])}"
    if first["class"]:
        return f"Times as often, {shorten(first['class'])} against {shorten(first['against'])}"
    return "Times as often"
