import copy

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch_geometric.data import Batch, Data
from torch_geometric.utils import to_dense_adj

import proxfuse_pyg as pf
from proxfuse_pyg.nn import _sparse
from tests import reference
from tests.helpers import FIXTURES, random_counts, random_signal

FUSED = pf.ProxFuse(3, [1, 2], 0.5).fuse(random_signal(periods=6, density=0.1))


def run(memory, snapshots, gaps=None):
    state, found = None, []
    for t, snapshot in enumerate(snapshots):
        remembered, state = memory(snapshot, state, 1 if gaps is None else gaps[t])
        found.append(remembered)
    return found


def dense(data):
    index, size = data.edge_index, data.num_nodes
    return data.edge_attr.new_zeros(size, size).index_put((index[0], index[1]), data.edge_attr)


@pytest.mark.slow
@given(st.integers(0, 10**6), st.sampled_from([3, 20]), st.sampled_from([0.01, 0.1]), st.booleans())
def test_values_and_gradients_equal_the_reference(seed, periods, density, uneven):
    counts = random_counts(seed, periods, density=density, absent=0.3)
    gaps = np.random.default_rng(seed).uniform(0, 3, periods).tolist() if uneven else [1] * periods
    layer, memory = (
        pf.ProxFuse(3, [0.41, 1.73], 0.29).double(),
        pf.EdgeMemory(0.8, forget_below=0).double(),
    )
    snapshots = map(layer, pf.MultiplexSignal.from_dense(*counts))
    found = torch.stack(list(map(dense, run(memory, snapshots, gaps))))
    fused = reference.fused(*map(torch.tensor, counts), layer.increments, layer.repeat_weight)
    expected = reference.remembered(fused, memory.decay, gaps)
    torch.testing.assert_close(found, expected)
    probe, parameters = torch.rand_like(found), [*layer.parameters(), memory.decay_logit]
    ours, theirs = (
        torch.autograd.grad((x * probe).sum(), parameters, materialize_grads=True)
        for x in (found, expected)
    )
    torch.testing.assert_close(ours, theirs)


def test_an_absence_is_not_avoidance():
    met, apart, away = [[0, 2], [1, 3]], [[0, 1], [2, 3]], [[2], [3]]
    memory = pf.EdgeMemory(0.9)
    weights = [
        memory.remember(pf.MultiplexSignal([met, then], None)).to_dense()[1, 0, 1]
        for then in (away, apart)
    ]
    assert weights == pytest.approx([0.9 * np.log(2) / 1.4, 0.9 * np.log(2) / 2.4])
    watched = pf.MultiplexSignal([met, away], None, present=[np.ones(4, dtype=bool)] * 2)
    assert memory.remember(watched).to_dense()[1, 0, 1] == pytest.approx(weights[1])


@pytest.mark.parametrize(
    "periods",
    [
        [2001, 2002, 2003, 2006, 2007, 2008],
        ["2000-11", "2000-12", "2001-01", "2001-04", "2001-05", "2001-06"],
        ["2000Q3", "2000Q4", "2001Q1", "2001Q4", "2002Q1", "2002Q2"],
        pd.to_datetime([1, 2, 3, 6, 7, 8], unit="D"),
        [f"2001-06-0{day}" for day in (1, 2, 3, 6, 7, 8)],
    ],
)
def test_remember_takes_the_spacing_from_the_labels(periods):
    memory, x = pf.EdgeMemory(), np.ones((6, 9, 2))
    signal = pf.MultiplexSignal(FUSED.edge_indices, FUSED.edge_weights, x, periods=periods)
    found = memory.remember(signal)
    expected = reference.remembered(
        torch.tensor(FUSED.to_dense()), memory.decay.item(), [1, 1, 1, 3, 1, 1]
    )
    np.testing.assert_allclose(found.to_dense(), expected, rtol=1e-5)
    assert found.periods == signal.periods and found[5].x.shape == (9, 2)
    assert np.array_equal(memory.remember(FUSED, [1, 2, 3, 6, 7, 8]).to_dense(), found.to_dense())


def test_the_state_stays_bounded_and_the_values_close():
    rng, memory, exact = (
        np.random.default_rng(0),
        pf.EdgeMemory(0.6),
        pf.EdgeMemory(0.6, forget_below=0),
    )
    state = whole = None
    with torch.no_grad():
        for _ in range(150):
            snapshot = Data(edge_index=torch.tensor(rng.integers(0, 60, (2, 20))), num_nodes=60)
            (found, state), (expected, whole) = memory(snapshot, state), exact(snapshot, whole)
    assert len(state.keys) <= 20 * 14 < len(whole.keys) / 5 and state.presence.bits.shape[1] <= 4
    torch.testing.assert_close(dense(found), dense(expected), atol=2e-3, rtol=0)
    assert memory.half_life == pytest.approx(np.log(0.5) / np.log(0.6))


