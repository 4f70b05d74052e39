"""What each step of ``analyze`` is handed, and what is said of the whole."""

import importlib
import inspect

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.analysis import _settings, planned_extras
from proxfuse_pyg.analysis._weights import Observed
from proxfuse_pyg.signal import LazySequence
from tests.eras.test_eras import NAMES, SPLIT
from tests.helpers import random_counts, random_signal, tolerates

pytestmark = tolerates("flat", "no_gain", "Training had", "resamples are too few")

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "layer": "equal"}


@pytest.fixture
def spy(monkeypatch):
    """Records the arguments, by name, of each call that a module of the package makes."""

    def watch(module, name, **instead):
        module, calls = importlib.import_module(f"proxfuse_pyg.analysis.{module}"), []
        function = getattr(module, name)

        def recording(*arguments, **keywords):
            bound = inspect.signature(function).bind(*arguments, **keywords)
            calls.append(dict(bound.arguments))
            bound.arguments.update(instead)
            return function(*bound.args, **bound.kwargs)

        monkeypatch.setattr(module, name, recording)
        return calls

    return watch


def test_workers_progress_and_the_seed_reach_the_slow_steps(spy):
    searches = spy("_schedule", "start_communities", n_jobs=1)
    eras = spy("_schedule", "start_tasks", n_jobs=1)
    stability = spy("_bonds", "bond_stability", n_jobs=1)
    options = QUICK | {"redraws": 2, "seed": 5, "n_jobs": 3, "progress": True}
    pf.analyze(random_signal(), **options)
    wanted = {"redraws": 2, "seed": 5, "n_jobs": 3, "progress": True}
    assert {name: stability[0].get(name) for name in wanted} == wanted
    assert (searches[0]["seed"], searches[0]["n_jobs"], eras[0]["n_jobs"]) == (5, 3, 3)

    signal = random_signal()
    indices = LazySequence(signal.edge_indices.__getitem__, range(len(signal)))
    pf.analyze(pf.MultiplexSignal(indices, signal.edge_weights, num_nodes=9), **options)
    assert [call["n_jobs"] for call in eras] == [3, 3, 1, 1]  # For the eras, and for the sets.


@pytest.mark.slow
@tolerates("effort is not known", "The society changed", "sets that hardly meet")
def test_effects_are_found_by_era_only_if_there_are_several():
    who = pd.DataFrame({"id": NAMES, "sex": list("fm") * 10})
    options = QUICK | {"individuals": who, "explain": "same(sex)"}
    assert set(pf.analyze(SPLIT, **options).effects.by_era.era) == {1, 2}
    assert pf.analyze(SPLIT[:5], **options).effects.by_era.empty
    assert pf.analyze(SPLIT, **options, eras=None).effects.by_era.empty


@tolerates("effort is not known", "leave out a count")
def test_groups_that_change_reach_the_effects_and_the_ties_period_by_period():
    pens = {"id": NAMES * 2, "year": np.repeat([2001, 2003], 20), "sex": list("fm") * 20}
    pens["pen"] = [0] * 10 + [1] * 10 + [0] * 12 + [1] * 8
    who = {"file": pd.DataFrame(pens), "time": "year"}
    found = pf.analyze(SPLIT[:5], **QUICK, individuals=who, within="pen", explain="same(sex)")
    assert found.effects.within == "the same pen at the time"
    by_year = pd.DataFrame([[0] * 5] * 10 + [[1, 1, 0, 0, 0]] * 2 + [[1] * 5] * 8, NAMES)
    for groups, is_same in [(by_year, True), (by_year[4], False)]:
        assert pf.find_ties(SPLIT[:5], groups=groups).pairs.equals(found.ties.pairs) == is_same


