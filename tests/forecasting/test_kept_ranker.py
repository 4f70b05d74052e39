"""A LinkRanker is trained once, kept, and asked about later periods."""

import contextlib
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from benchmarks.forecast_size import neighbourhoods
from proxfuse_pyg.forecasting import _candidates, _default, _forecast, _tuned
from tests.forecasting.test_forecast import lasting
from tests.helpers import FIXTURES, tolerates

pytestmark = tolerates("flat", "no_gain", "no_repeats", "resamples are too few")

NAMES = [f"n{i}" for i in range(20)]
SIGNAL = pf.MultiplexSignal.from_dense(lasting(10), node_names=NAMES)


@pytest.fixture(scope="module")
def ranker():
    return pf.LinkRanker.fit(SIGNAL[:6], level="level 2", epochs=30)


def by_pair(table):
    return {frozenset(pair): score for *pair, score in table.itertuples(index=False)}


@pytest.mark.slow
def test_the_default_is_a_ranker_fitted_with_the_same_options(ranker):
    table = pf.forecast_links(SIGNAL[:6], level="level 2", epochs=30)
    pd.testing.assert_frame_equal(table, pf.forecast_links(SIGNAL[:6], ranker))
    assert table.attrs == {"link_level": "level 2"}
    assert repr(ranker) == "LinkRanker(link_level='level 2', num_levels=2)"
    for other in ({"seed": 1}, {"epochs": 31}, {"level": "level 1"}):
        options = {"level": "level 2", "epochs": 30} | other
        assert by_pair(pf.forecast_links(SIGNAL[:6], **options)) != by_pair(table)


def test_compare_scores_the_same_model(monkeypatch):
    """Except that there it may not learn from the validation steps."""
    examples_of = _default.examples_of

    def of_training(history, transition, *others):
        return examples_of(history, transition, *others) if transition.before < 4 else None

    monkeypatch.setattr(_default, "examples_of", of_training)
    from sklearn.metrics import average_precision_score

    counts, index = lasting(8), np.triu_indices(20, 1)
    signal = pf.MultiplexSignal.from_dense(counts, present=np.ones((8, 20), bool))
    table = pf.compare(signal, methods=["forecast"], seeds=[3], epochs=20, split=(4, 2, 1))
    scores = pf.LinkRanker.fit(signal[:7], epochs=20, seed=3).score(signal[:7], index)
    wanted = average_precision_score(counts[7].any(axis=0)[index], scores)
    assert table.transition_precision.item() == pytest.approx(wanted)


def test_a_given_ranker_is_not_trained_again(ranker, monkeypatch):
    monkeypatch.setattr(_default, "train_network", None)
    monkeypatch.setattr(_default, "fit_with", None)
    later = pf.forecast_links(SIGNAL, ranker)
    assert by_pair(later) != by_pair(pf.forecast_links(SIGNAL[:6], ranker))
    assert pf.forecast_links(SIGNAL[-1:], ranker).score.nunique() > 20
    with pytest.warns(pf.OptionWarning, match="epochs and seed have no effect"):
        pf.forecast_links(SIGNAL, ranker, epochs=5, seed=1)
    with pytest.raises(ValueError, match="forecasts links at 'level 2'"):
        pf.forecast_links(SIGNAL, ranker, level="level 1")


def test_nodes_are_known_by_their_edges_alone(ranker):
    """Another order, and a second population beside them, leave each pair's score as it was."""
    counts = lasting(10)
    counts = counts + counts.swapaxes(2, 3)
    order = np.random.default_rng(0).permutation(20)
    twice = np.zeros((10, 2, 43, 43))
    twice[..., :20, :20], twice[..., 23:, 23:] = counts, counts[..., order, :][..., order]
    names = [*range(23), *(NAMES[node] for node in order)]
    wanted = pf.forecast_links(SIGNAL, ranker)
    found = pf.forecast_links(
        pf.MultiplexSignal.from_dense(twice, node_names=names), ranker, pairs=wanted
    )
    np.testing.assert_allclose(found.score, wanted.score, atol=1e-4)


