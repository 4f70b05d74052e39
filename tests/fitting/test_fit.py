import weakref

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.fitting._protocol import split_in_time
from tests import reference
from tests.helpers import ROOT, random_counts, random_signal, tolerates

TABLE = pd.read_csv(ROOT / "examples" / "paper_table.csv").to_numpy()
SMALL = pf.SyntheticDatasetLoader(
    [0.5, 1], 0.3, 25, 6, edge_prob=0.2, repeat_prob=0.3
).get_dataset()


def weights(result):
    return [*result.increments, result.repeat_weight]


def codes(signal, **kwargs):
    with pytest.warns(pf.FitWarning) as caught:
        result = pf.fit(signal, **kwargs)
    raised = [str(w.message) for w in caught if w.category is pf.FitWarning]
    assert raised == [f"{code}: {message}" for code, message in result.diagnostics]
    assert np.isfinite(weights(result)).all()
    return {diagnostic.code for diagnostic in result.diagnostics}


@pytest.mark.slow
@pytest.mark.parametrize("row", TABLE, ids=range(16))
def test_the_papers_table(row):
    signal = pf.SyntheticDatasetLoader(row[:4], row[4]).get_dataset()
    assert weights(pf.fit(signal)) == pytest.approx(row[5:], abs=0.12)
    assert weights(pf.fit(signal, reg=0)) == pytest.approx(row[:5], abs=0.001)
    assert weights(pf.fit(signal, reg=0, objective="reliability")) == pytest.approx(
        row[:5], abs=0.01
    )


@tolerates("no_gain")
@pytest.mark.parametrize("objective", ["consistency", "reliability"])
def test_the_result_is_a_minimum_of_the_reference_and_reports_its_losses(objective):
    raw, repeats = random_counts(periods=15, nodes=12)
    result = pf.fit(pf.MultiplexSignal.from_dense(raw, repeats), objective=objective, reg=0.01)
    point = torch.tensor(weights(result), requires_grad=True)
    fused = reference.fused(torch.tensor(raw), torch.tensor(repeats), point[:-1], point[-1])
    losses = getattr(reference, objective)(fused)
    means = [part.mean().item() for part in losses.split([8, 3, 3])]
    assert [result.train_loss, result.val_loss, result.test_loss] == pytest.approx(means)
    (losses[:8].mean() + 0.01 * reference.penalty(point[:-1], point[-1])).backward()
    step = (point - point.grad).clamp(torch.zeros(3), torch.tensor([np.inf, np.inf, 1]))
    assert (step - point).abs().max() < 1e-6
    assert result.layer.level_weights.tolist() == pytest.approx(result.level_weights, abs=1e-6)
    assert len(result.starts) == 9 and result.starts.selected.sum() == 1


@pytest.mark.parametrize(
    ("solver", "within"), [("sparse", 1e-5), ("probes", 0.02), ("adam", 0.002)]
)
def test_solvers_agree(solver, within):
    exact = pf.fit(SMALL, split=None)
    other = pf.fit(SMALL, split=None, solver=solver, starts=2, epochs=400)
    assert (exact.solver, other.solver) == ("dense", solver)
    assert weights(other) == pytest.approx(weights(exact), abs=within)
    assert not other.diagnostics


@tolerates("not_converged")
def test_adam_stops_early_and_keeps_the_best_validation_epoch():
    result = pf.fit(SMALL, solver="adam", starts=1, patience=5)
    epochs = result.starts.evaluations[0]
    assert epochs < 5000
    cut = pf.fit(SMALL, solver="adam", starts=1, epochs=epochs - 5)
    assert weights(cut) == weights(result)


@tolerates("no_gain", "not_converged", "starts_disagree")
def test_selection_among_starts():
    signal, chosen = random_signal(3, periods=15), set()
    for select, column in [("val", "val_loss"), ("test", "test_loss"), ("train", "objective")]:
        starts = pf.fit(signal, solver="adam", epochs=1, select=select).starts
        assert starts.selected.argmax() == starts[column].argmin()
        chosen.add(starts.selected.argmax())
    assert len(chosen) > 1
    assert starts.start[5] == (5, 5, 1) and starts.start[7] == (0.1, 1, 0.1)


def test_splits():
    sizes = {n: list(map(len, split_in_time(range(n), (8, 3, 3)))) for n in (2, 4, 14, 28)}
    assert sizes == {2: [2, 0, 0], 4: [2, 1, 1], 14: [8, 3, 3], 28: [16, 6, 6]}
    result = pf.fit(SMALL[:3])
    assert np.isnan([result.val_loss, result.test_loss]).all()


