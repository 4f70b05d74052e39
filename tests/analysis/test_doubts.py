"""A doubt about the weights is raised only where it can apply."""

import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report._words import papers_findings
from tests.helpers import random_counts, tolerates

QUICK = {"runs": 1, "redraws": 0, "compare_fusions": False, "split": None}


def analysis(periods, **options):
    return pf.analyze(
        pf.MultiplexSignal.from_dense(*random_counts(periods=periods)), **QUICK | options
    )


def about_intervals(found):
    return [note.split(" are too few")[0].split(",")[0] for note in found.notes if "narrow" in note]


@pytest.mark.slow
@tolerates("resamples are too few")
def test_a_short_series_gets_the_resamples_that_it_needs():
    found = analysis(7)
    assert (found.options.resamples, about_intervals(found)) == (147, [])
    given = analysis(7, resamples=147)
    assert given.weights.equals(found.weights)
    assert about_intervals(analysis(7, resamples=100)) == ["100 resamples"]
    assert analysis(9).options.resamples == 100


@pytest.mark.slow
@tolerates("Training had", "flat", "resamples are too few")
def test_too_short_a_series_is_to_blame_and_not_the_default():
    assert about_intervals(analysis(5)) == ["Training had 5 periods"]
    assert about_intervals(analysis(5, resamples=20)) == ["20 resamples", "Training had 5 periods"]
    assert about_intervals(analysis(5, resamples=0)) == []


@tolerates("flat")
def test_repeats_that_only_training_lacks_are_a_doubt():
    raw, repeats = random_counts()
    repeats[:-1] = 0
    options = QUICK | {"resamples": 0, "fit_periods": (0, 3)}
    with pytest.warns(pf.FitWarning, match="no_repeats"):
        found = pf.analyze(pf.MultiplexSignal.from_dense(raw, repeats), **options)
    assert "no_repeats" in [code for code, _ in found.diagnostics]
    found = pf.analyze(pf.MultiplexSignal.from_dense(raw), **options)
    assert "no_repeats" not in [code for code, _ in found.diagnostics]
    assert "no_repeats" in [code for code, _ in found.fit.diagnostics]


@tolerates("empty_level")
def test_one_level_with_observations_has_no_weight_to_quote():
    raw, _ = random_counts()
    raw[:, [0, 2]] = 0
    found = pf.analyze(pf.MultiplexSignal.from_dense(raw), **QUICK)
    assert found.observed == ([1], False)
    assert [code for code, _ in found.diagnostics] == ["empty_level"]
    assert not about_intervals(found)
    assert "Only one level has observations" in papers_findings(found)[0]


@tolerates(
    "Training had", "effort is not known", "flat", "has no effect", "that the study does not have"
)
def test_what_may_make_an_answer_false_comes_before_what_was_left_out():
    who = pd.DataFrame({"id": range(10), "sex": list("fm") * 5})
    notes = analysis(5, individuals=who, explain="same(sex)", repeat_weight=0.5).notes
    starts = ["The effort is not known", "Training had", "DataFrame lists 1", "repeat_weight has"]
    assert [note[: len(start)] for note, start in zip(notes, starts, strict=True)] == starts
