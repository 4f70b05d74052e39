"""What a snapshot looks like to PyG: its order, its number of nodes, its dtypes."""

import pickle

import joblib
import numpy as np
import pytest
import torch
from torch_geometric.loader import DataLoader

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from tests.helpers import FOCAL, level_totals, random_signal, tolerates

PATH = np.array([[0, 1, 2], [1, 2, 3]])


def is_sorted(snapshot):
    return snapshot.edge_index.T.tolist() == sorted(snapshot.edge_index.T.tolist())


@tolerates("may stand for nobody")
def test_every_source_gives_sorted_edges():
    read, shuffled = pf.read_focal(FOCAL), np.array([[2, 0, 1, 1], [1, 1, 2, 0]])
    signals = [read, pf.ProxFuse(10).fuse(read), read.to_pygt(), random_signal()]
    signals += [pf.SyntheticDatasetLoader([1], 0, 9, 2, lazy=True).get_dataset()]
    signals += [pf.MultiplexSignal([index], [None]) for index in (shuffled, PATH[:, ::-1])]
    assert all(is_sorted(snapshot) for signal in signals for snapshot in signal)


@pytest.mark.parametrize("lazy", [False, True])
def test_arrays_along_the_edges_follow_them(lazy, tmp_path):
    index = np.array([[4, 0, 2, 1], [3, 1, 0, 4]])
    codes, per_node = index.sum(axis=0), np.arange(5)
    signal = pf.MultiplexSignal([index], [[[1], [2], [0], [9]]], targets=[codes], rank=[per_node])
    signal.save(tmp_path / "s")
    signal = pf.MultiplexSignal.load(tmp_path / "s", lazy=lazy)

    class Heavy(pf.Fusion):
        def weigh(self, edge_attr):
            return (edge_attr.sum(dim=(1, 2)) > 1).float()

    for snapshot, size in [(signal[0], 6), (Heavy(1).fuse(signal)[0], 4)]:
        assert snapshot.y.tolist() == snapshot.edge_index.sum(dim=0).tolist()
        assert (snapshot.num_edges, snapshot.rank.tolist()) == (size, per_node.tolist())


def test_as_many_edges_as_nodes():
    ring = np.array([[0, 1, 2], [1, 2, 0]])
    with pytest.warns(pf.InputWarning, match="targets has as many entries"):
        snapshot = pf.MultiplexSignal([ring], [None], targets=[[7, 8, 9]], edge_y=[ring.sum(0)])[0]
    assert snapshot.y.tolist() == [7, 8, 9]
    assert snapshot.edge_y.tolist() == snapshot.edge_index.sum(dim=0).tolist()
    theirs = temporal.StaticGraphTemporalSignal(ring, np.eye(3)[:, :2], [None], [np.arange(3)])
    assert pf.ProxFuse(2).fuse(theirs)[0].num_edges == 3


@pytest.mark.parametrize("static", [False, True])
def test_fusing_a_pygt_signal_keeps_its_targets_aligned(static):
    values, y = np.array([[1.0, 0], [0, 0], [0, 2]]), [PATH.sum(axis=0)] * 2
    if static:
        theirs = temporal.StaticGraphTemporalSignal(PATH, values, [None] * 2, y, tag=y)
    else:
        theirs = temporal.DynamicGraphTemporalSignal([PATH] * 2, [values] * 2, [None] * 2, y, tag=y)
    snapshot = pf.ProxFuse(2).fuse(theirs)[1]
    assert snapshot.y.tolist() == snapshot.tag.tolist() == [1, 5]
    assert snapshot.edge_index.sum(dim=0).tolist() == [1, 5] and len(theirs[1].y) == 3


