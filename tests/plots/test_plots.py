import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import proxfuse_pyg as pf
from tests.helpers import tolerates

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


def drawn(plot, *arguments, panels=1):
    """The axes, after a real drawing, which fails if a name is taken for mathematics."""
    figure = Figure()
    given = figure.subplots(1, panels)
    returned = plot(*arguments, given)
    figure.savefig(io.BytesIO(), format="png")
    assert list(np.ravel(returned)) == list(np.ravel(given))
    return returned


@tolerates("flat", "no_gain", "resamples are too few")
def test_weights(analysis):
    ax = drawn(pf.plot_weights, analysis.weights)
    assert ax.lines[-1].get_xdata().tolist() == analysis.fit.level_weights.tolist()
    assert (
        ax.collections[0].get_segments()[1][:, 0].tolist()
        == analysis.weights.loc[1, ["low", "high"]].tolist()
    )


def test_curves(analysis):
    ax = drawn(pf.plot_change_curve, analysis.change.assign(outlier=analysis.change.index == 3))
    assert ax.lines[0].get_ydata().tolist() == analysis.change.dissimilarity.tolist()
    assert ax.collections[0].get_offsets()[:, 0].tolist() == [3]
    axes = drawn(pf.plot_statistics, analysis.statistics, panels=3)
    degree = np.ma.masked_equal(analysis.fused.to_dense().sum(axis=2), 0).mean(axis=1)
    np.testing.assert_allclose(axes[0].lines[0].get_ydata(), degree)


@pytest.mark.parametrize("plot", [pf.plot_similarity, pf.plot_p_values])
def test_matrix_cells_belong_to_their_labels(analysis, plot):
    ax = drawn(plot, analysis.bonds, "duration")
    names = [label.get_text() for label in ax.get_xticklabels()]
    for row in analysis.bonds.pairs.itertuples():
        expected = row.duration if plot is pf.plot_similarity else -np.log10(row.p_duration)
        assert ax.images[0].get_array()[names.index(row.a), names.index(row.b)] == pytest.approx(
            expected
        )


def test_colours_follow_communities(analysis):
    ax = drawn(pf.plot_communities, analysis.communities)
    order = [analysis.signal.node_names.index(label.get_text()) for label in ax.get_yticklabels()]
    colours, labels = ax.images[0].get_array().filled(-1).T, analysis.communities.labels[:, order]
    assert np.array_equal(
        colours[:, :, None] == colours[:, None], labels[:, :, None] == labels[:, None]
    )
    assert (np.diff(colours, axis=0) != 0).sum() < (np.diff(labels, axis=0) != 0).sum()


def test_networks(analysis):
    ax = drawn(pf.plot_bonds, analysis.bonds, "count")
    assert len(ax.collections[0].get_segments()) == len(analysis.bonds.significant()) == 6
    assert {text.get_text() for text in ax.texts} == set(analysis.signal.node_names)
    axes = drawn(pf.plot_levels, analysis.signal, analysis.signal.periods[7], panels=2)
    edges = (analysis.signal.to_dense()[0][7] > 0).sum(axis=(1, 2)) // 2
    assert [len(ax.collections[0].get_segments()) for ax in axes] == edges.tolist()
    assert axes[0].get_xlim() == axes[1].get_xlim()
    assert (
        drawn(pf.plot_bonds, pf.find_bonds([[0, 1]]), "count").texts[0].get_text()
        == "No significant pair"
    )
