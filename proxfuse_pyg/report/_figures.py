"""The report's figures, as images that need no other file."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._html import percent
from ..analysis import Analysis
from ..plots import (
    ERA_PANELS,
    grid,
    name_size,
    plot_bonds,
    plot_change_curve,
    plot_communities,
    plot_effect,
    plot_levels,
    plot_p_values,
    plot_similarity,
    plot_split,
    plot_statistics,
    plot_ties,
    plot_weights,
    shown_rows,
)
from ..significance import KINDS, Kind

_WIDTH = 9.6
_NAMED_ROWS, _NAMED_CELLS = 90, 30
_DRAWN_PAIRS, _LEVEL_EDGES = 3000, 800
_ROOM_FOR_A_NAME = 1.4


class Figure(NamedTuple):
    caption: str
    images: list[str]
    """Data addresses. Several stand side by side where there is room."""


def figures(analysis: Analysis) -> dict[str, list[Figure]]:
    """The figures of each section."""
    sections = {
        "glance": _for_a_glance,
        "ties": _of_ties,
        "effects": _of_effects,
        "eras": _of_eras,
        "weights": _of_weights,
        "bonds": _of_bonds,
        "others": _others,
    }
    return {name: list(draw(analysis)) for name, draw in sections.items()}


def _for_a_glance(analysis: Analysis) -> Iterator[Figure]:
    """The one picture that shows the answer to "Did it change?" best."""
    if (eras := analysis.eras) is None or eras.is_too_short:
        return
    split = eras.table.query("is_split and sets > parts")
    if len(split):
        era = split["era"].iloc[-1]
        image = _image(lambda axes: plot_split(eras, era, *axes), (_WIDTH / 2, 2.4))
        caption = "At 1, the sides meet each other as much as they meet within themselves."
    else:
        image = _image(lambda axes: ERA_PANELS[0](eras, *axes), (3.4, 2.6))
        caption = "Purple periods are alike in who was with whom. Eras show as blocks."
    yield Figure(caption, [image])


def _of_ties(analysis: Analysis) -> Iterator[Figure]:
    rows = analysis.ties.significant()
    if 0 < len(rows) <= _DRAWN_PAIRS:
        image = _image(lambda axes: plot_ties(analysis.ties, *axes), _size_for(rows, _WIDTH))
        yield Figure(
            "The ties. The thicker a line, the further that pair exceeds its expectation.", [image]
        )


def _of_effects(analysis: Analysis) -> Iterator[Figure]:
    if (effects := analysis.effects) is None:
        return

    def panel(term: str) -> str:
        size = _WIDTH / 2.2, 1.2 + 0.24 * len(shown_rows(effects, term))
        return _image(lambda axes: plot_effect(effects, term, *axes), size)

    yield Figure(
        f"Each effect by level, with its {percent(effects.confidence)} interval. A point is hollow "
        "where chance could explain it. The levels share their observers and individuals, so they "
        "are no independent tests.",
        list(map(panel, effects.subjects)),
    )


def _of_eras(analysis: Analysis) -> Iterator[Figure]:
    if (eras := analysis.eras) is None or len(eras.similarity) < 2:
        return

    def panel(draw: Callable[..., object]) -> str:
        return _image(lambda axes: draw(eras, *axes), (_WIDTH / 2.2, 3.6))

    caption = (
        "The similarity of two periods is the correlation in who was with whom. Blocks are eras, "
        "and lines mark the breaks. A band that fades from the diagonal is drift, and thinly "
        "observed periods are pale. Grey is where too few pairs can be compared. Each era's "
        "subgroups are followed through all periods: at 1 "
        "they meet each other as much as they meet within themselves. Some subgroups are always "
        "found, so a low value counts only outside their own era, where the line is dotted."
    )
    if len(eras.table) == 1:
        yield Figure(caption, list(map(panel, ERA_PANELS[:2])))
    else:
        caption += " In the last panel, a bar is a subgroup, and a band those who went on from it."
        yield Figure(caption, list(map(panel, ERA_PANELS)))


def _of_weights(analysis: Analysis) -> Iterator[Figure]:
    if analysis.fit.solver != "none" and analysis.signal.num_levels > 1:
        caption = f"The network's weights, under the {analysis.fit.objective} objective."
        if analysis.options.resamples:
            caption += f" Bars are {percent(analysis.options.confidence)} intervals."
        size = _WIDTH, 1 + 0.3 * analysis.signal.num_levels
        yield Figure(caption, [_image(lambda axes: plot_weights(analysis.weights, *axes), size)])


def _of_bonds(analysis: Analysis) -> Iterator[Figure]:
    bonds = analysis.bonds
    drawn = {kind: bonds.significant(kind) for kind in KINDS}

    def panel(
        plot: Callable[..., object], kind: Kind, size: tuple[float, float], **more: int
    ) -> str:
        return _image(lambda axes: plot(bonds, kind, *axes, **more), size)

    most = max(drawn.values(), key=len)
    if 0 < len(most) <= _DRAWN_PAIRS:
        size = _size_for(most, _WIDTH)
        images = [panel(plot_bonds, kind, size) for kind in KINDS if len(drawn[kind])]
        yield Figure("The pairs that stay together longer than chance allows.", images)
    if analysis.is_large or len(analysis.signal) < 2:
        return
    whose = "each pair"
    if len(bonds.node_names) > _NAMED_CELLS:
        whose = f"the {_NAMED_CELLS} individuals with the smallest p-values"
    for plot, caption in [
        (plot_similarity, f"The periods together and the longest run, for {whose}."),
        (plot_p_values, "The same pairs' p-values before correction. Darker is smaller."),
    ]:
        yield Figure(
            caption, [panel(plot, kind, (_WIDTH / 2, 4.4), most=_NAMED_CELLS) for kind in KINDS]
        )


def _others(analysis: Analysis) -> Iterator[Figure]:
    signal = analysis.signal
    if len(analysis.change):
        image = _image(lambda axes: plot_change_curve(analysis.change, *axes), (_WIDTH, 3))
        yield Figure("How much the fused network differs from the period before.", [image])
    yield Figure(
        "Network statistics: the mean over the individuals present, and their middle half. They do "
        "not allow for who was watched most: weighted degree largely counts sightings.",
        [_image(lambda axes: plot_statistics(analysis.statistics, axes), (_WIDTH / 3, 2.8), 3)],
    )
    if analysis.is_large:
        return
    height = 1 + 0.125 * signal.num_nodes if signal.num_nodes <= _NAMED_ROWS else 5.5
    yield Figure(
        "Communities over time. A colour follows the community that overlaps it most; small "
        "communities are grey, and absence is blank.",
        [_image(lambda axes: plot_communities(analysis.communities, *axes), (_WIDTH, height))],
    )
    period = signal.periods[(len(signal) - 1) // 2]
    side = _WIDTH / min(max(signal.num_levels, 3), 5)
    yield Figure(
        f"Each level's network in period {period}, on one layout. At most the {_LEVEL_EDGES} "
        "heaviest edges of each are drawn.",
        [
            _image(
                lambda axes: plot_levels(signal, period, axes, most=_LEVEL_EDGES),
                (side, side + 0.2),
                signal.num_levels,
            )
        ],
    )


def _size_for(pairs: pd.DataFrame, widest: float) -> tuple[float, float]:
    """Room for each name, so that a few do not float in a large frame, nor many collide."""
    names = pd.unique(pairs[["a", "b"]].to_numpy().ravel())
    across, down = name_size(names)
    area = _ROOM_FOR_A_NAME * len(names) * across * down
    # The least height is that of one pair, whose names stand one above the other.
    width = float(np.clip(area / (2 * down), 2.4, widest))
    return width, 0.4 + float(np.clip(area / width, 2 * down, 9))


def _image(draw: Callable[[np.ndarray], object], size: tuple[float, float], panels: int = 1) -> str:
    """SVG whose text stays text, so the browser finds fonts for scripts that matplotlib lacks."""
    import matplotlib.figure
    import matplotlib.style
    from matplotlib.layout_engine import TightLayoutEngine

    with (
        matplotlib.style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": "proxfuse"}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(grid(figure := matplotlib.figure.Figure(), panels, size, columns=5))
        # Measuring the text is the slow part. This does it once, and a figure's own engine thrice.
        TightLayoutEngine().execute(figure)
        figure.savefig(file := io.BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