def test_a_newcomer_is_scored_and_one_never_seen_ranks_low():
    study = pf.FissionFusionDatasetLoader(60, 12, 5000).get_dataset()
    table = pf.forecast_links(study[:8], pf.LinkRanker.fit(study[:7]))
    seen = [{study.node_names[node] for node in index[0]} for index in study.edge_indices]
    newcomers = seen[7] - set().union(*seen[:7])
    never = set(study.node_names) - set().union(*seen[:8])

    def ranks(nodes):
        return table.index[table.a.isin(nodes) | table.b.isin(nodes)] / len(table)

    assert newcomers and never
    assert ranks(never).min() == pytest.approx(1 - len(ranks(never)) / len(table))
    assert ranks(newcomers).min() < 0.3


def test_pairs_are_scored_as_given_in_either_order(ranker, monkeypatch):
    wanted = by_pair(pf.forecast_links(SIGNAL, ranker))
    monkeypatch.setattr(_tuned, "_CHUNK", 3)
    pairs = [("n7", "n2"), ("n0", "n19"), ("n2", "n7"), ("n7", "n2")]
    forms = [
        pairs,
        iter(pairs),
        np.array(pairs),
        pd.DataFrame(pairs, columns=["a", "b"]).assign(note=1)[["note", "b", "a"]],
        pd.DataFrame(pairs),
        torch.tensor([[7, 0, 2, 7], [2, 19, 7, 2]], dtype=torch.int32),
    ]
    for form in forms:
        table = pf.forecast_links(SIGNAL, ranker, pairs=form)
        assert list(zip(table.a, table.b, strict=True)) == pairs
        assert table.score.tolist() == pytest.approx(
            [wanted[frozenset(p)] for p in pairs], abs=1e-5
        )
    assert pf.forecast_links(SIGNAL, ranker, pairs=[]).shape == (0, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pairs": [("n1", "x")]}, "names 'x', which is no node.*such as 'n0'"),
        ({"pairs": [("n1", "n2"), ("n3", "n3")]}, "'n3' with itself"),
        ({"pairs": ("n1", "n2")}, "list of pairs of names"),
        ({"pairs": [("n1", "n2", "n3")]}, "list of pairs of names"),
        ({"pairs": torch.tensor([[0], [20]])}, "from 0 to 19"),
        ({"pairs": torch.tensor([[-1], [2]])}, "from 0 to 19"),
        ({"pairs": torch.ones(2, 3)}, r"integers of shape \[2, P\]"),
        ({"pairs": torch.ones(3, 2, dtype=int)}, r"integers of shape \[2, P\]"),
        ({"pairs": [("n1", "n2")], "top": 1}, "only one"),
        ({"pairs": np.array([[0, 2], [1, 3]])}, "each row or in each column"),
        ({"top": 0}, "top must be"),
    ],
)
def test_wrong_requests(ranker, options, message):
    with pytest.raises(ValueError, match=message):
        pf.forecast_links(SIGNAL, ranker, **options)


def test_wrong_models_and_levels(ranker):
    with pytest.raises(TypeError, match="LinkRanker.load"):
        pf.forecast_links(SIGNAL, "ranker.json")
    with pytest.raises(TypeError, match="LinkRanker.fit"):
        pf.LinkRanker(2)
    with pytest.raises(ValueError, match="same levels"):
        pf.forecast_links(pf.EqualFusion(2).fuse(SIGNAL), ranker)
    renamed = pf.MultiplexSignal.from_dense(lasting(3), level_names=["near", "far"])
    with pytest.warns(pf.InputWarning, match="matched in order"):
        pf.forecast_links(renamed, ranker)
    with pytest.warns(pf.InputWarning, match="only one counts repeats"):
        pf.forecast_links(pf.MultiplexSignal.from_dense(lasting(3), lasting(3)), ranker)


@pytest.mark.filterwarnings("error")
def test_any_name_of_a_level_survives_saving(tmp_path):
    signal = pf.MultiplexSignal.from_dense(lasting(4), level_names=[(2, 5), pd.Interval(0, 2)])
    pf.LinkRanker.fit(signal, level=(2, 5), epochs=0).save(tmp_path / "ranker.json")
    ranker = pf.LinkRanker.load(tmp_path / "ranker.json")
    assert pf.forecast_links(signal, ranker, level=(2, 5)).attrs == {"link_level": "(2, 5)"}


