import random
import subprocess
import sys
from functools import partial

import cdlib
import igraph
import networkx as nx
import numpy as np
import pytest
from cdlib import algorithms, evaluation

import proxfuse_pyg as pf
from proxfuse_pyg.community._search import Run, Search
from tests.helpers import random_signal

NAMES = ["z", "7", "a_b", "007", "é", "m", "gone"]


def two_triangles():
    """A complete graph, so that only the weights show the groups. The second period is empty."""
    side = np.array([0, 1, 0, 1, 0, 1])
    dense = np.zeros((3, 7, 7))
    dense[[0, 2], :6, :6] = np.where(side[:, None] == side, 9, 1) - 9 * np.eye(6)
    return pf.MultiplexSignal.from_dense(dense, node_names=NAMES, periods=[2001, 2002, 2004])


NOISY = pf.EqualFusion(3).fuse(random_signal(nodes=60, density=0.05))


@pytest.mark.parametrize(
    "method",
    [
        "leiden",
        "leidenalg",
        "louvain",
        "rb_pots",
        "spinglass",
        "eigenvector",
        "paris",
        algorithms.spinglass,
        algorithms.leiden,
        partial(algorithms.walktrap),
    ],
)
@pytest.mark.filterwarnings("error::proxfuse_pyg.OptionWarning")
def test_methods_see_the_weights(method, capsys):
    found = pf.detect_communities(two_triangles(), method=method, runs=3)
    assert found.labels.tolist() == [[0, 1, 0, 1, 0, 1, -1], [-1] * 7, [0, 1, 0, 1, 0, 1, -1]]
    np.testing.assert_allclose(found.modularity, [54 / 63 - 0.5, np.nan, 54 / 63 - 0.5])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("options", [{}, {"resolution": 2}, {"consensus": True}])
def test_modularity_equals_networkx(options):
    found = pf.detect_communities(NOISY, runs=20, **options)
    for labels, value, graph in zip(
        found.labels, found.modularity, pf.to_networkx(NOISY).values(), strict=True
    ):
        groups = [set(np.flatnonzero(labels == c)) for c in range(labels.max() + 1)]
        expected = nx.community.modularity(graph, groups, resolution=options.get("resolution", 1))
        assert value == pytest.approx(expected)
        assert value > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["leiden", "leidenalg", "louvain"])
def test_runs_are_seeded_and_the_best_is_kept(method):
    def detect(**kwargs):
        return pf.detect_communities(NOISY, method=method, **kwargs)

    assert np.array_equal(detect(runs=1).labels, detect(runs=1).labels)
    assert not np.array_equal(detect(runs=1).labels, detect(runs=1, seed=1).labels)
    assert detect(runs=15).modularity.sum() > detect(runs=1).modularity.sum()


def test_consensus_varies_less_than_single_runs():
    from sklearn.metrics import adjusted_rand_score

    def likeness(**kwargs):
        one, other = (pf.detect_communities(NOISY, seed=seed, **kwargs).labels for seed in (0, 1))
        return np.mean(list(map(adjusted_rand_score, one, other)))

    assert likeness(consensus=True, runs=50) > likeness(runs=1)


@pytest.mark.parametrize("resolution", [1, 1.5, 3])
def test_consensus_keeps_what_all_runs_keep(resolution):
    runs = []

    def recording(graph, seed):
        runs.append(graph.community_leiden("modularity", "weight", resolution).membership)
        return igraph.VertexClustering(graph, runs[-1])

    (labels,) = pf.detect_communities(NOISY[:1], method=recording, runs=20, consensus=True).labels
    share = np.mean([np.equal.outer(run, run) for run in runs], axis=0)
    same = np.equal.outer(*[labels[labels >= 0]] * 2)
    assert same[share == 1].all() and not same[share == 0].any()
    assert (same == (share > 0.5)).mean() > 0.9


