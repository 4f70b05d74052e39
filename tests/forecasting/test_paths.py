"""Paths from the largest entries of each row."""

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_matrix

from proxfuse_pyg.forecasting import _paths
from proxfuse_pyg.forecasting._paths import Paths


def weighted_graph(nodes=40, density=0.3, seed=0):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.random((nodes, nodes)) * (rng.random((nodes, nodes)) < density), 1)
    return upper + upper.T


def between_all(graph, nodes=None):
    paths = Paths(csr_matrix(graph, dtype=np.float32), np.ones(graph.shape[0], bool))
    return paths.between(*np.triu_indices(nodes or graph.shape[0], 1))


@pytest.mark.parametrize("cells_per_pair", [0, 10**6], ids=["by pair", "by block"])
def test_paths_equal_the_products_of_the_kept_entries(monkeypatch, cells_per_pair):
    monkeypatch.setattr(_paths, "KEPT", (8,))
    monkeypatch.setattr(_paths, "_CELLS_PER_PAIR", cells_per_pair)
    monkeypatch.setattr(_paths, "_PAIRS_AT_ONCE", 100)

    def largest(matrix):
        return matrix * (matrix > 1.0001 * np.sort(matrix, axis=1)[:, [-9]])

    graph = weighted_graph()
    degree = graph.sum(axis=1)
    one = largest(graph / np.sqrt(np.outer(degree, degree)))
    two = largest(one @ one)
    three = largest(two @ one)
    products = one @ one.T, one @ two.T, two @ two.T, two @ three.T
    wanted = [((each + each.T) / 2)[np.triu_indices(40, 1)] for each in products]
    np.testing.assert_allclose(between_all(graph), np.column_stack(wanted), atol=1e-6)


def test_the_order_of_the_nodes_decides_no_tie(monkeypatch):
    monkeypatch.setattr(_paths, "KEPT", (3, 5))
    graph = csr_matrix(weighted_graph(density=0.12) > 0, dtype=np.float32)
    order, (a, b) = np.random.default_rng(1).permutation(40), np.triu_indices(40, 1)
    everyone = np.ones(40, bool)
    shuffled = Paths(graph[order][:, order], everyone).between(a, b)
    np.testing.assert_allclose(
        shuffled, Paths(graph, everyone).between(order[b], order[a]), atol=1e-6
    )


def test_the_rest_of_the_graph_changes_nothing():
    graph = weighted_graph(100)
    larger = block_diag([graph, weighted_graph(300, seed=1), np.zeros((5, 5))]).toarray()
    np.testing.assert_allclose(between_all(larger, 100), between_all(graph), rtol=1e-5)


def test_only_the_rows_of_the_nodes_asked_about_are_made():
    graph, is_asked = weighted_graph(), np.arange(40) < 2
    paths = Paths(csr_matrix(graph, dtype=np.float32), is_asked)
    assert [rows[2:].nnz for rows in paths.reach] == [0, 0, 0]
    np.testing.assert_allclose(
        paths.between(np.array([0]), np.array([1])), between_all(graph)[:1], rtol=1e-5
    )


def exact(graph):
    degree = graph.sum(axis=1)
    step, pairs = graph / np.sqrt(np.outer(degree, degree)), np.triu_indices(len(graph), 1)
    return np.column_stack([np.linalg.matrix_power(step, k)[pairs] for k in (2, 3, 4, 5)])


@pytest.mark.parametrize("shape", ["clique", "star", "dense"])
def test_a_large_group_keeps_its_paths(shape):
    graph = {
        "clique": 1 - np.eye(300),
        "star": np.zeros((300, 300)),
        "dense": weighted_graph(200, 0.3),
    }[shape]
    if shape == "star":
        graph[0, 1:] = graph[1:, 0] = 1
    np.testing.assert_allclose(between_all(graph), exact(graph), rtol=1e-4)


def test_a_sparse_graph_keeps_few_entries():
    graph = csr_matrix(weighted_graph(400, 0.02), dtype=np.float32)
    assert np.diff(Paths(graph, np.ones(400, bool)).reach[2].indptr).max() == 64
