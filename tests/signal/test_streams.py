"""Appending periods, carrying a state through them, and cutting windows."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch_geometric.loader import DataLoader

import proxfuse_pyg as pf
from tests.helpers import counts, random_signal, tolerates
from tests.nn.test_memory import dense, run

pytestmark = tolerates("listed from both sides")

NAMES = ["zoe", "max", "kim", "ida", "eva", "bo", "ana"]


def sheet(seed):
    """Four days. On each there may be a newcomer, whose name sorts before the others'."""
    rng = np.random.default_rng(seed)
    rows = [
        (f"2020-01-0{day + 1}", *rng.choice(NAMES[: 4 + day], 2, replace=False), rng.integers(1, 9))
        for day in range(4)
        for _ in range(12)
    ]
    return pd.DataFrame(rows, columns=["t", "a", "b", "m"])


def read(rows, **options):
    columns = {"time": "t", "a": "a", "b": "b", "distance": "m"}
    return pf.read_pairs(rows, **columns | {"bins": (3, 9), "period": "day"} | options)


def days(rows, **options):
    return [read(part, **options) for _, part in rows.groupby("t")]


def tiny(names, **others):
    return pf.MultiplexSignal([[[0], [1]]], None, node_names=names, **others)


@pytest.mark.slow
@given(st.integers(0, 1000))
def test_a_stream_of_days_equals_the_file_read_whole(seed):
    whole, (signal, *later) = read(sheet(seed)), days(sheet(seed))
    layer = pf.Preprocessor(2)
    found, state = layer(signal[0])
    for day in later:
        known, signal = signal.node_names, signal.append(day)
        assert signal.node_names[: len(known)] == known
        found, state = layer(signal[-1], state)
    assert counts(signal) == counts(whole) and signal.summary is None
    order = [signal.node_names.index(name) for name in whole.node_names]
    torch.testing.assert_close(dense(found)[order][:, order], dense(run(layer, whole)[-1]))


@pytest.mark.parametrize("model", [pf.Preprocessor(2), pf.LinkForecaster(2, cell=None)])
def test_a_state_of_other_nodes_is_refused_after_it_was_saved(model):
    first, *_, last = days(sheet(0))
    pairs = [torch.tensor([[0], [1]])] if isinstance(model, pf.LinkForecaster) else []
    torch.save(model(first[0], *pairs)[1].detach(), stored := io.BytesIO())
    state = torch.load(io.BytesIO(stored.getvalue()), weights_only=True)
    assert isinstance(state, pf.ForecastState if pairs else pf.MemoryState)
    for snapshot in (last[0], last[0].clone().to("cpu"), pickle.loads(pickle.dumps(last[0]))):
        with pytest.raises(ValueError, match="Node 0 is 'ida' in the state, and 'ana'.*append"):
            model(snapshot, *pairs, state)


def test_nodes_that_are_not_known_to_differ_pass():
    memory = pf.EdgeMemory()
    _, state = memory(tiny(["b", "c", "d"])[0])
    by_hand = tiny(["a", "b"])[0]
    by_hand.edge_index, by_hand.num_nodes = torch.tensor([3, 0])[by_hand.edge_index], 4
    for snapshot in (by_hand, tiny(None)[0], tiny(["b", "c"])[0]):
        assert memory(snapshot, state)[1].node_names == ("b", "c", "d")
    assert memory(tiny(list("bcde"))[0], state)[1].node_names == tuple("bcde")


@tolerates("as many entries as there are edges")
def test_arrays_follow_their_nodes_and_edges():
    first = tiny(["b", "c"], features=[[[1], [2]]], targets=[5.0])
    later = pf.MultiplexSignal(
        [[[0, 1], [1, 2]]],
        [[1, 2]],
        [[[10], [20], [30]]],
        [[1.5, 2.5, 3.5]],
        node_names=["a", "d", "b"],
        kind=[[7, 8, 9]],
        present=[[1, 1, 1]],
        edge_label=[[11, 22]],
        asked_index=[[[0, 0, 1], [2, 1, 2]]],
        asked=[[4, 5, 6]],
    )
    both = first.append(later)
    before, after = both
    assert (both.node_names, both.periods) == (["b", "c", "a", "d"], [0, 1])
    assert (before.x.flatten().tolist(), before.y.tolist()) == ([1, 2, 0, 0], 5)
    assert after.x.flatten().tolist() == [30, 0, 10, 20]
    assert after.y.nan_to_num(-9).tolist() == [3.5, -9, 1.5, 2.5]
    assert (after.kind.tolist(), after.present.tolist()) == ([9, -1, 7, 8], [1, 0, 1, 1])
    assert after.edge_index.T.tolist() == [[0, 3], [2, 3], [3, 0], [3, 2]]
    assert (after.edge_attr.tolist(), after.edge_label.tolist()) == ([2, 1, 2, 1], [22, 11, 22, 11])
    assert (after.asked_index.tolist(), after.asked.tolist()) == ([[2, 2, 3], [0, 3, 0]], [4, 5, 6])
    assert "kind" not in before and (len(first), first.num_nodes) == (1, 2)


