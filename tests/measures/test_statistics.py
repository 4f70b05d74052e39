import networkx as nx
import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.measures import _change, _statistics
from tests import reference
from tests.helpers import random_signal


@pytest.mark.parametrize("density", [0.03, 0.3])
def test_statistics_equal_networkx(density, monkeypatch):
    monkeypatch.setattr(_statistics, "_ROWS", 5)
    fused = pf.ProxFuse(3).fuse(random_signal(nodes=16, density=density))
    table = pf.network_statistics(fused).set_index(["period", "node"])
    for period, dense in enumerate(fused.to_dense()):
        graph = nx.from_numpy_array(dense)
        graph.remove_nodes_from(list(nx.isolates(graph)))
        expected = [
            dict(graph.degree(weight="weight")),
            nx.clustering(graph, weight="weight"),
            nx.closeness_centrality(graph, distance=lambda a, b, edge: 1 / edge["weight"]),
        ]
        np.testing.assert_allclose(
            table.loc[period].T, [[values[n] for n in graph] for values in expected]
        )


def test_the_change_curve_is_the_loss_and_marks_a_split():
    signal = pf.FissionFusionDatasetLoader(50, 12, 9000, split_year=2004).get_dataset()
    fused = pf.UnlearnedFusion(10).fuse(signal)
    curve = pf.change_curve(fused)
    np.testing.assert_allclose(
        curve.dissimilarity, reference.consistency(torch.tensor(fused.to_dense()))
    )
    assert curve.after[curve.outlier].tolist() == [2004]


@pytest.mark.slow
@pytest.mark.parametrize(("nodes", "periods"), [(12, 8), (30, 16), (60, 8)])
def test_an_unchanging_series_is_seldom_marked(nodes, periods):
    def is_marked(seed):
        rng = np.random.default_rng(seed)
        counts = rng.poisson(rng.gamma(0.5, 2, (nodes, nodes)), (periods, nodes, nodes))
        return pf.change_curve(pf.MultiplexSignal.from_dense(np.triu(counts, 1))).outlier.any()

    assert np.mean([is_marked(seed) for seed in range(100)]) < 0.02


def test_the_score_is_the_height_above_the_neighbours():
    curve = pf.change_curve(pf.EqualFusion(3).fuse(random_signal(periods=10)))
    values = curve.dissimilarity.tolist()
    around = [values[max(t - 3, 0) : t] + values[t + 1 : t + 4] for t in range(9)]
    excess = np.array(values) - list(map(np.median, around))
    spread = 1.4826 * np.median(np.abs(excess - np.median(excess)))
    np.testing.assert_allclose(curve.score, excess / spread, rtol=1e-4)


@pytest.mark.parametrize(
    ("values", "marked"),
    [
        ([1, 1.1, 0.9, 1, 5], [4]),
        ([1, 1, 1, 1, 1.2], []),
        ([1, 1.1, 0.9, 5], []),
        ([1, 3, 2, 1, 3, 2, 5], []),
    ],
)
def test_a_mark_needs_a_rise_that_is_large_and_unusual_in_a_long_series(
    values, marked, monkeypatch
):
    monkeypatch.setattr(
        _change, "_dissimilarity", lambda fused, step, terms: values[step[0].before]
    )
    path = np.stack([np.arange(999), np.arange(1, 1000)])
    curve = pf.change_curve(pf.MultiplexSignal([path] * (len(values) + 1), None))
    assert np.flatnonzero(curve.outlier).tolist() == marked