@tolerates("The society changed", "sets that hardly meet")
def test_eras_cast_doubt_on_ties_only_if_there_are_any():
    def doubts(**options):
        notes = pf.analyze(SPLIT, **QUICK, **options).notes
        return [note[:19] for note in notes if note.answer == "ties"]

    any_pair = {"correction": "none", "least_ratio": 1}
    assert doubts(**any_pair) == ["For all or a part o", "The society changed"]
    assert doubts(**any_pair, eras=None) == ["For all or a part o"]
    assert doubts(least_ratio=99) == []
    who = pd.DataFrame({"id": NAMES, "side": [0] * 12 + [1] * 8})
    assert doubts(**any_pair, individuals=who, within="side") == ["The society changed"]


def test_why_there_is_no_change_curve():
    raw = np.zeros((2, 1, 4, 4))
    raw[0, 0, 0, 1] = raw[1, 0, 2, 3] = 1
    signal = pf.MultiplexSignal.from_dense(raw)
    assert pf.analyze(signal[:1], **QUICK).notes[0].startswith("There is only one period.")
    assert pf.analyze(signal, **QUICK).notes[0].startswith("No two consecutive periods share")


@tolerates("effort is not known")
def test_a_notebook_shows_what_there_is():
    who = pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf")})
    bare = pf.analyze(random_signal(), **QUICK, eras=None)
    full = pf.analyze(random_signal(), **QUICK, individuals=who, explain="same(sex)")
    for heading in ("<h4>Effects</h4>", "<h4>Eras</h4>"):
        assert heading in full._repr_html_() and heading not in bare._repr_html_()
    assert not bare.options.eras and bare.side_files == {}


def test_a_large_study_says_that_it_has_no_reciprocity(monkeypatch):
    acts = np.random.default_rng(0).integers(1, 9, (8, 8)) * (1 - np.eye(8))
    signal = pf.read_matrices(acts, directed=True)
    assert pf.analyze(signal, **QUICK).reciprocity is not None
    assert planned_extras(signal, {}) == {"direction", "eras", "reciprocity", "sociality"}

    monkeypatch.setattr(_settings, "_LARGE_NODES", 7)
    with pytest.warns(pf.InputWarning, match="reciprocity is left out") as caught:
        found = pf.analyze(signal, **QUICK)
    assert caught[0].filename == __file__
    assert found.reciprocity is None and found.sociality.betweenness.isna().all()
    assert planned_extras(signal, {}) == {"direction", "sociality"}


def test_given_weights_are_compared_with_learned_ones_only_on_request():
    def compared(**options):
        return list(pf.analyze(random_signal(), **QUICK | options).cliques_by_fusion)

    assert compared(compare_fusions=True) == ["given", "learned", "unlearned", "binary"]
    assert compared() == []


def test_both_objectives_keep_the_users_settings_but_not_its_solver(spy):
    fits = spy("_weights", "fit_with")
    options = {"objective": "reliability", "solver": "moments", "reg": 0.5, "starts": 1}
    pf.analyze(random_signal(), **QUICK | options | {"layer": None})
    used = [(x["settings"].objective, x["settings"].solver, x["settings"].reg) for x in fits]
    assert used == [("reliability", "moments", 0.5), ("consistency", "auto", 0.5)]


def test_an_option_that_is_void_at_its_default_is_not_named():
    found = pf.analyze(random_signal(), runs=1, top_k=2, layer="equal", eras=None)
    assert found.notes == []


@tolerates("fades with time")
def test_a_level_counts_as_observed_if_it_has_only_repeats():
    raw, repeats = random_counts()
    raw[:, 0] = raw[:, 1] = repeats[:, 1] = 0
    found = pf.analyze(pf.MultiplexSignal.from_dense(raw, repeats), **QUICK)
    assert found.observed == ([0, 2], True)


def test_there_are_weights_to_learn_with_two_levels_or_with_repeats():
    found = [Observed(*seen).has_weights for seen in [([0], False), ([0], True), ([0, 1], False)]]
    assert found == [False, True, True]


def test_a_side_file_is_recorded(tmp_path):
    path = tmp_path / "who.csv"
    pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf")}).to_csv(path, index=False)
    found = pf.analyze(random_signal(), **QUICK, individuals=path)
    assert found.side_files["individuals"]["path"] == str(path)