def test_a_lazy_signal_gives_the_same_fit(tmp_path):
    SMALL.save(tmp_path / "s")
    lazy = pf.MultiplexSignal.load(tmp_path / "s", lazy=True)
    for objective in ("consistency", "reliability"):
        assert weights(pf.fit(lazy, objective=objective)) == weights(
            pf.fit(SMALL, objective=objective)
        )


def test_the_reliability_fit_holds_two_snapshots_at_a_time(monkeypatch):
    loaded, held, load = [], [], pf.MultiplexSignal.pairs_at

    def tracked(signal, position):
        loaded.append(weakref.ref((pairs := load(signal, position)).values))
        held.append(sum(values() is not None for values in loaded))
        return pairs

    monkeypatch.setattr(pf.MultiplexSignal, "pairs_at", tracked)
    pf.fit(SMALL, objective="reliability", split=None)
    assert held == [1, 2, 2, 2, 2, 2]


def test_fitting_inside_no_grad():
    with torch.no_grad():
        assert weights(pf.fit(SMALL, objective="reliability", reg=0)) == pytest.approx(
            [0.5, 1, 0.3], abs=1e-3
        )


def test_nothing_to_compare():
    with pytest.raises(ValueError, match="at least two periods need edges; got 1"):
        pf.fit(SMALL[:1])
    with pytest.raises(ValueError, match="share two individuals"):
        pf.fit(pf.MultiplexSignal([[[0], [1]], [[2], [3]]], [[[1]]] * 2))


@tolerates("no_repeats")
@pytest.mark.parametrize("solver", ["auto", "adam"])
def test_one_level_without_repeats(solver):
    signal = pf.MultiplexSignal.from_dense(random_counts(levels=1)[0])
    assert codes(signal, solver=solver, epochs=20) == {"no_repeats"}
    assert weights(pf.fit(signal, solver=solver, epochs=20)) == [0]


def test_diagnostics():
    raw, repeats = SMALL.to_dense()
    assert codes(pf.SyntheticDatasetLoader([0, 0], 1, 30).get_dataset()) == {"flat", "no_gain"}
    assert "not_converged" in codes(SMALL, epochs=1)
    assert "not_converged" in codes(SMALL, solver="adam", epochs=10, starts=1)
    assert "empty_level" in codes(pf.MultiplexSignal.from_dense(raw * [[[1]], [[0]], [[1]]]))
    noise_and_steady = np.stack([raw[:, 0], raw[[0] * 6, 1]], axis=1)
    assert "unbounded" in codes(pf.MultiplexSignal.from_dense(noise_and_steady), reg=0)
    twins = pf.MultiplexSignal.from_dense(raw[:, [0, 0]], repeats[:, [0, 0]])
    assert "starts_disagree" in codes(twins, reg=0)


@tolerates("fixes within one tick")
def test_the_calves_come_out_flat(data):
    options = {"time": "dateTime", "node": "calftag", "x": "x", "y": "y", "tick": "1min"}
    calves = pf.read_positions(
        data / "calves/calves2018.csv.gz", **options, bins=(1, 2, 5, 10), period="6h"
    )
    assert "flat" in codes(calves)


@pytest.mark.parametrize(
    "kwargs",
    [
        {"objective": "x"},
        {"solver": "x"},
        {"objective": "reliability", "solver": "dense"},
        {"reg": -1},
        {"sim": np.nan},
        {"reduction": "x"},
        {"split": (1, 2)},
        {"split": (1, -1, 1)},
        {"starts": 0},
        {"starts": [[1, 1, 2]]},
        {"select": "x"},
    ],
)
def test_bad_options(kwargs):
    with pytest.raises(ValueError, match=f"{list(kwargs)[-1]}.*got"):
        pf.fit(SMALL, **kwargs)


@pytest.mark.parametrize("seed", range(4))
def test_stopping_in_a_known_basin_changes_no_start(seed):
    signal = random_signal(seed, levels=4, nodes=12)
    starts = pf.fit(signal, split=None).starts
    alone = [weights(pf.fit(signal, split=None, starts=[s], solver="sparse")) for s in starts.start]
    assert starts.merged.sum() > 5
    np.testing.assert_allclose(starts[["w2", "w3", "w4", "repeat_weight"]], alone, atol=1e-3)


def test_one_increment_at_zero_is_not_flat():
    assert not pf.fit(pf.SyntheticDatasetLoader([0, 1], 0.3, 30).get_dataset()).diagnostics
