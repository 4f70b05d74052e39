import copy

import numpy as np
import pytest
import torch
from torch_geometric.data import Batch
from torch_geometric.nn import GCNConv, Sequential
from torch_geometric.transforms import Compose

import proxfuse_pyg as pf
from tests import reference
from tests.helpers import FIXTURES, random_counts, random_signal

SIGNAL = random_signal()
LAYERS = [
    pf.ProxFuse,
    pf.UnlearnedFusion,
    pf.EqualFusion,
    pf.BinaryFusion,
    pf.LogFusion,
    pf.SoftmaxFusion,
    pf.MLPFusion,
]


def test_fusion_follows_the_equation():
    raw, repeats = map(torch.from_numpy, random_counts())
    expected = reference.fused(raw, repeats, torch.tensor([0.5, 2.0]).double(), 0.25)
    layer = pf.ProxFuse(3, [0.5, 2], 0.25)
    np.testing.assert_allclose(layer.fuse(SIGNAL).to_dense(), expected, rtol=1e-6)
    assert sum(p.numel() for p in layer.parameters()) == 3
    assert not list(layer.buffers())


def test_baselines_follow_their_definitions():
    counts = torch.tensor([[[2.0, 1], [3, 0]], [[0, 0], [0, 0]]])
    expected = {
        pf.UnlearnedFusion: 5.4,
        pf.EqualFusion: 6,
        pf.BinaryFusion: 1,
        pf.LogFusion: np.log(7),
        pf.SoftmaxFusion: 2.75,
    }
    for layer, weight in expected.items():
        assert layer(2)(counts).tolist() == pytest.approx([weight, 0])


@pytest.mark.parametrize("make", LAYERS)
def test_snapshots_batches_and_state_dicts(make):
    layer, snapshots = make(3), list(SIGNAL)
    batch = layer(Batch.from_data_list(snapshots))
    for snapshot, part in zip(snapshots, batch.to_data_list(), strict=True):
        torch.testing.assert_close(layer(snapshot).edge_attr, part.edge_attr)
        assert snapshot.edge_attr.dim() == 3
    counts = snapshots[0].edge_attr
    torch.testing.assert_close(layer(counts[:, :, 0]), layer(counts * torch.tensor([1, 0])))
    assert layer(counts[:0]).shape == (0,)
    other = make(3)
    other.load_state_dict(layer.state_dict())
    assert torch.equal(other(counts), layer(counts))
    with pytest.raises(ValueError, match=r"\[E, 3, 2\].*got \[1, 4\]"):
        layer(torch.ones(1, 4))


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32, torch.float64])
def test_dtypes(dtype):
    layer, counts = pf.ProxFuse(2, 1.0, 0.5).to(dtype), torch.tensor([[[3, 2], [1, 0]]])
    for values in (counts, counts.to(dtype)):
        assert layer(values).dtype == dtype
        assert layer(values).item() == pytest.approx(6, rel=0.01)
    assert layer.fuse(pf.MultiplexSignal([[[0], [1]]], [counts])).edge_weights[0][
        0
    ] == pytest.approx(6, rel=0.01)


def test_another_device():
    layer = pf.ProxFuse(3).to("meta")
    assert layer(SIGNAL[0].to("meta")).edge_attr.is_meta
    assert pf.ReliabilityLoss()(layer, SIGNAL).is_meta
    assert pf.ConsistencyLoss(solver="dense")(layer, SIGNAL).is_meta


@pytest.mark.parametrize("repeat_weight", [0, 1])
def test_weights_on_their_bounds_survive(repeat_weight):
    layer = pf.ProxFuse(3, [0, 1e5], repeat_weight)
    assert layer.increments.tolist() == pytest.approx([0, 1e5], abs=1e-6)
    assert layer.repeat_weight.item() == pytest.approx(repeat_weight, abs=1e-6)
    pf.ConsistencyLoss()(layer, SIGNAL).backward()
    assert all(p.isfinite().all() and p.grad.isfinite().all() for p in layer.parameters())


@pytest.mark.parametrize("arguments", [(0,), (3, [1]), (2, -1), (2, np.nan), (2, 0.1, 1.5)])
def test_bad_weights(arguments):
    with pytest.raises(ValueError, match="got"):
        pf.ProxFuse(*arguments)


