import networkx as nx
import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.evaluation import _statistics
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