@pytest.mark.parametrize("sizes", [(4, 7, 5), (7, 4, 5)])
def test_snapshots_may_differ_in_their_number_of_nodes(sizes):
    indices = [np.array([[0, n - 2], [n - 2, 0]]) for n in sizes]
    x = [np.ones((n, 2)) for n in sizes]
    theirs = temporal.DynamicGraphTemporalSignal(indices, [np.ones(2)] * 3, x, [None] * 3)
    ours = pf.MultiplexSignal.from_pygt(theirs)
    found, expected = (next(iter(DataLoader(list(s), batch_size=3))) for s in (ours, theirs))
    assert ours.num_nodes == 7
    assert torch.equal(found.edge_index, expected.edge_index)
    assert torch.equal(found.batch, expected.batch)


@pytest.mark.parametrize(
    "shape", [(4, 2), (2, 4, 3), (8, 4, 3), (4, 6, 3), (2, 4, 3, 5), (2, 3, 4, 5)]
)
def test_the_node_axis_of_the_features_is_found(shape):
    signal = pf.MultiplexSignal([PATH], [None], [np.ones(shape, dtype=int)])
    assert signal.num_nodes == signal[0].num_nodes == 4
    assert (signal[0].x.shape, signal[0].x.dtype) == (shape, torch.float32)


def test_an_unclear_node_axis():
    x = [np.ones((8, 5, 3))]
    with pytest.warns(pf.InputWarning, match="Pass num_nodes"):
        pf.MultiplexSignal([PATH], [None], x)
    assert pf.MultiplexSignal([PATH], [None], x, num_nodes=5)[0].num_nodes == 5


def test_whole_numbers_on_their_own_reach_pygt():
    signal = pf.MultiplexSignal([PATH], [None], targets=[3], year=[2001], wet=[True], rain=[0.5])
    snapshot = signal.to_pygt()[0]
    found = [snapshot[key].item() for key in ("y", "year", "wet", "rain")]
    assert found == [3, 2001, 1, 0.5]


def test_a_static_graph_is_kept_once():
    source = random_signal(nodes=40)
    graph = source.edge_indices[0][:, ::-1], source.edge_weights[0][::-1]
    theirs = temporal.StaticGraphTemporalSignal(*graph, [None] * 100, [None] * 100)
    ours = pf.MultiplexSignal.from_pygt(theirs)
    for signal in (ours, pf.ProxFuse(3).fuse(ours), ours.to_pygt()):
        assert len(pickle.dumps(signal)) < 2 * len(pickle.dumps(theirs))


@pytest.mark.slow
def test_pygt_objects_reach_a_worker():
    signal, model = random_signal().to_pygt(), temporal.TGCN(2, 3)
    calls = [joblib.delayed(getattr)(signal, "snapshot_count"), joblib.delayed(repr)(model)]
    joblib.externals.loky.get_reusable_executor().shutdown()
    assert joblib.Parallel(n_jobs=2)(calls) == [5, repr(model)]


def test_star_import():
    exec("from proxfuse_pyg.temporal import *", names := {})
    assert {"TGCN", "temporal_signal_split", "DynamicGraphTemporalSignal"} <= set(names)


@pytest.mark.slow
@tolerates("empty_level", "may stand for nobody")
def test_the_summary_is_that_of_the_slice_or_the_fused_signal(tmp_path):
    whole = pf.read_focal(FOCAL)
    part, fused = whole[1:], pf.EqualFusion(10).fuse(whole)
    assert part.summary["periods"] == part.periods != whole.summary["periods"]
    assert [level["raw"] for level in part.summary["levels"]] == level_totals(part)[0]
    assert fused.summary["levels"] == [
        {"name": "fused", "raw": pytest.approx(np.sum(level_totals(whole))), "repeats": 0}
    ]
    for signal, size in [(part, 2), (fused, 3)]:
        pf.write_report(pf.analyze(signal, resamples=0, runs=2), tmp_path / "page.html")
        page = (tmp_path / "page.html").read_text("utf-8")
        assert page.count(f" {size} periods,") and f"in {5 - size} periods" not in page