def test_reset_parameters():
    layer = pf.ProxFuse(3, [1, 2], 0.3)
    layer.load_state_dict(pf.ProxFuse(3).state_dict())
    layer.reset_parameters()
    assert layer.level_weights.tolist() == pytest.approx([1, 2, 4])


def test_version_1_state_dicts_still_load():
    stored = torch.load(FIXTURES / "state_dicts_v1.pt", weights_only=True)
    released = [make for make in LAYERS if make is not pf.LogFusion]  # It stores nothing.
    assert set(stored["states"]) == {make.__name__ for make in released}
    for make in released:
        layer = make(3)
        layer.load_state_dict(stored["states"][make.__name__])
        torch.testing.assert_close(layer(stored["input"]), stored["outputs"][make.__name__])
        assert layer.state_dict()._metadata[""]["version"] == 1


@pytest.mark.parametrize("frozen", [False, True])
def test_in_sequential(frozen):
    layer, snapshot = pf.ProxFuse(3).requires_grad_(not frozen), SIGNAL[0]
    model = Sequential(
        "x, edge_index, edge_attr",
        [(layer, "edge_attr -> weight"), (GCNConv(9, 2), "x, edge_index, weight -> x")],
    )
    model(torch.eye(9), snapshot.edge_index, snapshot.edge_attr).square().sum().backward()
    assert all(p.grad is None if frozen else p.grad.all() for p in layer.parameters())


@pytest.mark.slow
def test_compiled_as_one_graph():
    layer, snapshot = pf.ProxFuse(3, [1, 2], 0.5), SIGNAL[0]
    twin = copy.deepcopy(layer)
    compiled = torch.compile(twin, fullgraph=True, backend="aot_eager")
    for module in (layer, compiled):
        module(snapshot.edge_attr).square().sum().backward()
    torch.testing.assert_close(twin.increment_logits.grad, layer.increment_logits.grad)
    on_data = torch.compile(twin, backend="aot_eager")(snapshot)
    torch.testing.assert_close(on_data.edge_attr, layer(snapshot).edge_attr)


def test_the_transform_and_a_lazy_fusion_keep_the_weights_they_were_given():
    layer = pf.ProxFuse(2, 1.0, 0.5)
    lazy = pf.SyntheticDatasetLoader([1], 0.5, 20, lazy=True).get_dataset()
    transform, fused, expected = Compose([pf.FuseLevels(layer)]), layer.fuse(lazy), layer(lazy[1])
    layer.load_state_dict(pf.ProxFuse(2).state_dict())
    for snapshot in (transform(lazy[1]), fused[1]):
        assert not snapshot.edge_attr.requires_grad
        torch.testing.assert_close(snapshot.edge_attr, expected.edge_attr)


@pytest.mark.parametrize("optimizer", [torch.optim.Adam, torch.optim.SGD])
def test_a_layer_on_its_bounds_can_be_fine_tuned(optimizer):
    stuck, counts = pf.ProxFuse(3, [0, 2], 1).requires_grad_(False), SIGNAL[0].edge_attr
    before, target = stuck(counts), pf.ProxFuse(3, [1, 2], 0.5)(counts).detach()
    layer = stuck.for_fine_tuning()
    steps = optimizer(layer.parameters(), lr=0.05)
    for _ in range(600):
        steps.zero_grad()
        (layer(counts) - target).square().mean().backward()
        steps.step()
    assert [*layer.increments.tolist(), layer.repeat_weight.item()] == pytest.approx(
        [1, 2, 0.5], abs=0.05
    )
    assert torch.equal(stuck(counts), before)


def test_a_list_is_fused_on_its_own_device():
    layer = pf.ProxFuse(3)
    fused = layer.fuse([snapshot.to("meta") for snapshot in SIGNAL])
    assert all(snapshot.edge_attr.is_meta for snapshot in fused)
    assert not layer.repeat_logit.is_meta
    assert layer.to("meta").fuse([SIGNAL[0].to("meta")])[0].edge_attr.is_meta


def test_a_layer_for_fine_tuning_resets_to_where_it_can_learn():
    layer = pf.ProxFuse(3, [0, 2], 1).for_fine_tuning()
    layer.load_state_dict(pf.ProxFuse(3).state_dict())
    layer.reset_parameters()
    assert [*layer.increments.tolist(), layer.repeat_weight.item()] == pytest.approx([0.1, 2, 0.9])
