"""Layers and losses under torch.compile, autocast and DistributedDataParallel."""

import copy

import pytest
import torch
from torch import distributed
from torch.nn.parallel import DistributedDataParallel

import proxfuse_pyg as pf
from tests.helpers import random_counts, random_signal, tolerates

LOSSES = [pf.ConsistencyLoss(reg=0.5), pf.ReliabilityLoss(reg=0.5)]


def gradient(layer):
    return torch.cat([parameter.grad.flatten() for parameter in layer.parameters()])


@pytest.mark.slow
@pytest.mark.parametrize("loss", LOSSES)
def test_a_compiled_layer_keeps_its_penalty(loss):
    layer, signal = pf.ProxFuse(3, [1, 2], 0.5), random_signal()
    compiled = torch.compile(copy.deepcopy(layer), backend="aot_eager")
    values = [loss(module, signal) for module in (layer, compiled)]
    sum(values).backward()
    torch.testing.assert_close(*values)
    torch.testing.assert_close(gradient(compiled), gradient(layer))


@tolerates("flat", "no_gain", "resamples are too few")
@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
def test_autocast_changes_nothing(dtype):
    layer, signal = pf.ProxFuse(3, [1, 2], 0.5), random_signal(nodes=14)

    def everything():
        result = pf.fit(signal)
        return [
            layer(torch.tensor([[76_001.0, 0, 0]])).item(),
            *(loss(layer, signal[:]).item() for loss in LOSSES),
            *result.level_weights,
            *pf.weight_intervals(signal, result, resamples=3).high,
            *layer.fuse(signal).edge_weights[0],
        ]

    with torch.autocast("cpu", dtype):
        found = everything()
    assert found == everything() and found[0] == 76_001


@tolerates("flat", "no_gain", "starts_disagree")
@pytest.mark.parametrize(
    "options", [{}, {"objective": "reliability"}, {"solver": "adam", "epochs": 5}]
)
def test_fitting_in_inference_mode(options):
    with torch.inference_mode():
        found = pf.fit(random_signal(), **options).level_weights
    assert found.tolist() == pf.fit(random_signal(), **options).level_weights.tolist()


def jobs():
    """Each makes a layer, and gives its loss on a signal."""
    yield lambda: pf.ProxFuse(3), lambda layer, signal: layer(signal[0]).edge_attr.mean()
    yield lambda: pf.SoftmaxFusion(3), lambda layer, signal: layer(signal[0].edge_attr).mean()
    for loss in LOSSES:
        yield lambda: pf.ProxFuse(3), loss
    yield pf.EdgeMemory, lambda memory, signal: remember(memory, signal[:1])
    yield pf.EdgeMemory, remember


def remember(memory, signal):
    state = None
    for snapshot in pf.EqualFusion(3).fuse(signal):
        snapshot, state = memory(snapshot, state)
    return snapshot.edge_attr.mean()


def without_repeats(rank):
    return pf.MultiplexSignal.from_dense(random_counts(rank)[0])


def train(layer, loss):
    optimizer = torch.optim.SGD(layer.parameters(), lr=0.5)
    for _ in range(3):
        optimizer.zero_grad()
        loss(layer).backward()
        optimizer.step()
    return torch.cat([parameter.detach().flatten() for parameter in layer.parameters()])


def worker(rank, folder):
    store = (folder / "store").as_uri()
    distributed.init_process_group("gloo", store, world_size=2, rank=rank)
    found = [
        train(DistributedDataParallel(make()), lambda m, loss=loss: loss(m, without_repeats(rank)))
        for make, loss in jobs()
    ]
    torch.save(found, folder / f"{rank}.pt")
    distributed.destroy_process_group()


@pytest.mark.slow
def test_two_processes_train_as_one(tmp_path, monkeypatch):
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo")
    torch.multiprocessing.spawn(worker, (tmp_path,), nprocs=2)
    expected = [
        train(make(), lambda m, loss=loss: sum(loss(m, without_repeats(r)) for r in (0, 1)) / 2)
        for make, loss in jobs()
    ]
    for rank in (0, 1):
        torch.testing.assert_close(torch.load(tmp_path / f"{rank}.pt"), expected)
