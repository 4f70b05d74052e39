"""Each option of ``analyze`` reaches its step, and no other."""

import functools
import inspect
import warnings

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.analysis import _settings, planned_extras
from proxfuse_pyg.community import _workers
from tests.helpers import tolerates

pytestmark = tolerates(
    "Too few were seen",
    "effort is not known",
    "flat",
    "has no times",
    "no_gain",
    "not_converged",
    "resamples are too few",
    "starts_disagree",
)

SIGNAL = pf.FissionFusionDatasetLoader(14, 9, 1500, num_bonds=2, num_cliques=0).get_dataset()
SIGNAL = pf.MultiplexSignal.from_dense(
    *(part[:, [0, 4, 9]] for part in SIGNAL.to_dense()), node_names=SIGNAL.node_names
)
WHO = pd.DataFrame({"id": SIGNAL.node_names, "sex": list("fm" * 7), "age": range(14)})
QUICK = {"runs": 2, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}

PARTS = {
    "fit": lambda a: repr(
        (
            a.fit.starts.to_numpy().tolist(),
            a.fit.level_weights,
            a.fit.repeat_weight,
            a.fit.test_loss,
            a.fit.diagnostics,
        )
    ),
    "intervals": lambda a: a.weights[["low", "high"]].to_csv(),
    "communities": lambda a: repr((a.communities.labels.tolist(), a.communities.search)),
    "bonds": lambda a: a.bonds.pairs.to_csv(),
    "ties": lambda a: a.ties.pairs.to_csv(),
    "fusions": lambda a: repr(a.cliques_by_fusion),
    "indices": lambda a: repr(a.indices is None or a.indices.to_csv()),
    "sociality": lambda a: repr(a.sociality is None or a.sociality.to_csv()),
    "effects": lambda a: a.effects and a.effects.table.to_csv(),
    "eras": lambda a: a.eras and a.eras.summary(),
    "classes": lambda a: a.classes.to_csv(),
}
AFTER_FIT = {"intervals", "communities", "bonds"}
ADAM = {"solver": "adam", "epochs": 12}
EXPLAINED = {"individuals": WHO, "explain": ["same(sex)"]}
LIKENESS = np.abs(np.subtract.outer(np.arange(14.0), np.arange(14))) + 1
SHUFFLED = {"correction": "permutation", "permutations": 19}

