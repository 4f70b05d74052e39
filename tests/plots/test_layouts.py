"""Where nodes are drawn, and in which colours."""

import itertools

import networkx
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist, pdist

import proxfuse_pyg as pf
from proxfuse_pyg.plots import PALETTE, cluster_layouts, plot_tied_pairs
from proxfuse_pyg.plots._axes import shorten
from proxfuse_pyg.plots._eras import _LINES
from proxfuse_pyg.plots._layouts import component_layout, network_layout, pushed_apart
from proxfuse_pyg.plots._networks import _draw_pairs
from proxfuse_pyg.signal import Pairs

# Machado, Oliveira and Fernandes (2009), at full severity.
VISIONS = {
    "usual": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("sizes", [[1], [30], [5, 40], [1, 2, 3, 50, 8, 8, 20]])
def test_clusters_do_not_mix_and_nodes_do_not_overlap(sizes):
    rng, labels = np.random.default_rng(0), np.repeat(range(-1, len(sizes)), [3, *sizes])
    clusters = np.stack([rng.permutation(labels), rng.permutation(labels), labels * 0 - 1])
    a, b = np.nonzero(np.triu(rng.random((len(labels),) * 2) < 0.3, 1))
    places = cluster_layouts([Pairs(a, b, np.ones(len(a)))] * 3, clusters)
    assert np.abs(places).max() <= 1 + 1e-9
    for points, cluster in zip(places[:2], clusters, strict=False):
        assert pdist(points[cluster >= 0]).min(initial=1) > 0.05
        for one, other in itertools.combinations(range(len(sizes)), 2):
            first, second = points[cluster == one], points[cluster == other]
            # A line can be drawn between the two.
            directions = np.random.default_rng(1).normal(size=(2, 200))
            assert ((first @ directions).max(0) < (second @ directions).min(0)).any()


def test_neighbours_sit_together_in_their_cluster():
    a = np.arange(0, 40, 2)
    (points,) = cluster_layouts([Pairs(a, a + 1, np.ones(20))], np.zeros((1, 40), int))
    assert np.diag(cdist(points[a], points[a + 1])).mean() < 0.5 * pdist(points).mean()


def test_boxes_move_only_as_far_as_they_must():
    points, sizes = np.array([[0.0, 0], [0, 0], [20, 20]]), np.array([[4.0, 1]] * 3)
    moved = pushed_apart(points, sizes)
    assert moved == pytest.approx(np.array([[0, -0.55], [0, 0.55], [20, 20]]))


@pytest.mark.parametrize(("people", "name"), [(4, "a"), (30, "Individual number "), (150, "")])
def test_names_neither_overlap_nor_leave_the_drawing(people, name):
    ends = np.random.default_rng(0).integers(0, people, (people, 2))
    figure = Figure((9, 6))
    canvas = FigureCanvasAgg(figure)
    pairs = [(f"{name}{a}", f"{name}{b}") for a, b in ends if a != b]
    ax = _draw_pairs(pairs, figure.subplots())
    canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert min(text.get_size() for text in ax.texts) >= 6
    at = {tuple(text.get_position()): text.get_text() for text in ax.texts}
    assert [(at[tuple(a)], at[tuple(b)]) for a, b in ax.collections[0].get_segments()] == pairs


def as_seen(colours, vision):
    """In CIELAB, where two colours that are 10 apart are plainly different."""
    rgb = np.array([to_rgb(colour) for colour in colours])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    x, y, z = np.cbrt((linear @ np.transpose(vision)).clip(0, 1) @ to_xyz.T).T
    return np.stack([116 * y, 500 * (x - y), 200 * (y - z)], axis=1)


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("colours", [PALETTE, [colour for colour, _ in _LINES]])
def test_everybody_can_tell_the_colours_apart(colours, vision):
    assert pdist(as_seen(colours, VISIONS[vision])).min() > 10


def test_a_component_has_room_for_its_names_and_the_largest_comes_first():
    graph = networkx.Graph([("y", "z"), *networkx.grid_2d_graph(4, 4).edges, ("u", "v")])
    place = component_layout(graph, aspect=10)
    assert pdist(list(place.values())).min() >= 0.7
    assert max(x for name, (x, _) in place.items() if len(name) == 2) < place["y"][0]


def test_two_clusters_stand_side_by_side():
    a = np.arange(39)
    (points,) = cluster_layouts([Pairs(a, a + 1, np.ones(39))], np.repeat([[0, 1]], 20, axis=1))
    assert points[:20, 0].max() < 0 < points[20:, 0].min()
    assert np.abs([points[:20, 1].mean(), points[20:, 1].mean()]).max() < 0.15


def test_a_stronger_tie_is_thicker_and_more_names_are_smaller():
    def drawn(size):
        rows = pd.DataFrame({"a": range(size), "b": range(size, 2 * size), "ratio": np.e})
        rows.loc[0, "ratio"] = np.e**2
        return plot_tied_pairs(rows, Figure((5, 4)).subplots())

    few, many = drawn(2), drawn(60)
    assert list(few.collections[0].get_linewidths()) == pytest.approx([3, 1.75])
    assert few.texts[0].get_size() == 11
    assert many.texts[0].get_size() < 9


def test_many_lines_are_faint_and_drawn_as_one_image():
    signal = pf.MultiplexSignal.from_dense(np.triu(np.ones((1, 1, 40, 40)), 1))
    lines = pf.plot_levels(signal, None, [Figure().subplots()])[0].collections[0]
    assert lines.get_rasterized()
    assert lines.get_alpha() < 0.6


def test_long_tags_keep_their_last_digits():
    assert shorten("900_226000123456789_000_0042") == "900_22600012345…000_0042"


def test_a_layout_fills_the_unit_disc():
    a = np.arange(29)
    radii = np.linalg.norm(network_layout([Pairs(a, a + 1, np.ones(29))], 30), axis=1)
    assert 0.9 < radii.max() <= 1


def test_rows_of_components_do_not_run_into_each_other():
    graph = networkx.Graph([*networkx.grid_2d_graph(4, 4).edges, ("u", "v")])
    place = component_layout(graph, aspect=0.1)
    lowest = min(y for name, (_, y) in place.items() if len(name) == 2)
    assert lowest - max(place["u"][1], place["v"][1]) == pytest.approx(1)