@pytest.mark.parametrize("top", [1, 4, 50])
def test_top_gives_each_node_its_best_rows_of_the_whole_table(ranker, top):
    whole = pf.forecast_links(SIGNAL, ranker)
    both = pd.concat([whole, whole.rename(columns={"a": "b", "b": "a"})])
    wanted = both.sort_values("score", ascending=False).groupby("a").head(top)
    found = pf.forecast_links(SIGNAL, ranker, top=top)
    assert found.score.is_monotonic_decreasing
    assert sorted(found.to_numpy().tolist()) == sorted(wanted.to_numpy().tolist())


@pytest.mark.slow
def test_a_shortlist_holds_nearly_all_of_the_top_and_new_partners(monkeypatch):
    signal = neighbourhoods(500)
    ranker = pf.LinkRanker.fit(signal, epochs=40)
    exact = pf.forecast_links(signal, ranker, top=10)
    monkeypatch.setattr(_candidates, "_AFFORDABLE", 0)
    assert _candidates.shortlists(signal, 10).shape[1] < 500 * 35
    found = pf.forecast_links(signal, ranker, top=10)
    assert found.groupby("a").size().tolist() == [10] * 500
    shared = exact.merge(found, on=["a", "b"])
    met = signal.to_dense().any(axis=0)
    assert len(shared) > 0.98 * len(exact)
    assert (~met[shared.a, shared.b]).sum() > 0.9 * (~met[exact.a, exact.b]).sum() > 300

    monkeypatch.setattr(_forecast, "can_list_all_pairs", lambda nodes: False)
    with pytest.warns(pf.OptionWarning, match="500 nodes have too many pairs.*top="):
        listed = pf.forecast_links(signal, ranker)
    assert met[listed.a, listed.b].sum() == met.sum() / 2 < len(listed) / 2


def test_without_epochs_nothing_is_trained(monkeypatch):
    table = pf.forecast_links(SIGNAL, epochs=0)
    met = lasting(10).any(axis=(0, 1))
    assert (table.score > 0).sum() == met.sum()

    model = pf.LinkForecaster(2, cell=None)
    trained = pf.forecast_links(SIGNAL, model, epochs=5, level="level 2")
    monkeypatch.setattr("proxfuse_pyg.nn._forecaster.PAIRS_AT_ONCE", 7)
    again = pf.forecast_links(SIGNAL, model, epochs=0, level="level 2")
    assert by_pair(again) == pytest.approx(by_pair(trained), abs=1e-5)
    assert again.attrs == trained.attrs
    assert len(pf.forecast_links(SIGNAL[:1], model, epochs=0, top=2)) == 40


@pytest.mark.parametrize("epochs", [0, 10])
def test_a_saved_or_pickled_ranker_gives_the_same_scores(tmp_path, epochs):
    signal = pf.FissionFusionDatasetLoader(20, 6, 900).get_dataset()
    ranker = pf.LinkRanker.fit(signal[:4], epochs=epochs)
    ranker.save(tmp_path / "new" / "ranker.json")
    wanted = pf.forecast_links(signal, ranker)
    for kept in (
        pf.LinkRanker.load(tmp_path / "new" / "ranker.json"),
        pickle.loads(pickle.dumps(ranker)),
    ):
        pd.testing.assert_frame_equal(pf.forecast_links(signal, kept), wanted, check_exact=True)
        assert kept.link_level == ranker.link_level