# For each option: a value, the other options that it needs, what must change, and what may.
CHANGES = {
    "individuals": (WHO, {}, {"classes"}, set()),
    "within": ("sex", {"individuals": WHO}, {"ties", "classes"}, set()),
    "effort": ([900] * 14, {}, {"indices", "sociality"}, {"ties"}),
    "effort_kind": ("sightings", {"effort": [900] * 14}, {"indices", "sociality"}, {"ties"}),
    "explain": ("same(sex)", {"individuals": WHO}, {"effects"}, set()),
    "pairs": ({"x": LIKENESS**2}, {"explain": "x", "pairs": {"x": LIKENESS}}, {"effects"}, set()),
    "exposure": (LIKENESS, EXPLAINED, {"effects", "ties"}, {"classes"}),
    "effect_confidence": (0.5, EXPLAINED, {"effects"}, set()),
    "eras": ([3], {}, {"eras"}, set()),
    "least_change": (
        99,
        {},
        set(),
        {"eras"},
    ),  # tests/report/test_eras.py has a study that changed.
    "n_jobs": (1, {}, set(), set()),
    "progress": (True, {}, set(), set()),
    "layer": ("binary", {}, {"fit", "ties"}, AFTER_FIT),
    "repeat_weight": (0.1, {"layer": [1, 2, 3]}, {"fit", "ties"}, AFTER_FIT),
    "fit_periods": ((1, 4), {}, {"fit"}, AFTER_FIT),
    "objective": ("reliability", {}, {"fit"}, AFTER_FIT),
    "solver": ("adam", {"epochs": 12}, {"fit"}, AFTER_FIT),
    "sim": (5, {}, {"fit"}, AFTER_FIT),
    "deg": (50, {}, {"fit"}, AFTER_FIT),
    "reg": (0.1, {"objective": "reliability"}, {"fit"}, AFTER_FIT),
    "reduction": ("sum", {}, {"fit"}, AFTER_FIT),
    "split": (None, {}, {"fit"}, AFTER_FIT),
    "starts": (2, {}, {"fit"}, AFTER_FIT),
    "select": ("train", {"solver": "adam", "epochs": 1, "starts": 9, "reg": 1}, {"fit"}, AFTER_FIT),
    "probes": (2, {"solver": "probes", "epochs": 2}, {"fit"}, AFTER_FIT),
    "epochs": (1, {}, {"fit"}, AFTER_FIT),
    "patience": (1, ADAM | {"lr": 8}, {"fit"}, AFTER_FIT),
    "lr": (0.5, ADAM | {"objective": "reliability"}, {"fit"}, AFTER_FIT),
    "resamples": (4, {}, {"intervals"}, set()),
    "confidence": (0.3, {"resamples": 4, "objective": "reliability"}, {"intervals", "ties"}, set()),
    "seed": (
        1,
        {"resamples": 4, "objective": "reliability"},
        {"intervals"},
        {"communities", "bonds"},
    ),
    "method": ("leidenalg", {}, {"communities"}, {"bonds"}),
    "runs": (1, {}, {"communities"}, {"bonds"}),
    "resolution": (2, {}, {"communities", "bonds"}, set()),
    "consensus": (True, {}, {"communities"}, {"bonds"}),
    "top_k": (2, {}, {"bonds"}, set()),
    "alpha": (1e-9, {"correction": "none"}, {"bonds", "ties"}, {"eras"}),
    "correction": ("none", {}, {"bonds", "ties"}, set()),
    "least_ratio": (50, {"correction": "none"}, {"ties"}, set()),
    "candidates": ("edges", {}, {"bonds"}, set()),
    "permutations": (39, SHUFFLED, {"bonds"}, set()),
    "strata": (np.arange(14) // 7, SHUFFLED, {"bonds"}, set()),
    "redraws": (1, {}, {"bonds"}, set()),
    "compare_fusions": (True, {}, {"fusions"}, set()),
}
OPTIONS = [
    name for name in inspect.signature(pf.analyze).parameters if name not in ("signal", "settings")
]


def parts(**options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.OptionWarning)
        analysis = pf.analyze(SIGNAL, **QUICK | options)
    return {name: part(analysis) for name, part in PARTS.items()}


plain = functools.cache(parts)


@pytest.mark.slow
@pytest.mark.parametrize("option", OPTIONS)
def test_an_option_changes_the_right_results(option):
    assert option in CHANGES, "A new option needs a row in CHANGES."
    value, others, must, may = CHANGES[option]
    before, after = parts(**others) if others else plain(), parts(**others | {option: value})
    changed = {name for name in PARTS if before[name] != after[name]}
    assert must <= changed <= must | may


def test_an_analysis_equals_its_steps_called_one_by_one():
    fitting = {"objective": "reliability", "reg": 0.01, "seed": 3}
    test = {"alpha": 0.2, "correction": "holm"}
    found = pf.analyze(SIGNAL, **fitting, **test, resamples=5, runs=1, resolution=1.5, redraws=3)
    result = pf.fit(SIGNAL, **fitting)
    fused = result.layer.fuse(SIGNAL)
    communities = pf.detect_communities(fused, runs=1, resolution=1.5, seed=3)
    bonds = pf.find_bonds(communities, **test)
    stability = pf.bond_stability(communities, bonds, redraws=3, seed=3)
    for table, wanted in [
        (found.weights, pf.weight_intervals(SIGNAL, result, resamples=5, seed=3)),
        (found.bonds.pairs, bonds.pairs.merge(stability, "left")),
        (found.ties.pairs, pf.find_ties(SIGNAL, **test, seed=3).pairs),
        (found.change, pf.change_curve(fused)),
        (found.statistics, pf.network_statistics(fused)),
    ]:
        pd.testing.assert_frame_equal(table, wanted)
    assert found.cliques == {kind: bonds.cliques(kind) for kind in ("count", "duration")}
    assert found.objectives.reliability.tolist() == [*result.level_weights, result.repeat_weight]
    papers = pf.fit(SIGNAL, reg=0.01, seed=3)
    assert found.objectives.consistency.tolist() == [*papers.level_weights, papers.repeat_weight]
    assert found.settings["candidates"] == "all" and found.classes.shape == (0, 5)
    assert found.options.alpha == found.settings["alpha"] == 0.2 and not found.is_large


def test_with_permutations_ties_have_bonferronis_correction():
    found = pf.analyze(SIGNAL, **QUICK, **SHUFFLED)
    assert (found.bonds.correction, found.ties.correction) == ("permutation", "bonferroni")
    assert found.ties.pairs.equals(pf.find_ties(SIGNAL).pairs)


def test_progress_is_shown_for_each_slow_step(capsys):
    pf.analyze(
        SIGNAL, **QUICK | {"resamples": 2, "redraws": 1, "correction": "none"}, progress=True
    )
    printed = capsys.readouterr().err
    assert all(step in printed for step in ("Fitting", "Intervals", "Communities", "Stability"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ({}, ""),
        ({"layer": "equal", "starts": None}, ""),
        ({"layer": [1, 2, 3], "repeat_weight": 0.5, "starts": None, "split": [8, 3, 3]}, ""),
        ({"layer": "equal", "resamples": 5}, "resamples and starts"),
        ({"layer": "equal", "repeat_weight": 0.5, "starts": None}, "repeat_weight"),
        ({"repeat_weight": 0.5}, "repeat_weight"),
        ({"top_k": 2}, ""),
        ({"top_k": 2, "redraws": 3}, "redraws"),
        ({"permutations": 30}, "permutations"),
        ({"runs": 1, "consensus": True}, "consensus"),
        ({"lr": 3}, "lr"),
        ({"exposure": LIKENESS, "pairs": {"x": LIKENESS}}, "pairs"),
        ({"effort_kind": "focal"}, "effort_kind"),
        ({"effort_kind": "focal", "effort": [900] * 14}, ""),
    ],
)
def test_an_option_without_effect_is_noted(options, unused):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        notes = pf.analyze(SIGNAL, **QUICK | options).notes
    assert [note.split(" ha")[0] for note in notes] == [unused] * bool(unused)
    assert [str(w.message) for w in caught if w.category is pf.OptionWarning] == notes


@pytest.mark.parametrize(
    "options",
    [
        {"alhpa": 1},
        {"resamples": 1},
        {"redraws": -1},
        {"top_k": 0},
        {"fit_periods": [1]},
        {"least_ratio": -1},
        {"confidence": 1},
        {"runs": 0},
    ],
)
def test_a_bad_option_is_refused_before_the_fit(options, monkeypatch):
    monkeypatch.setattr("proxfuse_pyg.analysis._weights.fit_with", None)
    with pytest.raises(ValueError, match=next(iter(options))):
        pf.analyze(SIGNAL, **options)


@pytest.mark.parametrize("limit", ["_LARGE_NODES", "_LARGE_EDGES"])
def test_a_large_study_is_scaled_down(limit, monkeypatch):
    edges = sum(len(SIGNAL.pairs_at(t).a) for t in range(len(SIGNAL)))
    monkeypatch.setattr(_settings, limit, {"_LARGE_NODES": 13, "_LARGE_EDGES": edges - 1}[limit])
    monkeypatch.setattr(_settings, "_LEIDEN_EDGES", 3 * edges)
    found = pf.analyze(SIGNAL, objective="reliability")
    assert "It had 3 community runs for each period, 0 resamples and 0 redraws" in found.notes[-1]
    assert found.statistics.closeness.isna().all() and found.objectives.consistency.isna().all()
    assert not found.cliques_by_fusion


def test_only_a_long_search_gets_workers_and_an_early_stop(monkeypatch):
    def plan(signal=SIGNAL, n_jobs=None, **options):
        settings = _settings.Settings.of(_settings.Options(**options))
        search = _settings.comparison_search(signal, settings)
        return _workers.search_jobs(signal, settings.search, n_jobs), search.enough

    monkeypatch.setattr(_workers, "cpu_count", lambda: 64)
    monkeypatch.setattr(_workers, "parent_process", lambda: None)
    monkeypatch.setattr(_workers, "_LONG_SEARCH", 1000)
    assert [plan(), plan(runs=1), plan(n_jobs=3)] == [(8, 15), (None, None), (3, 15)]
    assert [plan(consensus=True), plan(method=print)] == [(8, None), (None, 15)]
    assert plan(SIGNAL[:1]) == (None, 15)


@tolerates("troops that seldom meet")
def test_one_period_has_no_fit_and_no_change():
    found = pf.analyze(SIGNAL[:1], runs=1)
    assert (
        found.fit.solver == "none" and found.change.shape == (0, 6) and not found.cliques_by_fusion
    )
    assert "need more periods" in found.notes[-1]


def test_the_extras_are_known_beforehand():
    for signal, given, extras in [
        (SIGNAL, {}, {"fusions"}),
        (SIGNAL, EXPLAINED | {"compare_fusions": False}, {"individuals", "effects"}),
        (SIGNAL[:1], {"effort": "hours.csv"}, {"indices", "sociality"}),
        (SIGNAL[:1].with_effort([1] * 14, "focal"), {}, {"indices", "sociality"}),
    ]:
        assert planned_extras(signal, given | {"eras": None}) == extras
    assert "eras" in planned_extras(SIGNAL, {})


def test_effort_and_effects_equal_their_own_calls(tmp_path):
    pd.DataFrame({"id": SIGNAL.node_names, "seen": 900}).to_csv(tmp_path / "e.csv", index=False)
    sighted = SIGNAL.with_effort([1] * 14, "sightings")
    found = pf.analyze(
        sighted, **QUICK, **EXPLAINED, effort=tmp_path / "e.csv", seed=4, correction="none"
    )
    signal = SIGNAL.with_effort([900] * 14, "sightings")
    assert found.indices.equals(pf.association_index(signal))
    assert (
        found.sociality.equals(pf.sociality(signal, ties=found.ties)) and found.sociality.ties.any()
    )
    assert found.effects.table.equals(
        pf.explain_ties(signal, "same(sex)", individuals=WHO, seed=4).table
    )
    shown = found._repr_html_()
    assert "Effects" in shown
    assert ">level_weight<" in shown
    assert ">increment<" not in shown
