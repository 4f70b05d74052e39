"""PyGT's attention models. The table in docs/pygt.md says what is tested."""

import inspect

import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from tests.helpers import random_signal

N, F = 9, 4
SNAPSHOT = random_signal(absent=0, density=0.5)[0]
CALLS = {
    "STConv": lambda *graph: temporal.STConv(N, F, 16, 8, 2, 2)(torch.randn(2, 4, N, F), *graph),
    "ChebConvAttention": lambda index, weights: temporal.ChebConvAttention(F, 3, 2, "sym")(
        torch.randn(2, N, F), index, torch.rand(2, N, N), weights
    ),
    "DNNTSP": lambda *graph: temporal.DNNTSP(N, F, 2)(torch.randn(N, F), *graph),
    "MTGNN": lambda index, weights: temporal.MixProp(F, 3, 2, 0, 0.1)(
        torch.randn(2, F, N, 5), torch.zeros(N, N).index_put(tuple(index), weights)
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_gradient_reaches_every_weight(name):
    torch.manual_seed(0)
    layer = pf.ProxFuse(3)
    out = CALLS[name](SNAPSHOT.edge_index, layer(SNAPSHOT.edge_attr))
    (out * torch.randn_like(out)).sum().backward()
    assert all((parameter.grad.abs() > 1e-7).all() for parameter in layer.parameters())


@pytest.mark.parametrize("name", ["ASTGCN", "MSTGCN", "GMAN", "AAGCN"])
def test_the_others_take_no_weights(name):
    model = getattr(temporal, name)
    arguments = {*inspect.signature(model.forward).parameters, *inspect.signature(model).parameters}
    assert not [argument for argument in arguments if "weight" in argument]
