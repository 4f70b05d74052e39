import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.forecasting import _networks
from proxfuse_pyg.forecasting._methods import SEARCH
from tests.forecasting.test_forecast import lasting
from tests.helpers import random_signal, tolerates

LOADER = pf.SyntheticDatasetLoader([0, 2], 0.3, 25, 6)
COUNTS = lasting(8)
SIGNAL = pf.MultiplexSignal.from_dense(COUNTS)


@pytest.mark.slow
def test_the_table():
    state = torch.get_rng_state()
    table = pf.compare(LOADER.get_dataset(), true_weights=LOADER.true_weights, seeds=2, epochs=12)
    assert torch.equal(state, torch.get_rng_state())
    error = table.weight_error
    in_fusion = [3, 3, 0, 0, 0, 4, 129, 3, 3, 3, 0, 3, 3, 3, 3, 3, 0, 0, 0, 0, 3]
    assert table.fusion_parameters.tolist() == in_fusion
    rest = table.parameters - table.fusion_parameters
    assert rest[:9].tolist() == [2961] * 9  # TGCN(16, 16) has 2,400, and the decoder 561.
    assert rest[["last", "edgebank", "decay", "tuned", "katz"]].tolist() == [0, 0, 1, 1, 2]
    assert rest["forecast"] > 1000
    assert np.isnan(table.best_epoch["tuned"]) and table.best_epoch["forecast"] == 12
    alike = {"unlearned", "equal", "binary", "softmax", "mlp", "end_to_end", "preprocessor"}
    assert set(table.attrs["notes"]) == set(table.index) - alike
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


def test_too_short_a_signal():
    with pytest.raises(ValueError, match="leaves one part of 2 transitions empty"):
        pf.compare(LOADER.get_dataset()[:3])


def test_consistency_and_the_base_rate_are_those_of_the_test_periods():
    signal = random_signal(periods=15, absent=0, density=0.1, nodes=20)
    table = pf.compare(signal, methods=["equal"], seeds=1, epochs=1)
    expected = pf.ConsistencyLoss(reg=0)(pf.EqualFusion(3), signal[11:]).item()
    assert table.consistency["equal"] == pytest.approx(expected)
    linked = signal.to_dense()[0][12:].any(axis=1)
    assert table.attrs["base_rate"] == pytest.approx(linked.sum() / (3 * 20 * 19))


def test_by_seed_has_the_rows_behind_the_means():
    options = {"methods": ["equal", "tuned"], "seeds": [4, 1], "epochs": 2}
    rows, means = (pf.compare(SIGNAL, by_seed=each, **options) for each in (True, False))
    assert rows.index.tolist() == [("equal", 4), ("equal", 1), ("tuned", 4), ("tuned", 1)]
    assert rows.attrs == means.attrs and not [name for name in rows if name.endswith("_std")]
    found = rows.transition_precision["equal"]
    assert means.transition_precision["equal"] == pytest.approx(found.mean())
    assert means.transition_precision_std["equal"] == pytest.approx(found.std()) and found.std()
    alone = pf.compare(SIGNAL, methods=["equal"], seeds=[1], epochs=2)
    assert alone.transition_precision["equal"] == found[1]


@pytest.mark.slow
@tolerates("no_gain", "no_repeats")
def test_a_list_of_cells_runs_a_method_without_a_cell_once():
    options = {"methods": ["equal", "memory", "pdn", "tuned"], "seeds": 1, "epochs": 2}
    table = pf.compare(SIGNAL, cell=["LRGCN", "EvolveGCNO"], **options)
    alone = pf.compare(SIGNAL, cell="EvolveGCNO", **options)
    assert table.index.names == ["cell", "method"] and len(table) == 8
    assert table.average_precision["EvolveGCNO"].equals(alone.average_precision)
    ran_once = table.seconds["LRGCN"] == table.seconds["EvolveGCNO"]
    assert ran_once.tolist() == [False, False, True, True]
    assert (table.parameters["LRGCN"] != table.parameters["EvolveGCNO"]).equals(~ran_once)
    notes = table.attrs["notes"]
    assert ["LRGCN takes" in note for note in notes.values()] == [True, True, False, False]
    assert ["not use the" in note for note in notes.values()] == [False, False, True, True]
    assert "equal: EvolveGCNO's state" in pf.format_comparison(alone)
    named = pf.compare(SIGNAL, cell={"mine": "TGCN"}, methods=["last"], seeds=1, by_seed=True)
    assert named.index.tolist() == [("mine", "last", 0)]


def test_the_level_reaches_the_task():
    table = pf.compare(SIGNAL, level="level 2", methods=["edgebank"], seeds=1)
    task = pf.LinkTask(SIGNAL, level="level 2")
    close = COUNTS[:, 1].cumsum(axis=0) > 0
    wanted = task.score(close[step.position][tuple(step.pairs)] for step in task.test)
    assert table.loc["edgebank", list(wanted)].to_dict() == pytest.approx(wanted)
    assert (table.attrs["link_level"], table.attrs["base_rate"]) == ("level 2", task.base_rate)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["log", "pdn", "rgcn", "tgn"])
def test_a_search_keeps_the_setting_that_is_best_on_validation(monkeypatch, method):
    def row():
        return pf.compare(SIGNAL, methods=[method], seeds=1, epochs=3).iloc[0]

    searched, each = row(), []
    for setting in SEARCH:
        monkeypatch.setattr(_networks, "SEARCH", [setting])
        each.append(row())
    assert len({found.validation_precision for found in each}) == 4
    assert each[2].parameters - each[0].parameters == 20 * 16
    best = max(each, key=lambda found: found.validation_precision)
    assert searched.transition_precision == best.transition_precision


@pytest.mark.slow
def test_the_rivals_can_tell_the_levels_apart():
    """Close meetings last, and far ones are noise that swamps them."""
    rng = np.random.default_rng(0)
    counts = np.zeros((8, 2, 30, 30))
    counts[:, 0] = 5 * (rng.random((8, 30, 30)) < 0.3)
    counts[:, 1] = (rng.random((30, 30)) < 0.1) & (rng.random((8, 30, 30)) < 0.9)
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1))
    methods = ["pdn", "rgcn", "tgn"]
    table = pf.compare(signal, level="level 2", methods=methods, seeds=1, epochs=50)
    assert table.transition_precision.min() > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("edges", ["counts", "fused"])
def test_every_network_takes_edges_without_repeats_and_periods_without_edges(edges):
    counts = COUNTS[:7].copy()
    counts[2] = 0
    signal = pf.MultiplexSignal.from_dense(counts)
    signal = pf.EqualFusion(2).fuse(signal) if edges == "fused" else signal
    methods = ["equal", "end_to_end", "pdn", "rgcn", "tgn", "forecast"]
    assert pf.compare(signal, methods=methods, seeds=1, epochs=1).average_precision.notna().all()