def test_features_may_have_their_nodes_on_another_axis():
    x = np.arange(6.0).reshape(3, 2, 1)
    both = tiny(["a", "b"], features=[x]).append(tiny(["c", "a"], features=[x]))
    assert both[1].x[:, :, 0].tolist() == [[1, 0, 0], [3, 0, 2], [5, 0, 4]]


def test_effort_and_direction_are_joined_too():
    def with_effort(signal):
        return signal.with_effort({name: ord(name[0]) for name in signal.node_names}, "focal")

    first, later = map(with_effort, days(sheet(0), directed=True)[::3])
    layer = pf.EqualFusion(2)
    both = layer.fuse(first).append(layer.fuse(later))
    assert counts(both.counted()) == counts(first) | counts(later)
    assert both.effort_by_source()[0].amounts(1, 7).tolist() == [ord(x[0]) for x in both.node_names]

    def acts(signal, position):
        names = signal.node_names
        found = zip(*signal.direction().acts(position, [0, 1]), strict=True)
        return {(names[a], names[b]): count for a, b, count in found}

    assert acts(both, 1) == acts(later, 0)
    plain = days(sheet(0))[3]
    with pytest.warns(pf.InputWarning) as warned:
        bare = first.append(plain)
    assert bare.effort_by_source() == () and bare.direction() is None
    assert [str(w.message).split(",")[0].split()[-1] for w in warned] == ["effort", "direction"]


def test_other_spellings_are_matched_and_named():
    with pytest.warns(pf.InputWarning, match="took 'ANA' for 'Ana'"):
        assert tiny(["Ana", "bo"]).append(tiny(["ANA", "cy"])).node_names == ["Ana", "bo", "cy"]
    assert tiny(["a", "b"]).append(tiny(["A", "a"])).node_names == ["a", "b", "A"]
    with pytest.warns(pf.InputWarning, match="No later node has a known name"):
        assert tiny(["a", "b"]).append(tiny(None)).node_names == ["a", "b", 0, 1]


