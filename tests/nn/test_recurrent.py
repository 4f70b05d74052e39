"""Values and gradients through the real PyGT. The table in docs/pygt.md says what is tested."""

import inspect

import numpy as np
import pytest
import torch
from torch_geometric.utils import dense_to_sparse

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from tests.helpers import random_counts, random_signal

N, F = 9, 4
SNAPSHOT = random_signal(absent=0, density=0.5)[0]
PASSING = {
    "TGCN": ((F, 3), (N, F)),
    "TGCN2": ((F, 3, 2), (2, N, F)),
    "A3TGCN": ((F, 3, 2), (N, F, 2)),
    "A3TGCN2": ((F, 3, 2, 2), (2, N, F, 2)),
    "GConvGRU": ((F, 3, 2), (N, F)),
    "GConvLSTM": ((F, 3, 2), (N, F)),
    "GCLSTM": ((F, 3, 2), (N, F)),
    "DCRNN": ((F, 3, 2), (N, F)),
    "BatchedDCRNN": ((F, 3, 2), (2, 2, N, F)),
    "DyGrEncoder": ((F, 1, "mean", 3, 1), (N, F)),
    "EvolveGCNH": ((N, F), (N, F)),
    "EvolveGCNO": ((F,), (N, F)),
    "MPNNLSTM": ((F, 3, N, 1, 0.0), (N, F)),
}


def gradient(name, arguments, shape):
    torch.manual_seed(0)
    layer, model = pf.ProxFuse(3), getattr(temporal, name)(*arguments)
    snapshot = layer(SNAPSHOT)
    state = {"H": torch.randn(N, 3)} if name == "GCLSTM" else {}  # It convolves only its state.
    out = model(torch.randn(shape), snapshot.edge_index, snapshot.edge_attr, **state)
    out = out[0] if isinstance(out, tuple) else out
    (out * torch.randn_like(out)).sum().backward()
    return torch.cat(
        [(torch.zeros(1) if p.grad is None else p.grad).flatten() for p in layer.parameters()]
    )


@pytest.mark.parametrize("name", PASSING)
def test_a_gradient_reaches_every_weight(name):
    found = gradient(name, *PASSING[name])
    assert found.isfinite().all()
    assert (found.abs() > 1e-7).all()


@pytest.mark.parametrize("name", PASSING)
def test_values_equal_those_on_a_graph_that_pyg_made(name):
    raw, _ = random_counts(absent=0, density=0.3)
    one_way = pf.MultiplexSignal.from_dense(np.triu(raw))
    ours = pf.ProxFuse(3, [1, 2])(one_way[0])
    dense = torch.einsum("hij,h->ij", torch.tensor(raw[0]).float(), torch.tensor([1.0, 2, 4]))
    found = []
    for graph in [(ours.edge_index, ours.edge_attr), dense_to_sparse(dense)]:
        torch.manual_seed(0)
        arguments, shape = PASSING[name]
        state = {"H": torch.randn(N, 3)} if name == "GCLSTM" else {}
        found.append(getattr(temporal, name)(*arguments)(torch.randn(shape), *graph, **state))
    torch.testing.assert_close(*found, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("name", ["GConvGRU", "GConvLSTM", "GCLSTM", "DCRNN", "BatchedDCRNN"])
def test_with_k_1_the_graph_is_ignored(name):
    assert not gradient(name, (F, 3, 1), PASSING[name][1]).any()


@pytest.mark.parametrize(
    ("name", "options"), [("TGCN", {"cached": True}), ("BatchedDCRNN", {}), ("EvolveGCNO", {})]
)
def test_layers_that_keep_a_graph_fail_on_the_second_step(name, options):
    arguments, shape = PASSING[name]
    layer, model = pf.ProxFuse(3), getattr(temporal, name)(*arguments, **options)

    def step():
        model(torch.randn(shape), SNAPSHOT.edge_index, layer(SNAPSHOT.edge_attr)).sum().backward()

    step()
    with pytest.raises(RuntimeError, match="second time"):
        step()


def test_batched_dcrnn_follows_weights_that_change():
    arguments, shape = PASSING["BatchedDCRNN"]
    layer, model = pf.ProxFuse(3), temporal.BatchedDCRNN(*arguments)
    x, optimizer = torch.randn(shape), torch.optim.SGD(layer.parameters(), lr=1)
    outputs = []
    for _ in range(2):
        optimizer.zero_grad()
        outputs.append(model(x, SNAPSHOT.edge_index, layer(SNAPSHOT.edge_attr)))
        outputs[-1].sum().backward()
        optimizer.step()
    assert not torch.equal(*outputs)


def test_the_other_recurrent_layers_take_no_weights():
    import torch_geometric_temporal.nn.recurrent as recurrent

    others = {name for name, _ in inspect.getmembers(recurrent, inspect.isclass)} - set(PASSING)
    assert others == {"LRGCN", "AGCRN"}
    for name in others:
        assert "edge_weight" not in inspect.signature(getattr(temporal, name).forward).parameters
