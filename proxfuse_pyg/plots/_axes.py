"""What the plots share: axes, colours, and labels that stay plain text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from .._checks import ArgumentError
from .._html import label_text
from .._types import Label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure


PALETTE = [
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#1b2a41",
    "#4b0092",
    "#d6d9db",
]
"""For classes, with grey last for the rest. The first seven are Okabe and Ito's. All stay apart
under each kind of colour blindness."""
BLUE, RED, GREY = "#1f5f8b", "#c8402f", "#8a949c"


class _Plain(TypedDict):
    parse_math: bool
    usetex: bool


PLAIN: _Plain = {"parse_math": False, "usetex": False}
"""Text options under which a name such as ``$x$`` is drawn as it is spelled."""
_LEGIBLE = 6
"""The smallest font, in points."""


def one_axes(ax: Axes | None) -> Axes:
    return some_axes(None, 1, (6.4, 4.8))[0] if ax is None else ax


def some_axes(
    axes: Sequence[Axes] | np.ndarray | None,
    number: int,
    size: tuple[float, float],
    columns: int = 1,
) -> np.ndarray:
    """The given axes, or a new figure with this many, each of this size."""
    if axes is not None:
        axes = np.array(axes)
        if np.size(axes) < number:
            raise ArgumentError(f"This plot needs {number} axes; got {np.size(axes)}")
        return np.ravel(axes)[:number]
    from matplotlib import pyplot

    return grid(pyplot.figure(layout="constrained"), number, size, columns)


def grid(figure: Figure, number: int, size: tuple[float, float], columns: int) -> np.ndarray:
    columns = min(columns, number)
    rows = math.ceil(number / columns)
    figure.set_size_inches(size[0] * columns, size[1] * rows)
    return np.array([figure.add_subplot(rows, columns, i + 1) for i in range(number)])


def shorten(name: Label) -> str:
    text = " ".join(label_text(name).split())
    # Long tag numbers differ at their ends, so it is the middle that goes.
    return text if len(text) <= 24 else f"{text[:15]}…{text[-8:]}"


def label_periods(ax: Axes, periods: Sequence[Label]) -> None:
    """As many labels as the axes have room for. Long ones are slanted."""
    labels = list(map(shorten, periods))
    room = int(ax.bbox.width / ax.figure.dpi / 0.6)
    ticks = range(0, len(labels), max(1, math.ceil(len(labels) / max(room, 2))))
    is_long = max(map(len, labels), default=0) > 5
    rotation, side = (35, "right") if is_long else (0, "center")
    ax.set_xticks(ticks, [labels[tick] for tick in ticks], rotation=rotation, ha=side, **PLAIN)
    ax.set_xlabel("Period")


def label_nodes(axis: Axis, names: Sequence[Label], rotation: float = 0) -> None:
    """Names if there is room for them, and their number if not."""
    box = axis.axes.bbox
    points = 72 * (box.width if rotation else box.height) / axis.figure.dpi
    if (size := min(points / max(len(names), 1), 8)) >= _LEGIBLE:
        axis.set_ticks(
            range(len(names)), list(map(shorten, names)), size=size, rotation=rotation, **PLAIN
        )
    else:
        axis.set_ticks([])
        axis.set_label_text(f"{len(names):,} individuals")


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
