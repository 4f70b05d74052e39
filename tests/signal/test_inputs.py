"""The forms in which users of PyG have their data."""

import datetime

import numpy as np
import pandas as pd
import pytest
import torch
from torch_geometric.data import Data, TemporalData

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from tests.helpers import FIXTURES, FOCAL, counts, random_signal, tolerates

SIGNAL = random_signal()


@tolerates("flat", "no_gain")
@pytest.mark.parametrize("name", ["edge_attr", "edge_weight"])
def test_a_list_of_data(name):
    snapshots = [
        Data(torch.ones(9, 2), s.edge_index, year=t, **{name: s.edge_attr})
        for t, s in enumerate(SIGNAL)
    ]
    signal, layer = pf.MultiplexSignal.from_data(snapshots), pf.ProxFuse(3)
    assert counts(signal) == counts(SIGNAL) and (signal[3].year, signal[3].x.shape) == (3, (9, 2))
    assert pf.fit(snapshots).train_loss == pytest.approx(pf.fit(SIGNAL).train_loss)
    for fused in (
        layer(snapshots[1]),
        layer.fuse(snapshots)[1],
        pf.FuseLevels(layer)(snapshots[1]),
    ):
        torch.testing.assert_close(fused[name], layer(SIGNAL[1]).edge_attr)
    assert pf.detect_communities(layer.fuse(snapshots), runs=1).labels.shape == (5, 9)


def test_events():
    src, dst, t = torch.tensor([[10, 2, 2, 2], [2, 10, 10, 4], [0, 1, 7, 25]])
    events = TemporalData(src, dst, t, msg=torch.tensor([[1.0], [1], [2.2], [9]]))
    signal = pf.read_events(events, period=10, occasion=5, distance="msg", bins=(2.2, 10))
    assert counts(signal) == {(0, 2, "10", "2"): (2, 1), (20, 1, "2", "4"): (1, 0)}
    assert signal.node_names == list(range(11))
    assert pf.read_events(events, period=10, level=[5, 3, 3, 4]).level_names == ["3", "4", "5"]
    assert pf.read_events(events, period=99, num_nodes=20)[0].edge_attr.tolist() == [
        [1],
        [3],
        [1],
        [3],
    ]
    with pytest.raises(pf.InputError, match="Pass one column"):
        pf.read_events(events, period=10, level=torch.ones(4, 2))
    with pytest.raises(TypeError, match="use read_events"):
        pf.fit(events)


@pytest.mark.parametrize(("how", "expected"), [("sum", [4, 6]), ("mean", [2, 3]), ("max", [3, 6])])
def test_directed_signals(how, expected):
    index, weights = np.array([[0, 1, 2], [1, 0, 1]]), np.array([1.0, 3, 6])
    theirs = temporal.StaticGraphTemporalSignal(index, weights, [None], [None])
    assert (
        pf.MultiplexSignal.from_pygt(theirs, symmetrize=how).pairs_at(0).values.tolist() == expected
    )
    with pytest.raises(ValueError, match="pass symmetrize="):
        pf.MultiplexSignal.from_pygt(theirs)


def test_signals_without_weights():
    index = np.array([[0, 1], [1, 0]])
    theirs = temporal.DynamicGraphTemporalSignal([index], [None], [None], [None])
    for signal in (theirs, pf.MultiplexSignal([index], None)):
        assert pf.ProxFuse(1).fuse(signal)[0].edge_attr.tolist() == [1, 1]


@tolerates("may stand for nobody")
@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("chosen", [[0, -1], np.array([0, 2]), torch.tensor([True, False, True])])
def test_indexing_by_a_list(chosen, lazy, tmp_path):
    pf.read_focal(FOCAL).save(tmp_path / "s")
    whole = pf.MultiplexSignal.load(tmp_path / "s", lazy=lazy)
    assert counts(whole[chosen]) == counts(whole[::2])
    assert whole[chosen].summary["periods"] == [2001, 2004] and len(whole[[]]) == 0
    assert torch.equal(whole[torch.tensor(1)].edge_attr, whole[np.int64(1)].edge_attr)
    with pytest.raises(ValueError, match="each period once"):
        whole[[0, 0]]


@pytest.mark.parametrize(
    "periods",
    [
        pd.date_range("2021-03-27", periods=5, tz="Europe/Berlin"),
        np.arange(5).astype("M8[D]").astype("M8[ns]"),
        pd.period_range("2021-01", periods=5, freq="M"),
        [datetime.date(2021, 1, day) for day in range(1, 6)],
        [datetime.datetime(2021, 1, 1, hour) for hour in range(5)],
        pd.to_timedelta(range(5), "h"),
    ],
)
def test_times_as_periods_are_saved(periods, tmp_path):
    signal = pf.MultiplexSignal(SIGNAL.edge_indices, SIGNAL.edge_weights, periods=periods)
    signal.save(tmp_path / "s")
    loaded = pf.MultiplexSignal.load(tmp_path / "s")
    assert list(map(repr, loaded.periods)) == list(map(repr, signal.periods))
    assert not isinstance(loaded.periods[0], int | str)
    assert len(loaded.between(signal.periods[1], str(signal.periods[3]))) == 3


def test_version_2_still_opens():
    loaded = pf.MultiplexSignal.load(FIXTURES / "signal_v2.zip")
    assert loaded.periods == list(pd.date_range("2021-03-27", periods=2, tz="Europe/Berlin"))
    assert loaded.to_dense()[:, 0, 1].tolist() == [2, 3]
