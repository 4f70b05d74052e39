"""The report's figures, as images that need no other file."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from ..analysis import Analysis
from ..plots import (
    grid,
    plot_bonds,
    plot_change_curve,
    plot_communities,
    plot_levels,
    plot_p_values,
    plot_similarity,
    plot_statistics,
    plot_weights,
)
from ..significance import KINDS
from ._words import percent


def figures(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """Each figure's caption and data address."""
    signal, bonds = analysis.signal, analysis.bonds

    def by_kind(plot: Callable[..., object]) -> str:
        return _image(lambda axes: list(map(plot, [bonds] * 2, KINDS, axes)), (4.8, 4.4), 2)

    if analysis.weights["estimate"].notna().all():
        caption = "What one observation at each level is worth."
        if analysis.weights["low"].notna().all():
            caption += f" Bars are {percent(analysis.options.confidence)} intervals."
        size = 9.6, 1 + 0.3 * signal.num_levels
        yield caption, _image(lambda axes: plot_weights(analysis.weights, *axes), size)
    if len(analysis.change):
        yield (
            "How much the fused network differs from the period before.",
            _image(lambda axes: plot_change_curve(analysis.change, *axes), (9.6, 3)),
        )
    yield (
        "Network statistics: the mean over the individuals present, and their middle half.",
        _image(lambda axes: plot_statistics(analysis.statistics, axes), (3.2, 2.8), 3),
    )
    if analysis.is_large:
        return
    if any(len(bonds.significant(kind)) for kind in KINDS):
        yield "The pairs that stay together longer than chance allows.", by_kind(plot_bonds)
    yield (
        "Communities over time. A colour follows the community that overlaps it most; small "
        "communities are grey, and absence is blank.",
        _image(lambda axes: plot_communities(analysis.communities, *axes), (9.6, 5.5)),
    )
    yield (
        "For each pair, the periods together and the longest run. Untested pairs are blank.",
        by_kind(plot_similarity),
    )
    yield "The same pairs' p-values before correction. Darker is smaller.", by_kind(plot_p_values)
    period = signal.periods[(len(signal) - 1) // 2]
    side = 9.6 / min(max(signal.num_levels, 3), 5)
    yield (
        f"Each level's network in period {period}, on one layout.",
        _image(
            lambda axes: plot_levels(signal, period, axes), (side, side + 0.2), signal.num_levels
        ),
    )


def _image(draw: Callable[[np.ndarray], object], size: tuple[float, float], panels: int = 1) -> str:
    """SVG whose text stays text, so the browser finds fonts for scripts that matplotlib lacks."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with (
        style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": "proxfuse"}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(layout="constrained")
        draw(grid(figure, panels, size, columns=5))
        figure.savefig(file := io.BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
