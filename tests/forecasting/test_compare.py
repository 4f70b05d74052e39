import copy

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.forecasting import _contest, _training
from proxfuse_pyg.forecasting._link_task import link_level, make_steps
from proxfuse_pyg.objectives._transitions import find_transitions
from tests.helpers import random_counts, random_signal

LOADER = pf.SyntheticDatasetLoader([0, 2], 0.3, 25, 6)


def test_the_table():
    state = torch.get_rng_state()
    table = pf.compare(LOADER.get_dataset(), true_weights=LOADER.true_weights, seeds=2, epochs=12)
    assert torch.equal(state, torch.get_rng_state())
    error = table.weight_error
    assert table.parameters.tolist() == [3, 3, 0, 0, 0, 4, 129, 3, 3, 3, 0, 4, 4, 4, 5, 4]
    assert error[["unlearned", "equal"]].tolist() == pytest.approx([1.8, 2])
    assert error["reliability"] < 0.1 and error["joint"] < error["unlearned"]
    assert (table.weight_error_std[["softmax", "end_to_end"]] > 0).all()
    assert table.consistency["proxfuse"] < table.consistency["equal"]
    assert table.average_precision.mean() > table.attrs["base_rate"] + 0.1


def test_bonds_are_scored():
    study = pf.FissionFusionDatasetLoader(40, 24, 12000)
    table = pf.compare(
        study.get_dataset(),
        true_bonds=study.true_bonds,
        methods=["equal"],
        seeds=1,
        epochs=1,
        runs=3,
    )
    bonds = pf.find_bonds(
        pf.detect_communities(pf.EqualFusion(10).fuse(study.get_dataset()), runs=3)
    )
    assert tuple(table.loc["equal", ["bond_precision", "bond_recall"]]) == bonds.precision_recall(
        study.true_bonds
    )


def test_nothing_is_learned_from_the_test_periods(monkeypatch):
    learned, train = [], _contest.train

    def recording(model, fusion, *arguments):
        train(model, fusion, *arguments)
        learned.append(
            torch.cat([p.detach().flatten() for p in (*model.parameters(), *fusion.parameters())])
        )

    monkeypatch.setattr(_contest, "train", recording)
    raw, _ = random_counts(periods=6, nodes=14)
    for last in (raw[-1:], random_counts(1, periods=1, nodes=14)[0]):
        signal = pf.MultiplexSignal.from_dense(np.concatenate([raw[:-1], last]))
        pf.compare(signal, methods=["proxfuse", "joint"], seeds=1, epochs=11)
    assert all(map(torch.equal, learned[:2], learned[2:]))


def test_the_task_predicts_the_next_period_at_a_level_that_is_not_trivial():
    signal = random_signal(density=0.4, nodes=20)
    transitions, raw = find_transitions(signal), signal.to_dense()[0]
    assert link_level(signal, transitions) == 2
    for t, step in enumerate(make_steps(signal, transitions, 2, seed=0, training=2)):
        a, b = step.pairs.numpy()
        assert step.linked.tolist() == (raw[t + 1, 2, a, b] > 0).tolist()
        padded = torch.cat([step.edge_attr[:, :, 0], torch.zeros(1, 3)])
        assert padded[step.rows].tolist() == raw[t][:, a, b].T.tolist()


def test_too_short_a_signal():
    with pytest.raises(ValueError, match="leaves one part of 2 transitions empty"):
        pf.compare(LOADER.get_dataset()[:3])


def test_training_stops_on_validation_and_only_test_periods_are_scored(monkeypatch):
    scored, score = [], _training.predictions

    def recording(model, fusion, steps, first):
        scored.append((first, len(steps)))
        return score(model, fusion, steps, first)

    for module in (_training, _contest):
        monkeypatch.setattr(module, "predictions", recording)
    pf.compare(random_signal(periods=15), methods=["equal"], seeds=1, epochs=20)
    assert scored == [(8, 11), (8, 11), (11, 14)]


def test_consistency_and_the_base_rate_are_those_of_the_test_periods():
    signal = random_signal(periods=15, absent=0, density=0.1, nodes=20)
    table = pf.compare(signal, methods=["equal"], seeds=1, epochs=1)
    expected = pf.ConsistencyLoss(reg=0)(pf.EqualFusion(3), signal[11:]).item()
    assert table.consistency["equal"] == pytest.approx(expected)
    linked = signal.to_dense()[0][12:].any(axis=1)
    assert table.attrs["base_rate"] == pytest.approx(linked.sum() / (3 * 20 * 19))


def test_the_best_state_on_validation_is_kept(monkeypatch):
    seen, scores, predict = [], iter([0.1, 0.9, 0.5]), _training.predictions

    def recording(model, *arguments):
        seen.append(copy.deepcopy(model.state_dict()))
        return predict(model, *arguments)

    for module in (_training, _contest):
        monkeypatch.setattr(module, "predictions", recording)
    monkeypatch.setattr(_training, "pooled_precision", lambda *_: next(scores))
    pf.compare(random_signal(), methods=["equal"], seeds=1, epochs=30)
    torch.testing.assert_close(seen[3], seen[1])