def test_what_cannot_be_appended_is_named():
    first, second, *_ = days(sheet(0))
    rows = sheet(0)[12:24]
    batch = pf.MultiplexSignal([[[0, 2], [1, 3]]], None, batch=[[0, 0, 1, 1]])
    for call, message in [
        (lambda: first.append(first), "Both signals have the period"),
        (lambda: second.append(first), "in the order of time"),
        (lambda: first.append(read(rows, bins=(4, 9))), "same levels or bins"),
        (lambda: first.append(read(rows, occasion="day")), "same occasion"),
        (lambda: tiny(None).append(batch), "several graphs"),
        (lambda: batch.windows(1), "a batch already"),
        (lambda: first.windows(2), "window of 2 does not fit into 1"),
        (lambda: first.windows(0), "size must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_batch_of_windows_is_prepared_as_each_alone():
    signal, layer = random_signal(periods=8), pf.Preprocessor(3)
    windows = signal.windows(3, stride=2)
    (batches,) = DataLoader(pickle.loads(pickle.dumps(windows)), batch_size=3)
    assert len(windows) == len(batches) == 3 and len(signal.windows(8)) == 1
    for start, found in zip([0, 2, 4], run(layer, batches)[-1].to_data_list(), strict=True):
        torch.testing.assert_close(dense(found), dense(run(layer, signal[start : start + 3])[-1]))


def test_a_windows_snapshots_have_all_nodes():
    signal = pf.MultiplexSignal([[[0], [1]], [[0], [2]]], None, [np.ones((2, 1)), np.ones((3, 1))])
    assert [data.x.flatten().tolist() for data in signal.windows(2)[0]] == [[1, 1, 0], [1, 1, 1]]


def test_tensors_may_be_assigned(tmp_path):
    signal = random_signal()
    signal.features = torch.ones(5, 4, 9, 2, requires_grad=True)
    signal.targets = [torch.arange(9)] * 5
    signal.targets[1] = torch.zeros(9)
    signal.save(tmp_path / "signal")
    for each in (signal, pf.MultiplexSignal.load(tmp_path / "signal"), signal.to_pygt()):
        assert each[0].x.shape == (4, 9, 2) and each[1].y.equal(torch.zeros(9))
    assert signal[0].num_nodes == 9 and signal[0].y.dtype == torch.int64
    signal.features = None
    assert signal[0].x is None
    with pytest.raises(ValueError, match="features has 9 snapshots"):
        signal.features = torch.ones(9, 2)
    for rows in (3, 10):
        with pytest.raises(ValueError, match="a row for each of the 9 nodes"):
            signal.features = torch.ones(5, rows, 2)


def test_assigned_arrays_stay_as_they_are():
    signal = random_signal()
    signal.targets = np.zeros((5, 9))
    signal.targets += 1
    signal.features = []
    signal.features.extend(np.ones((5, 9, 2)))
    assert signal[4].y.sum() == 9 and signal[4].x.shape == (9, 2)


@pytest.mark.parametrize("order", [1, -1])
def test_edge_targets_survive_a_day_with_as_many_edges_as_nodes(order):
    signals = [
        pf.MultiplexSignal(
            [[[0, 1, 2], [1, 2, 3]]], [[1, 2, 3]], None, [[1, 2, 3]], node_names="abce"
        ),
        pf.MultiplexSignal([[[0, 2], [1, 3]]], [[5, 7]], None, [[5, 7]], node_names="dacb"),
    ]
    first, later = signals[::order]
    assert all(data.y.tolist() == data.edge_attr.tolist() for data in first.append(later))


def test_the_nodes_may_lie_along_any_axis_of_any_array():
    kin = np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    x = np.tile(np.array([3.0, 1, 2])[:, None], (7, 1, 1))
    extras = {"kin": [kin], "group_index": [[30, 10, 20]], "day_index": [6]}
    later = tiny("cab", features=[x], targets=[[[3, 1, 2]] * 5], **extras)
    with pytest.warns(pf.InputWarning, match=r"kin has several axes .* along \[0, 1\]"):
        both = tiny("abc").append(later)
    found = both[1]
    assert found.x[0].flatten().tolist() == found.y[0].tolist() == [1, 2, 3]
    assert found.kin.tolist() == [[0, 3, 1], [3, 0, 2], [1, 2, 0]]
    assert (found.group_index.tolist(), found.day_index, found.num_nodes) == ([10, 20, 30], 6, 3)


def test_snapshots_and_files_without_times_can_be_appended():
    both = tiny(["0", "1", "2"]).append(list(tiny(["1", "2"])))
    assert both[1].edge_index.tolist() == [[1, 2], [2, 1]]
    timeless = read(sheet(0), time=None, period=None)
    assert timeless.append(timeless).append(timeless).periods == [0, 1, 2]


def test_a_state_of_another_kind_is_refused():
    memory, single = pf.EdgeMemory(), tiny(None)[0]
    one, two = (next(iter(DataLoader([single] * 2, batch_size=size))) for size in (1, 2))
    moved = memory(one, memory(single)[1])[1].to("meta")
    assert all(part.is_meta for part in (*moved[:3], *moved.presence, moved.batch))
    for snapshot, earlier in [(single, two), (two, single)]:
        with pytest.raises(ValueError, match="batch differs"):
            memory(snapshot, memory(earlier)[1])
    with pytest.raises(TypeError, match="second thing that this layer returned; got a tuple"):
        memory(single, memory(single))
    with pytest.raises(ValueError, match="has node 1, in a snapshot of 1 nodes"):
        memory(single.update({"num_nodes": 1}))


def test_labels_are_kept_and_an_empty_signal_adds_nothing():
    first, later = tiny("ab", periods=[2001]), tiny("ab", periods=[2005])
    assert first.append(later).periods == [2001, 2005]
    assert first.append(later[:0]).periods == first[:0].append(first).periods == [2001]
    numbered = read(sheet(0).assign(t=0), period=1)
    with pytest.raises(ValueError, match="Both signals have the period 0"):
        numbered.append(numbered)


def test_snapshots_of_several_signals_lose_their_names():
    with pytest.warns(pf.InputWarning, match="No later node has a known name"):
        tiny("ab").append([tiny("ab")[0], tiny("ba")[0]])


@tolerates("as many entries as there are edges")
def test_of_three_axes_one_is_taken_for_the_nodes():
    y = np.arange(4.0).reshape(2, 2, 1)
    with pytest.warns(pf.InputWarning, match=r"targets has several axes .* along \[0\]"):
        found = tiny("ab").append(tiny("ba", targets=[y]))[1]
    assert found.y.tolist() == y[::-1].tolist()
