"""What PyG's users pass every day gives right values, or a word from us."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest
import torch
from torch_geometric.data import Data
from torch_geometric.transforms import RandomLinkSplit

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.periods import Timeline
from tests.helpers import FIXTURES, FOCAL, random_signal
from tests.nn.test_memory import FUSED, run

SIGNAL = random_signal(density=0.1)


@pytest.mark.filterwarnings("error::UserWarning")
def test_labels_stay_with_their_own_index():
    torch.manual_seed(0)
    graph = random_signal(nodes=20)[0]
    graph.edge_index, graph.edge_attr = (
        graph.edge_index.flip(1),
        graph.edge_attr[:, 0, 0].flip(0) + 1,
    )
    train = RandomLinkSplit(is_undirected=True)(graph)[0]
    assert len(train.edge_label) == train.num_edges
    signal = pf.MultiplexSignal.from_data([train])
    memory = pf.EdgeMemory()
    for found in (
        signal[0],
        pf.EqualFusion(1).fuse(signal)[0],
        memory.remember(signal)[0],
        memory(train)[0],
    ):
        assert found.edge_label.equal(train.edge_label)
        assert found.edge_label_index.equal(train.edge_label_index)


def test_pairs_of_any_integer_type_and_a_node_with_itself():
    model, pairs = pf.LinkForecaster(3, cell=None), torch.triu_indices(9, 9)
    logits = model(SIGNAL[0], pairs)[0]
    assert model(SIGNAL[0], pairs.int())[0].equal(logits)
    assert logits[pairs[0] == pairs[1]].max() < logits[pairs[0] != pairs[1]].min()
    for bad in (pairs + 1, pairs - 1, pairs.T, pairs.float()):
        with pytest.raises(ValueError, match="pairs must"):
            model(SIGNAL[0], bad)


def test_a_snapshot_without_weights():
    model, pairs = pf.LinkForecaster(1, cell=None), torch.triu_indices(9, 9, 1)
    bare = Data(edge_index=SIGNAL[0].edge_index, num_nodes=9)
    ones = Data(edge_index=bare.edge_index, edge_attr=torch.ones(bare.num_edges), num_nodes=9)
    assert model(bare, pairs)[0].equal(model(ones, pairs)[0]) and bare.edge_attr is None


def test_negative_attributes_are_named():
    snapshot = SIGNAL[0]
    snapshot.edge_attr = snapshot.edge_attr - snapshot.edge_attr.mean()
    for layer in (pf.ProxFuse(3), pf.EqualFusion(3)):
        with pytest.raises(ValueError, match="not negative.*without centring"):
            layer(snapshot)


@pytest.mark.parametrize(
    "periods",
    [
        [202011, 202012, 202101, 202103],
        ["202011", "202012", "202101", "202103"],
        [202151, 202152, 202201, 202203],
        ["2021-W51", "2021-W52", "2022-W01", "2022-W03"],
        [20201230, 20201231, 20210101, 20210103],
        [200000, 200100, 200200, 200400],
    ],
)
def test_periods_written_as_codes(periods):
    assert Timeline.of_labels(periods).elapsed().tolist() == [1, 1, 1, 2]


def test_a_prefix_is_remembered_as_it_is_within_the_whole():
    signal = pf.MultiplexSignal(
        FUSED.edge_indices, FUSED.edge_weights, periods=[0, 4, 8, 9, 10, 11]
    )
    whole = pf.EdgeMemory().remember(signal).to_dense()
    for size in range(1, 6):
        assert np.array_equal(pf.EdgeMemory().remember(signal[:size]).to_dense(), whole[:size])


@pytest.mark.filterwarnings("ignore:y has an entry")
def test_remember_keeps_direction_and_each_edges_target():
    indices = [np.array([[1, 0, 2], [0, 1, 2]]), np.array([[3], [0]])]
    weights, targets = (
        [np.array([1.0, 5, 2]), np.array([2.0])],
        [np.array([10, 1, 22]), np.array([30])],
    )
    directed = temporal.DynamicGraphTemporalSignal(indices, weights, [np.ones((4, 1))] * 2, targets)
    memory = pf.EdgeMemory()
    wanted = run(memory, [directed[0], directed[1]])[1]
    for signal in (directed, [directed[0], directed[1]]):
        found = memory.remember(signal)
        assert type(found) is type(signal) and found[1].edge_index.equal(wanted.edge_index)
        torch.testing.assert_close(found[1].edge_attr, wanted.edge_attr)
        assert found[0].y.tolist() == [1, 10, 22] and found[1].y.nan_to_num(-1).tolist() == [
            -1,
            -1,
            -1,
            30,
        ]
    ours = pf.MultiplexSignal([[[0], [1]], [[1], [2]]], None, targets=[[7.0], [8.0]])
    assert memory.remember(ours)[1].y.nan_to_num(-1).tolist() == [-1, -1, 8, 8]
    assert isinstance(memory.remember(FUSED.to_pygt()), pf.MultiplexSignal)


def test_presence_lasts_as_long_as_the_decay():
    apart, met = (
        Data(edge_index=torch.tensor(e), num_nodes=4) for e in ([[0, 2], [1, 3]], [[0], [2]])
    )
    with torch.no_grad():
        found = run(pf.EdgeMemory(0.999), [apart] * 700 + [met])[-1]
    assert found.edge_attr[1] == pytest.approx(np.log(2) / ((1 - 0.999**701) / 0.001 + 0.5), 1e-3)


@pytest.mark.slow
def test_a_saved_state_opens_with_torchs_defaults(tmp_path):
    state = pf.LinkForecaster(3, cell=None)(SIGNAL[0], torch.tensor([[0], [1]]))[1]
    torch.save(state.detach(), tmp_path / "state.pt")
    code = "import torch, proxfuse_pyg; torch.load('state.pt', weights_only=True).detach()"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_stored_forecaster_and_its_state_give_what_they_gave():
    content = gzip.decompress((FIXTURES / "pickles_v2.pt.gz").read_bytes())
    stored, signal = (
        torch.load(io.BytesIO(content), weights_only=False),
        pf.read_focal(FOCAL, ignore="unknown"),
    )
    pairs = torch.triu_indices(signal.num_nodes, signal.num_nodes, 1)
    torch.testing.assert_close(stored["forecaster"](signal[0], pairs)[0], stored["logits"][0])
    torch.testing.assert_close(
        stored["forecaster"](signal[-1], pairs, stored["state"])[0], stored["logits"][-1]
    )


@pytest.mark.parametrize("make", [pf.ProxFuse, pf.BinaryFusion, pf.MLPFusion])
def test_what_is_no_count_is_refused_under_vmap_too(make):
    layer, good = make(2), torch.rand(4, 5, 2)
    torch.testing.assert_close(torch.vmap(layer)(good), torch.stack([layer(x) for x in good]))
    slope = torch.func.grad(lambda x: (layer(x) * x[:, 0]).sum())
    torch.testing.assert_close(torch.vmap(slope)(good)[1], slope(good[1]))
    for value in (-1.0, torch.nan, torch.inf):
        bad = torch.tensor([[value, 3.0]])
        for call, given in [(layer, bad), (torch.vmap(torch.vmap(layer)), bad[None, None])]:
            with pytest.raises(ValueError, match=f"finite and not negative; got {value:g}"):
                call(given)
