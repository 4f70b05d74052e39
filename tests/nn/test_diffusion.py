import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch_geometric.data import Batch, Data
from torch_geometric.utils import dense_to_sparse, grid, is_undirected, remove_self_loops

import proxfuse_pyg as pf
from proxfuse_pyg.nn import _top_rows
from tests import reference
from tests.nn.test_memory import dense


def random_graph(seed, nodes, density):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.lognormal(size=(nodes, nodes)) * (rng.random((nodes, nodes)) < density), 1)
    upper[0, 1] = 1
    return torch.tensor(upper)


def as_data(adjacency):
    index, weights = dense_to_sparse(adjacency)
    return Data(edge_index=index, edge_attr=weights, num_nodes=len(adjacency))


def check_against_the_reference(seed, nodes, density, **options):
    upper = random_graph(seed, nodes, density).requires_grad_()
    adjacency = (upper + upper.T) * (upper + upper.T > 0)
    found = dense(pf.EdgeDiffusion(**options)(as_data(adjacency)))
    expected = reference.diffused(adjacency, **options)
    torch.testing.assert_close(found, expected)
    probe = torch.rand_like(found) * (found > 0)
    ours, theirs = (
        torch.autograd.grad((x * probe).sum(), upper, retain_graph=True) for x in (found, expected)
    )
    torch.testing.assert_close(ours, theirs)


@given(
    st.integers(0, 10**6),
    st.sampled_from([(9, 0.5), (40, 0.2), (40, 0.9)]),
    st.sampled_from([2, 5, 32]),
    st.integers(1, 5),
    st.floats(0.1, 1),
)
def test_values_and_gradients_equal_the_reference(seed, size, top, steps, damping):
    check_against_the_reference(seed, *size, damping=damping, steps=steps, top=top)


@pytest.mark.slow
@pytest.mark.parametrize(("nodes", "density", "top"), [(1100, 0.04, 32), (300, 0.95, 260)])
def test_so_do_those_of_large_graphs_and_long_rows(nodes, density, top):
    check_against_the_reference(0, nodes, density, top=top, steps=3)


def test_so_do_those_that_are_found_row_by_row(monkeypatch):
    monkeypatch.setattr(_top_rows, "_SLOTS_AT_ONCE", 1)
    check_against_the_reference(0, 40, 0.1, top=4)


def clique(size):
    return 1 - torch.eye(size)


def star(size):
    adjacency = torch.zeros(size, size)
    adjacency[0, 1:] = adjacency[1:, 0] = 1
    return adjacency


def lattice(side):
    index = remove_self_loops(grid(side, side)[0])[0]
    return dense(Data(edge_index=index, edge_attr=torch.ones(index.shape[1]), num_nodes=side**2))


def binary(size):
    upper = (random_graph(0, size, 0.1) > 0).float()
    return upper + upper.T


@pytest.mark.parametrize("adjacency", [clique(40), star(50), lattice(12), binary(70)])
@pytest.mark.parametrize("top", [3, 32])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_where_weights_tie_the_order_decides_nothing_and_nobody_is_lost(adjacency, top, dtype):
    layer, generator = pf.EdgeDiffusion(top=top), torch.Generator().manual_seed(0)
    adjacency = adjacency.to(dtype)
    order = torch.randperm(len(adjacency), generator=generator)
    # Equal weights that were summed in another order differ by a rounding.
    last_digit = torch.finfo(dtype).eps * torch.randint(2, adjacency.shape, generator=generator)
    rounded = adjacency * (1 + last_digit.triu() + last_digit.triu().T).to(dtype)
    found, shuffled = (dense(layer(as_data(x))) for x in (adjacency, rounded[order][:, order]))
    torch.testing.assert_close(found[order][:, order], shuffled)
    assert found.any(dim=1).equal(adjacency.any(dim=1))


@pytest.mark.parametrize("adjacency", [clique(40), star(50)])
def test_a_large_group_of_equals_keeps_its_own_edges(adjacency):
    torch.testing.assert_close(dense(pf.EdgeDiffusion()(as_data(adjacency))), adjacency)


def test_each_graph_of_a_batch_is_diffused_as_if_alone():
    uppers = [random_graph(0, 20, 0.3), torch.zeros(3, 3).double(), 9 * random_graph(1, 9, 0.5)]
    graphs, layer = [as_data(upper + upper.T) for upper in uppers], pf.EdgeDiffusion(top=4)
    together = layer(Batch.from_data_list(graphs))
    for part, graph in zip(together.to_data_list(), graphs, strict=True):
        torch.testing.assert_close(dense(part), dense(layer(graph)))


def test_any_order_one_direction_duplicates_zeros_and_no_weights():
    layer, index = pf.EdgeDiffusion(), torch.tensor([[2, 0, 2, 3, 1], [1, 1, 1, 0, 0]])
    messy = Data(edge_index=index, edge_weight=torch.tensor([1, 3, 1, 0, 3]), num_nodes=5)
    adjacency = torch.zeros(5, 5)
    adjacency[0, 1], adjacency[1, 2] = 3, 2
    found, wanted = layer(messy), layer(as_data(adjacency + adjacency.T))
    assert found.edge_index.equal(wanted.edge_index) and is_undirected(found.edge_index)
    torch.testing.assert_close(found.edge_weight, wanted.edge_attr)
    assert messy.edge_index is index
    for edges, size in [([[0], [1]], 2), ([[0], [0]], 0), ([[], []], 0)]:
        bare = layer(Data(edge_index=torch.tensor(edges).long(), num_nodes=2))
        assert bare.edge_attr.tolist() == [1.0] * size


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32])
def test_dtypes_and_autocast(dtype):
    upper = random_graph(0, 20, 0.3)
    with torch.autocast("cpu", torch.bfloat16):
        found = pf.EdgeDiffusion().to(dtype)(as_data((upper + upper.T).to(dtype)))
    assert found.edge_attr.dtype == dtype
    torch.testing.assert_close(
        dense(found).double(), reference.diffused(upper + upper.T), rtol=0.02, atol=0
    )


def test_bad_input_is_named():
    layer, edge = pf.EdgeDiffusion(), torch.tensor([[0], [1]])
    for weights, message in [
        ([[1.0, 2.0]], "EdgeDiffusion needs one weight"),
        ([-1.0], "not negative"),
        ([np.nan], "finite"),
        ([1.0, 1.0], "edge_attr has 2 rows, and edge_index 1 edges"),
    ]:
        with pytest.raises(ValueError, match=message):
            layer(Data(edge_index=edge, edge_attr=torch.tensor(weights), num_nodes=2))
    for options in ({"damping": 0}, {"damping": 1.1}, {"steps": 0}, {"top": 0}):
        with pytest.raises(ValueError, match=next(iter(options))):
            pf.EdgeDiffusion(**options)
    assert repr(layer) == "EdgeDiffusion(damping=0.8, steps=4, top=32)"


@given(st.integers(0, 1000))
def test_the_order_does_not_choose_which_direction_gets_the_gradient(seed):
    upper, generator = random_graph(seed, 8, 0.5), torch.Generator().manual_seed(seed)
    probe, found = torch.rand(8, 8, generator=generator), []
    for order in (torch.arange(8), torch.randperm(8, generator=generator)):
        adjacency = (upper + upper.T).requires_grad_()
        diffused = dense(pf.EdgeDiffusion()(as_data(adjacency[order][:, order])))
        found.append(torch.autograd.grad((diffused * probe[order][:, order]).sum(), adjacency))
    torch.testing.assert_close(*found)