def test_each_graph_of_a_batch_is_remembered_as_if_alone():
    other = pf.EqualFusion(3).fuse(random_signal(1, periods=6, nodes=12))
    memory = pf.EdgeMemory()
    together = run(
        memory, [Batch.from_data_list(list(pair)) for pair in zip(FUSED, other, strict=True)]
    )
    for part, signal in zip(together[-1].to_data_list(), (FUSED, other), strict=True):
        torch.testing.assert_close(dense(part), dense(run(memory, signal)[-1]))
    with pytest.raises(ValueError, match="batch differs"):
        run(
            memory,
            [Batch.from_data_list(pair) for pair in ([FUSED[0], other[0]], [other[1], FUSED[1]])],
        )


def test_it_holds_no_data():
    memory = pf.EdgeMemory()
    _, state = memory(FUSED[0])
    before = copy.deepcopy(state.detach())
    for _ in range(2):
        memory(FUSED[1], state.detach())[0].edge_attr.sum().backward()
    torch.testing.assert_close(state[:4], before[:4])
    assert list(memory.state_dict()) == ["decay_logit"] and memory.decay_logit.grad != 0


def test_any_order_duplicates_zeros_and_changing_sizes():
    messy = Data(
        edge_index=torch.tensor([[3, 0, 3, 1], [0, 1, 0, 2]]),
        edge_weight=torch.tensor([1, 2, 1, 0]),
        num_nodes=4,
    )
    small, empty = (
        Data(edge_index=torch.tensor([[1], [0]]), num_nodes=2),
        Data(edge_index=torch.empty(2, 0).long(), num_nodes=6),
    )
    first, second, third = run(pf.EdgeMemory(), [messy, small, empty])
    assert first.edge_index.T.tolist() == [[0, 1], [3, 0]]
    assert first.edge_weight.tolist() == pytest.approx([np.log(2) / 1.5] * 2)
    assert second.edge_index.T.tolist() == [[0, 1], [1, 0]]
    assert third.edge_index.T.tolist() == [[0, 1], [1, 0], [3, 0]]


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float64])
def test_dtypes_and_autocast(dtype):
    expected = run(pf.EdgeMemory(), FUSED)[-1].edge_attr
    snapshots = [s.apply(lambda x: x.to(dtype), "edge_attr") for s in FUSED]
    found = run(pf.EdgeMemory().to(dtype), snapshots)[-1].edge_attr
    assert found.dtype == dtype and found.tolist() == pytest.approx(expected.tolist(), rel=0.03)
    with torch.autocast("cpu", torch.bfloat16):
        assert torch.equal(run(pf.EdgeMemory(), FUSED)[-1].edge_attr, expected)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_compiled():
    modules = pf.EdgeMemory(), pf.EdgeMemory()
    found = [
        run(m, FUSED[:3])[-1].edge_attr
        for m in (modules[0], torch.compile(modules[1], backend="aot_eager"))
    ]
    sum(map(torch.sum, found)).backward()
    torch.testing.assert_close(*found)
    torch.testing.assert_close(*(module.decay_logit.grad for module in modules))


def test_bad_input_is_named():
    memory, edge = pf.EdgeMemory(), torch.tensor([[0], [1]])
    with pytest.raises(ValueError, match="Fuse the levels first"):
        memory(random_signal()[0])
    with pytest.raises(TypeError, match="use remember"):
        memory(FUSED)
    with pytest.raises(ValueError, match="not negative"):
        memory(Data(edge_index=edge, edge_attr=torch.tensor([-1.0]), num_nodes=2))
    with pytest.raises(ValueError, match="elapsed"):
        memory.remember(FUSED, [0, 1, 2, 3, 5, 4])
    with pytest.warns(UserWarning, match="edge_label has an entry for each observed edge"):
        memory(FUSED[0].update({"edge_label": FUSED[0].edge_attr}))


def test_version_1_state_dicts_still_load():
    stored = torch.load(FIXTURES / "memory_state_dicts_v1.pt", weights_only=True)
    model, memory, fixed = (
        pf.LinkForecaster(3, hidden_channels=2),
        pf.EdgeMemory(),
        pf.FixedFusion([1, 1]),
    )
    for module in (model, memory, fixed):
        module.load_state_dict(stored[type(module).__name__])
        assert module.state_dict()._metadata[""]["version"] == 1
    assert (memory.half_life, fixed.level_weights.tolist()) == (pytest.approx(1), [2, 5])
    state = None
    for snapshot in random_signal():
        logits, state = model(snapshot, torch.triu_indices(9, 9, 1), state)
    torch.testing.assert_close(logits, stored["logits"], atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("dense_nodes", [0, 100])
def test_row_cosines(dense_nodes, monkeypatch):
    monkeypatch.setattr(_sparse, "_DENSE_NODES", dense_nodes)
    snapshot, (a, b) = FUSED[0], torch.triu_indices(9, 9, 1)
    keys, values = _sparse.as_keys(snapshot.edge_index, snapshot.edge_attr.requires_grad_())
    found = _sparse.row_cosines(keys, values, a, b, 9)
    expected = reference.cosines(to_dense_adj(snapshot.edge_index, None, values, 9)[0])[a, b]
    torch.testing.assert_close(found, expected)
    torch.testing.assert_close(*(torch.autograd.grad(x.sum(), values) for x in (found, expected)))