@pytest.mark.parametrize("version", [1, 2])
def test_each_version_opens_and_scores_as_it_did(version):
    signal = pf.MultiplexSignal.load(FIXTURES / "link_ranker_v1.signal.zip")
    wanted = pd.read_csv(FIXTURES / "link_ranker_v1.expected.csv")
    pickled = pickle.loads((FIXTURES / "link_ranker_v1.pickle").read_bytes())
    for ranker in pf.LinkRanker.load(FIXTURES / f"link_ranker_v{version}.json"), pickled:
        found = pf.forecast_links(signal, ranker, pairs=wanted)
        np.testing.assert_allclose(found.score, wanted.score, atol=1e-3)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda c: c.update(version=3), "version 3, and this release reads up to 2"),
        (lambda c: c.update(format="other"), "its format is 'other'"),
        (lambda c: c.pop("mean"), "it lacks 'mean'"),
        (lambda c: c.update(level=10), "levels do not agree"),
        (lambda c: c["level_names"].pop(), "levels do not agree"),
        (lambda c: c["mean"].update(name="x"), "input must be one of"),
        (lambda c: c["mean"].update(decay=2), "decay must be"),
        (lambda c: c["network"]["linear"].pop(), "wrong size"),
        (lambda c: c["network"]["bias"].__setitem__(0, None), "out of range"),
        (lambda c: c["network"]["scale"].__setitem__(0, 0), "out of range"),
        (lambda c: c.update(network={}), "damaged"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, message):
    content = json.loads((FIXTURES / "link_ranker_v1.json").read_text())
    damage(content)
    (tmp_path / "ranker.json").write_text(json.dumps(content))
    with pytest.raises(pf.InputError, match=message):
        pf.LinkRanker.load(tmp_path / "ranker.json")


def test_no_changed_digit_loads(tmp_path):
    text = (FIXTURES / "link_ranker_v2.json").read_text()
    # The last digits of a long number do not change it.
    places = [found.start() + 1 for found in re.finditer(r"\.\d", text)]
    for place in np.random.default_rng(0).choice(places, 50):
        other = str((int(text[place]) + 1) % 10)
        (tmp_path / "ranker.json").write_text(text[:place] + other + text[place + 1 :])
        with pytest.raises(pf.InputError, match="damaged"):
            pf.LinkRanker.load(tmp_path / "ranker.json")


def test_a_pickle_is_not_opened_as_a_ranker():
    with pytest.raises(pf.InputError, match="not a saved LinkRanker"):
        pf.LinkRanker.load(FIXTURES / "link_ranker_v1.pickle")


@contextlib.contextmanager
def float64():
    torch.set_default_dtype(torch.float64)
    try:
        yield
        assert torch.get_default_dtype() == torch.float64
    finally:
        torch.set_default_dtype(torch.float32)


def with_a_forecaster():
    torch.manual_seed(0)
    model = pf.LinkForecaster(2)
    model.load_state_dict(START)
    return pf.forecast_links(SIGNAL, model, epochs=3).sort_values(["a", "b"]).score


def compared():
    methods = ["proxfuse", "joint", "mlp", "decay", "memory", "forecast", pf.SoftmaxFusion(2)]
    return pf.compare(SIGNAL[:6], methods=methods, seeds=1, epochs=3).transition_precision


START = pf.LinkForecaster(2).state_dict()
MODES = {
    "autocast": lambda: torch.autocast("cpu"),
    "no_grad": torch.no_grad,
    "inference_mode": torch.inference_mode,
    "float64": float64,
}
TRAINING = {
    "ranker": lambda: pf.forecast_links(SIGNAL, epochs=10).sort_values(["a", "b"]).score,
    "forecaster": with_a_forecaster,
    "compare": compared,
    "fit": lambda: pf.fit(SIGNAL).level_weights,
    "adam": lambda: pf.fit(SIGNAL, solver="adam", epochs=5, starts=1).level_weights,
    "reliability": lambda: pf.fit(SIGNAL, objective="reliability").level_weights,
    "ties": lambda: pf.find_ties(SIGNAL).pairs.sort_values(["a", "b"]).affinity,
    "intervals": lambda: pf.weight_intervals(SIGNAL, pf.fit(SIGNAL), resamples=5).iloc[:, -2:],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRAINING)
def test_no_training_depends_on_the_callers_mode(name):
    wanted = TRAINING[name]()
    for mode, entered in MODES.items():
        with entered():
            found = TRAINING[name]()
        np.testing.assert_allclose(found, wanted, atol=1e-3, err_msg=mode)
