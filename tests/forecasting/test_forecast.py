from functools import partial

import numpy as np
import pytest
import torch
from sklearn.metrics import average_precision_score
from torch_geometric.data import Batch

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.forecasting import _methods, _recall
from tests import reference
from tests.helpers import random_counts, random_signal, tolerates


def lasting(periods=15, nodes=20, seed=0):
    rng = np.random.default_rng(seed)
    rates = rng.gamma(0.3, 0.5, (nodes, nodes))
    return np.triu(
        rng.poisson(rates * np.array([1, 0.3])[:, None, None], (periods, 2, nodes, nodes)), 1
    )


@tolerates("no_gain", "no_repeats")
def test_the_baselines_equal_their_definitions(monkeypatch):
    monkeypatch.setattr(_recall, "_DECAYS", (0.01, 0.9))
    signal = pf.MultiplexSignal.from_dense(lasting())
    table = pf.compare(signal, methods=["last", "edgebank", "decay"], seeds=1)
    layer = pf.fit(signal[:12], objective="reliability", split=(8, 3, 0)).layer
    fused = layer.fuse(signal).to_dense()
    scores = {
        "last": fused,
        "edgebank": fused.cumsum(axis=0) > 0,
        "decay": reference.remembered(torch.tensor(fused), 0.9, [1] * 15).numpy(),
    }
    both = fused[11:-1].any(axis=2) & fused[12:].any(axis=2)
    asked = np.triu(both[:, :, None] & both[:, None], 1)
    for name, score in scores.items():
        expected = average_precision_score(fused[12:][asked] > 0, score[11:-1][asked])
        assert table.average_precision[name] == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
@tolerates("flat", "no_gain", "no_repeats")
def test_nothing_from_a_later_period_reaches_an_earlier_prediction(monkeypatch):
    predictions, score = [], pf.LinkTask.score

    def recording(task, scores, part="test"):
        scores = list(scores)
        if part == "test" and np.ptp(scores[0]):  # The base rate's are all 0.
            predictions.append(scores)
        return score(task, scores, part)

    monkeypatch.setattr(pf.LinkTask, "score", recording)
    counts = lasting(periods=8)  # The last two transitions are the test's. They start at period 5.
    changed = np.concatenate([counts[:6], 3 * lasting(2, seed=1)])
    for each in (counts, changed):
        # Everybody is always present, so that the same pairs are asked about.
        each[:, 0, np.arange(19), np.arange(1, 20)] += 1
    changed[:6] = counts[:6]
    tables = []
    for each, years in [(counts, range(8)), (changed, [0, 1, 2, 3, 4, 5, 5.1, 5.2])]:
        features = each.sum(axis=(1, 2))[:, :, None]
        signal = pf.MultiplexSignal.from_dense(each, periods=years, features=features)
        tables.append(pf.compare(signal, split=(3, 2, 2), seeds=1, epochs=5))
    size = len(_methods.METHODS)
    for name, one, other in zip(
        _methods.METHODS, predictions[:size], predictions[size:], strict=True
    ):
        assert np.array_equal(one[0], other[0]), name
        assert not np.array_equal(one[1], other[1]), name
    chosen = ["validation_precision", "best_epoch", "parameters"]
    assert tables[0][chosen].equals(tables[1][chosen])


@pytest.mark.slow
@tolerates("no_gain", "no_repeats")
@pytest.mark.parametrize(
    "cell", ["GConvLSTM", "DCRNN", temporal.GCLSTM, partial(temporal.GConvGRU, K=3)]
)
def test_another_cell(cell):
    options = {"methods": ["equal", "memory"], "seeds": 1, "epochs": 3}
    signal = pf.MultiplexSignal.from_dense(lasting(6))
    other, usual = (pf.compare(signal, cell=c, **options).average_precision for c in (cell, "TGCN"))
    assert other.notna().all() and other["equal"] != usual["equal"]


def test_every_part_of_the_forecaster_is_trained():
    signal, model = (
        pf.MultiplexSignal.from_dense(*random_counts(periods=6, density=0.1)),
        pf.LinkForecaster(3),
    )
    before = {name: parameter.clone() for name, parameter in model.named_parameters()}
    pf.forecast_links(signal, model, epochs=5)
    assert not [
        name for name, parameter in model.named_parameters() if parameter.equal(before[name])
    ]


def test_the_forecast_is_for_the_period_after_the_last():
    counts = lasting(11)
    names = [f"n{i}" for i in range(20)]
    table = pf.forecast_links(
        pf.MultiplexSignal.from_dense(counts[:10], node_names=names), epochs=20
    )
    a, b = (table[end].map(names.index) for end in "ab")
    linked = counts[10].any(axis=0)[a, b]
    assert len(table) == 190 and table.score.is_monotonic_decreasing
    last = average_precision_score(linked, counts[9].sum(axis=0)[a, b])
    assert average_precision_score(linked, table.score) > last + 0.05
    with pytest.raises(ValueError, match="transitions between periods.*got 1"):
        pf.forecast_links(pf.MultiplexSignal.from_dense(counts[:2]))


def test_a_batch_is_forecast_graph_by_graph():
    torch.manual_seed(0)
    model, pairs = pf.LinkForecaster(3), torch.triu_indices(9, 9, 1)
    for parameter in model.parameters():
        parameter.data.normal_()

    def last(snapshots, asked):
        state = None
        for snapshot in snapshots:
            logits, state = model(snapshot, asked, state)
        return logits

    one, other = random_signal(0, density=0.6), random_signal(1)
    batches = [Batch.from_data_list(list(both)) for both in zip(one, other, strict=True)]
    torch.testing.assert_close(
        last(batches, pairs + 9), last(other, pairs.flip(0)), atol=1e-4, rtol=1e-4
    )


@tolerates("flat")
def test_memory_beats_the_decayed_mean_on_the_workplace(data):
    signal = pf.WorkplaceDatasetLoader(data / "workplace").get_dataset()
    found = pf.compare(
        signal, methods=["last", "edgebank", "decay", "memory"], seeds=1
    ).average_precision
    assert found[:3].tolist() == pytest.approx([0.237, 0.149, 0.460], abs=0.003)
    assert found["memory"] > found["decay"] + 0.02