def test_consensus_at_a_high_resolution_keeps_a_clique_whole():
    dense = np.zeros((1, 12, 12))
    dense[0, :6, :6] = 1
    dense[0, [6, 8, 10], [7, 9, 11]] = 5
    fused = pf.MultiplexSignal.from_dense(np.triu(dense, 1))
    found = pf.detect_communities(fused, resolution=1.5, consensus=True)
    assert found.labels.tolist() == [[0] * 6 + [1, 1, 2, 2, 3, 3]]


def test_a_method_that_ignores_the_weights_says_so():
    with pytest.warns(pf.OptionWarning, match="weights probably have no effect"):
        pf.detect_communities(two_triangles(), method="significance_communities", runs=1)


def test_global_generators_neither_matter_nor_change():
    expected = pf.detect_communities(NOISY, method=algorithms.leiden, runs=4).labels
    with cdlib.fixed_seed(5):
        state = random.getstate()
        found = pf.detect_communities(NOISY, method=algorithms.leiden, runs=4).labels
        assert (cdlib.get_seed(), random.getstate()) == (5, state)
    assert np.array_equal(found, expected)
    graphs = []
    for _ in range(2):
        random.seed(1)
        graphs.append(igraph.Graph.Erdos_Renyi(20, 0.5).get_edgelist())
    assert graphs[0] == graphs[1]


def test_cdlib_evaluates_the_result():
    clustering = pf.detect_communities(two_triangles()).to_cdlib()
    assert isinstance(clustering, cdlib.TemporalClustering)
    assert (clustering.get_observation_ids(), clustering.periods) == ([0, 1], [2001, 2004])
    assert clustering.get_community("2004_1") == ["7", "007", "m"]
    first = clustering.get_clustering_at(2001)
    assert evaluation.internal_edge_density(first.graph, first).score == 1
    assert clustering.clustering_stability_trend(evaluation.normalized_mutual_information) == [1]


def test_cdlibs_life_cycle_speaks_of_the_same_communities():
    clustering = pf.detect_communities(two_triangles()).to_cdlib()
    events = cdlib.LifeCycle(clustering)
    events.compute_events("facets")
    assert set(events.get_events()) == set(events.polytree()) == {"0_0", "0_1", "1_0", "1_1"}
    for name in events.get_events():
        assert set(clustering.get_community(name)) == events.cm.get_group(name)
    with pytest.raises(KeyError):
        clustering.get_clustering_at(2002)

    from_1 = two_triangles()
    from_1.periods = list(range(1, len(from_1) + 1))
    with pytest.warns(pf.InputWarning, match="some are another period's label"):
        pf.detect_communities(from_1).to_cdlib()


@pytest.mark.parametrize(
    ("kwargs", "message"),
    [
        ({"method": "lieden"}, "got 'lieden'"),
        ({"method": "em"}, "needs k"),
        ({"method": lambda graph: [[0, 1], [1, 2]]}, "overlapping"),
        ({"runs": 0}, "runs"),
    ],
)
def test_bad_options(kwargs, message):
    with pytest.raises(ValueError, match=message):
        pf.detect_communities(two_triangles(), **kwargs)


def test_an_unfused_signal_is_refused():
    with pytest.raises(ValueError, match="Fuse it first"):
        pf.detect_communities(random_signal())


def test_the_best_run_gets_further_passes():
    fused = pf.EqualFusion(1).fuse(random_signal(periods=2, levels=1, nodes=400, density=0.02))
    best = pf.detect_communities(fused, runs=20)
    assert (best.agreement == 0).all(), "no run of two passes is as good"


@pytest.mark.slow
def test_importing_cdlib_silences_no_warning():
    code = """if True:
        import proxfuse_pyg as pf
        one_edge = pf.MultiplexSignal([[[0], [1]]], None)
        pf.detect_communities(one_edge, method="walktrap", resolution=2)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "resolution has no effect" in done.stderr


def test_a_search_may_stop_once_enough_runs_reach_the_best():
    runs = [Run([], modularity) for modularity in (0.3, 0.3, 0.4, 0.3, 0.4, 0.4, 0.5)]
    assert Search(enough=3)._until_enough(iter(runs)) == runs[:6]
    assert Search()._until_enough(iter(runs)) == runs
