import matplotlib.figure
import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.plots import plot_effect


def test_points_bars_and_a_ratio_without_an_estimate():
    rows = [("far", 2, 1.5, 3), ("$x$", 1.2, 0.5, 4), ("all", 0, 0, 0.9)]
    table = pd.DataFrame(rows, columns=["level", "ratio", "low", "high"]).assign(term="t", unit=2.5)
    effects = pf.Effects(table, 0.95, 0, [], {"t": "t"}, {"t": False})
    ax = plot_effect(effects, "t", matplotlib.figure.Figure().add_subplot())
    bars, points = ax.collections
    left, right = ax.get_xlim()
    ends = [segment[:, 0] for segment in bars.get_segments()]
    np.testing.assert_allclose(ends, [[1.5, 3], [0.5, 4], [left, 0.9]])
    assert right == pytest.approx(4.4)
    assert points.get_offsets()[:, 0].tolist() == [2, 1.2, None]
    assert [bool(colour.min() == 1) for colour in points.get_facecolors()[:2]] == [False, True]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["far", "$x$", "all"]
    assert ax.get_xlabel() == "Times as often, for each 2.5 more"


@pytest.mark.parametrize(
    ("classes", "labels", "name"),
    [
        (["m"], ["far", "all"], "Times as often, m against f"),
        (["m", "j"], ["m: far", "m: all", "j: far", "j: all"], "Times as often as f"),
        ([""], ["far", "all"], "Times as often"),
    ],
)
def test_classes_are_named_and_empty_levels_left_out(classes, labels, name):
    levels = [("far", 3), ("empty", 0), ("all", 3)]
    rows = [(one, *level) for one in classes for level in levels]
    table = pd.DataFrame(rows, columns=["class", "level", "observed"])
    table = table.assign(term="t", against="f", unit=1, ratio=2, low=1, high=3)
    effects = pf.Effects(table, 0.95, 0, [], {"t": "t"}, {"t": True})
    ax = plot_effect(effects, "t", matplotlib.figure.Figure().add_subplot())
    assert [label.get_text() for label in ax.get_yticklabels()] == labels
    assert ax.get_xlabel() == name


def test_each_term_has_its_panel():
    rows = [("a", "all", 2, 1.5, 3), ("b", "all", 0.5, 0.2, 2)]
    table = pd.DataFrame(rows, columns=["term", "level", "ratio", "low", "high"]).assign(unit=1)
    effects = pf.Effects(table, 0.95, 0, [], {"a": "a", "b": "b"}, {"a": True, "b": True})
    axes = pf.plot_effects(effects, matplotlib.figure.Figure().subplots(2))
    assert [ax.get_title() for ax in axes] == ["a", "b"]
    assert [ax.collections[1].get_offsets()[0, 0] for ax in axes] == [2, 0.5]
    with pytest.raises(ValueError, match="needs 2 axes"):
        pf.plot_effects(effects, axes[:1])
