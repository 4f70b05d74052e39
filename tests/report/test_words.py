"""What the findings say, and how results show themselves in a notebook."""

from html import escape

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _words, overview
from proxfuse_pyg.report._weights import weight_columns
from tests.helpers import random_signal, tolerates
from tests.report.reading import methods_of


@tolerates("Training had", "resamples are too few")
@pytest.mark.parametrize(("low", "is_settled"), [(1.0, False), (1.4, True)])
def test_an_interval_that_reaches_equal_weights_is_not_settled(low, is_settled):
    signal = pf.SyntheticDatasetLoader([1.0], 0.3, 12, 4, edge_prob=0.3).get_dataset()
    analysis = pf.analyze(signal, resamples=2, runs=1)
    analysis.weights["low"] = low
    assert ("the weights are not settled" not in overview(analysis)) == is_settled


def test_results_in_a_notebook(analysis):
    best = analysis.ties.significant().iloc[0]
    for result in (analysis, analysis.ties, analysis.bonds):
        shown = result._repr_html_()
        assert "<table" in shown and escape(best.a, quote=False) in shown
        assert "&lt;b&gt;x" in shown
        assert "<b>" not in shown
        assert "</script>" not in shown
        assert len(shown) < 20_000 and len(repr(result)) < 300


QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}


@tolerates("has no effect", "starts_disagree")
@pytest.mark.slow
@tolerates("Training had", "flat", "no_gain", "not_converged", "resamples are too few")
@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        (
            {},
            [
                "consistency loss (sim 1, deg 1, mean over",
                "L-BFGS-B",
                "E = x_i x_j, with",
                "none is a tie",
                "Level weights",
                "confirm the bonds",
            ],
            [
                "bootstrap",
                "Stability",
                "top partners for that",
                "not corrected",
                "probes",
                "Training had",
                "groups of None",
            ],
        ),
        (
            {"top_k": 2, "correction": "none"},
            ["each other's 2 strongest partners", "top partners for that", "not corrected"],
            ["shared a community"],
        ),
        (
            {"top_k": 2, "correction": "permutation"},
            ["199 permutations of identities among individuals of like", "Bonferroni's"],
            ["top partners for that", "confirm the bonds"],
        ),
        (
            {"correction": "permutation", "strata": [0] * 9},
            ["within given strata"],
            ["like weighted"],
        ),
        (
            {"solver": "adam", "epochs": 2, "starts": 2, "split": None, "resamples": 2},
            [
                "Adam (learning rate 0.1, at most 2 epochs)",
                "by training objective",
                "Training had 5 periods",
            ],
            ["L-BFGS-B"],
        ),
        ({"solver": "probes", "probes": 3, "epochs": 2}, ["estimate from 3 random probes"], []),
        ({"runs": 2}, ["the best by weighted modularity", "Traag"], ["their consensus"]),
        ({"runs": 2, "consensus": True}, ["their consensus was kept"], ["best by weighted"]),
        (
            {"method": "walktrap", "resolution": 2, "runs": 2},
            ["with walktrap, and", "null model scaled by 2"],
            ["at resolution", "Traag"],
        ),
        (
            {"layer": [1, 2, 4], "repeat_weight": 0.5},
            ["not fitted: the levels counted 1, 2, 4, and a repeat 50%"],
            ["weights of their own", "maximised"],
        ),
        (
            {"layer": "binary"},
            ["not fitted: a pair had weight 1 if it was observed at all"],
            ["Level weights"],
        ),
        (
            {"layer": pf.MLPFusion(3)},
            ["not fitted: they came from the layer MLPFusion"],
            ["Level weights"],
        ),
    ],
)
def test_the_words_follow_the_options(options, said, unsaid):
    found = pf.analyze(random_signal(), **QUICK | options)
    text = " ".join([overview(found), methods_of(found), _words.interpretation(found)])
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []


@tolerates("has no effect")
def test_given_weights_have_one_column_for_all_uses():
    found = pf.analyze(random_signal(), **QUICK, layer=[1, 2, 4], repeat_weight=0.5)
    first, *others = weight_columns(found)
    assert first == ("Fixed", "everything", [1, 2, 4, 0.5])
    assert [column.name for column in others] == ["Consistency", "Reliability"]


@tolerates("has no effect")
def test_long_lists_are_cut_and_say_so():
    assert _words.listed_cliques([[1, 2], [3, 4], [5, 6]], 2) == "[1, 2], [3, 4] and 1 more"
    assert _words.listed_cliques([list(range(20))]).endswith("15, ... (20 in all)]")
    found = pf.analyze(random_signal(), **QUICK, layer="equal")
    found.notes[:] = [f"doubt {number}" for number in range(20)]
    assert overview(found).count("Warning: doubt") == 16 and "4 more are in" in overview(found)
    found.change["outlier"] = found.change.index == 1
    assert "more than usual from 1 to 2." in overview(found)
