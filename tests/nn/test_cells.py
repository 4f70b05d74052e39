"""Each of PyGT's cells by name, against the same cell called as PyGT documents it."""

import pickle
from functools import partial

import pytest
import torch
from torch_geometric.nn import GCNConv

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.nn import CELL_NAMES, make_cell, step_cell
from tests.helpers import random_signal

SIGNAL = random_signal(nodes=12, absent=0, density=0.4)
GRAPHS = [(data.edge_index, data.edge_attr) for data in pf.EqualFusion(3).fuse(SIGNAL)]
X = torch.randn(len(GRAPHS), 12, 5, generator=torch.Generator().manual_seed(0))


def run(cell):
    hidden = ()
    for x, graph in zip(X, GRAPHS, strict=True):
        hidden = step_cell(cell, x, *graph, hidden)
    return hidden[0]


def built(name):
    torch.manual_seed(0)
    return make_cell(name, 5, 4).eval()


def like(adapter, plain):
    plain.load_state_dict(adapter.cell.state_dict())
    return plain.eval()


@pytest.mark.parametrize("name", CELL_NAMES)
def test_a_cell_holds_no_data_and_its_class_is_its_name(name):
    cell = built(name)
    first = run(cell)
    first.sum().backward()
    assert first.shape == (12, 4)
    assert run(cell).equal(first)
    assert run(pickle.loads(pickle.dumps(cell))).equal(first)
    assert run(built(getattr(temporal, name))).equal(first)


@pytest.mark.parametrize(
    ("name", "arguments"), [("EvolveGCNO", (4,)), ("EvolveGCNH", (12, 4))], ids=str
)
def test_evolve_gcn_evolves_as_in_pygt(name, arguments):
    adapter = built(name)
    plain = like(adapter, getattr(temporal, name)(*arguments))
    wanted = [plain(adapter.project(x), *graph) for x, graph in zip(X, GRAPHS, strict=True)]
    torch.testing.assert_close(run(adapter), wanted[-1])


def test_a3tgcn_attends_over_the_last_three_periods():
    adapter, hidden = built("A3TGCN"), None
    plain = like(adapter, temporal.A3TGCN(5, 4, 3))
    for t, graph in enumerate(GRAPHS):
        window = X[[max(t - 2, 0), max(t - 1, 0), t]]
        hidden = plain(window.permute(1, 2, 0), *graph, hidden)
    torch.testing.assert_close(run(adapter), hidden)


def test_dygrencoder_carries_both_states():
    adapter, h, c = built("DyGrEncoder"), None, None
    plain = like(adapter, temporal.DyGrEncoder(5, 1, "mean", 4, 1))
    for x, graph in zip(X, GRAPHS, strict=True):
        vectors, h, c = plain(x, *graph, h, c)
    torch.testing.assert_close(run(adapter), vectors)


def test_mpnnlstm_equals_one_that_knows_the_number_of_nodes():
    adapter = built("MPNNLSTM")
    plain = like(adapter, temporal.MPNNLSTM(5, 4, 12, 1, 0.5))
    torch.testing.assert_close(run(adapter), adapter.project(plain(X[-1], *GRAPHS[-1])))
    assert not run(adapter.train()).equal(run(adapter))


def test_lrgcn_gets_three_types_by_weight():
    adapter, state = built("LRGCN"), ()
    plain = like(adapter, temporal.LRGCN(5, 4, 3, None))
    for x, (index, weights) in zip(X, GRAPHS, strict=True):
        types = (weights > weights.mean() / 2).long() + (weights > 1.5 * weights.mean())
        assert types.unique().tolist() == [0, 1, 2]
        state = plain(x, index, types, *state)
    torch.testing.assert_close(run(adapter), state[0])


@pytest.mark.parametrize("name", CELL_NAMES)
def test_a_forecaster_takes_it_on_graphs_that_are_small_and_grow(name):
    model, state = pf.LinkForecaster(3, cell=name), None
    for nodes in (5, 9, 20):
        snapshot = random_signal(nodes=nodes, density=0.5)[0]
        logits, state = model(snapshot, torch.triu_indices(nodes, nodes, 1), state)
    assert logits.isfinite().all() and state.detach().hidden[0].shape == (20, 16)


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        (partial(temporal.EvolveGCNO, cached=False), "EvolveGCNO is not built from"),
        (temporal.AGCRN, "AGCRN is not built from"),
        (temporal.TGCN2, "TGCN2 is not built from"),
        (temporal.BatchedDCRNN, "BatchedDCRNN is not called with"),
        (GCNConv, "GCNConv is not called with"),
        (lambda a, b: "TGCN", "makes no torch module"),
    ],
)
def test_another_interface_is_refused_with_a_wrapper_to_copy(cell, fault):
    with pytest.raises(ValueError, match=f"(?s){fault}.*class Wrapped"):
        pf.LinkForecaster(3, cell=cell)


@pytest.mark.parametrize("name", CELL_NAMES)
def test_a_reset_forecaster_keeps_nothing_and_ranks_as_a_new_one(name):
    model, pairs = pf.LinkForecaster(3, cell=name), torch.triu_indices(12, 12, 1)
    new = model(SIGNAL[0], pairs)[0]
    for parameter in model.parameters():
        parameter.data.fill_(torch.nan)
    model.reset_parameters()
    assert all(parameter.isfinite().all() for parameter in model.parameters())
    assert model(SIGNAL[0], pairs)[0].equal(new)


def test_a_forecaster_scores_many_pairs_in_parts(monkeypatch):
    model, pairs = pf.LinkForecaster(3), torch.triu_indices(12, 12, 1)
    for parameter in model.parameters():
        parameter.data.normal_()
    whole = model(SIGNAL[0], pairs)[0]
    monkeypatch.setattr("proxfuse_pyg.nn._forecaster.PAIRS_AT_ONCE", 7)
    torch.testing.assert_close(model(SIGNAL[0], pairs)[0], whole)
