"""A plot as an image that needs no other file. It can be drawn in another process."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import NamedTuple

from ._axes import grid

_COLUMNS = 5
_STYLE = {
    "svg.fonttype": "none",  # So that the browser finds fonts for scripts that matplotlib lacks.
    "svg.hashsalt": "proxfuse",
    "axes.titley": 1.0,  # Else every label is measured again, in case the title must make way.
}


class Drawing(NamedTuple):
    plot: Callable[..., object]
    """It takes one axes, or an array of them if ``panels`` is given."""
    size: tuple[float, float]
    """Of one panel, in inches."""
    panels: int | None = None


def as_svg(drawing: Drawing) -> str:
    """Its data address."""
    import matplotlib.figure
    import matplotlib.style
    from matplotlib.layout_engine import TightLayoutEngine

    file = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = matplotlib.figure.Figure()
        axes = grid(figure, drawing.panels or 1, drawing.size, _COLUMNS)
        drawing.plot(axes if drawing.panels else axes[0])
        # Measuring the text is the slow part. This does it once, and a figure's own engine thrice.
        TightLayoutEngine().execute(figure)
        figure.savefig(file, format="svg", dpi=150, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
