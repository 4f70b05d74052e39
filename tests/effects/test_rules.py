"""The rules behind the effects' opportunities, checks and words, each on the smallest case."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.effects import _absences, _explain, _stretches, check_terms
from proxfuse_pyg.effects._by_era import sentences_by_era
from proxfuse_pyg.effects._identifying import can_be_told
from proxfuse_pyg.effects._likings import Likings
from proxfuse_pyg.effects._model import AllPairs, Design
from proxfuse_pyg.effects._opportunity import Scope
from proxfuse_pyg.effects._own_totals import totals_of
from proxfuse_pyg.effects._pair_terms import PairTerms
from proxfuse_pyg.effects._parts import parts_of
from proxfuse_pyg.opportunity import GivenExposure, SamplingEffort
from proxfuse_pyg.periods import Timeline
from proxfuse_pyg.side_files import Individuals, SideFiles
from proxfuse_pyg.terms import PairTerm
from proxfuse_pyg.troops import find_troops
from tests.helpers import tolerates

COLUMNS = ["level", "ratio", "low", "high", "p", "exposure", "plain_ratio"]


def effects_of(*rows, **fields):
    table = pd.DataFrame(rows, columns=COLUMNS).assign(term="t", unit=1)
    return pf.Effects(table, 0.95, 0, [], {"t": "kin"}, {"t": True}, **fields)


def everyone(periods, n, count=5):
    return np.triu(np.full((periods, n, n), count), 1)


NO_EFFECT = ("all", 1, 0.8, 1.2, 0.9, "focal", 1)


@pytest.mark.parametrize(
    ("level", "overall", "is_named"),
    [
        ((3, 2, 4, 0.01, "focal"), "focal", True),
        ((0.5, 0.4, 0.6, 0.01, "focal"), "focal", True),
        ((3, 1.1, 4, 0.01, "focal"), "focal", False),
        ((0.5, 0.4, 0.9, 0.01, "focal"), "focal", False),
        ((3, 2, 4, 0.01, "expectation"), "focal", False),
        ((3, 2, 4, 0.01, "expectation"), "expectation", True),
    ],
)
def test_a_level_is_an_exception_if_its_interval_lies_apart(level, overall, is_named):
    found = effects_of(("near", *level, 1), (*NO_EFFECT[:5], overall, 1))
    ratio, low, high = level[:3]
    wanted = f"At “near” alone, t has a ratio of {ratio} ({low} to {high})."
    assert found.exceptions() == [wanted] * is_named
    assert ("levels or eras differ" in found.headline()) == is_named


def test_a_level_that_chance_explains_is_no_exception():
    assert not effects_of(
        ("near", 1, 0.5, 1.5, 1, "focal", 1), ("all", 3, 2, 4, 0, "focal", 3)
    ).exceptions()


@pytest.mark.parametrize(
    ("ratio", "plain", "is_named"), [(3, 0.5, 1), (0.5, 2, 1), (3, 2, 0), (0.5, 0.6, 0)]
)
def test_a_plain_ratio_that_points_the_other_way(ratio, plain, is_named):
    found = effects_of(("all", ratio, ratio * 0.9, ratio * 1.1, 0.01, "focal", plain))
    assert found.exceptions() == ["For t, the plain ratio points the other way."] * is_named


def test_the_headline_counts_what_cannot_be_told():
    untold = ("all", np.nan, np.nan, np.nan, np.nan, "focal", 2)
    assert effects_of(untold).headline() == "These data cannot tell."
    assert effects_of(untold, NO_EFFECT).headline().endswith("chance, and 1 cannot be told.")
    assert effects_of(NO_EFFECT).headline() == "No effect stands out from chance."
    assert "cannot tell what is left of that" in effects_of(untold).sentences()[0]


def test_the_words_for_a_bound_and_for_a_level_that_cannot_be_told():
    bound = ("all", np.inf, 7, np.inf, 0.01, "focal", np.inf)
    assert "together at least 7 times as often as other pairs." in effects_of(bound).headline()
    assert "at least 7 times as often as other pairs (95% bound" in effects_of(bound).sentences()[0]
    levels = [("far", *NO_EFFECT[1:]), ("near", np.nan, np.nan, np.nan, np.nan, "focal", 1)]
    assert "“near” to a degree that these" in effects_of(*levels, NO_EFFECT).sentences()[0]


def test_the_words_for_eras():
    by_era = pd.DataFrame({"first": [1, 2], "last": [1, 4], "ratio": [2, np.nan], "era": [1, 2]})
    by_era = by_era.assign(term="t", level="all", is_within_sets=False, p_change=np.nan)
    by_era["class"] = ""
    timeline = Timeline.of_labels([1, 2, 3, 4])
    (of_a_number,) = sentences_by_era(by_era.assign(unit=5), 0.95, timeline, {"t": False})
    assert of_a_number.startswith("By era, the ratio for t, for each 5 more, is 2 in 1")
    assert sentences_by_era(by_era, 0.95, timeline, {"t": True}) == [
        "By era, the ratio for t is 2 in 1, then unknown from 2 to 4. These data cannot tell "
        "whether it changed in 2."
    ]
    found = effects_of(NO_EFFECT, by_era=by_era.assign(ratio=[2, 3], p_change=[np.nan, 0.04]))
    assert found.exceptions() == ["The ratio for t differs by era: 2, then 3."]
    assert not replace(found, confidence=0.99).exceptions()


@pytest.mark.parametrize(("directed", "times"), [(False, 1), (True, 2)])
@tolerates("are symmetric")
def test_the_memory_is_checked_beforehand(directed, times, monkeypatch):
    needed = []
    monkeypatch.setattr(_explain, "check_memory", lambda _, size, __: needed.append(size))
    monkeypatch.setattr(_stretches, "check_memory", lambda _, size, __: needed.append(size))
    _explain.check_size(pf.read_matrices(1 - np.eye(10), directed=directed), num_terms=3)
    _stretches._check_memory(100)
    assert needed == [8 * 10**2 * times * (12 + 5 * 5), 5600]


def test_terms_and_eras_are_checked_before_any_fit():
    side_files = SideFiles(individuals=Individuals(pd.DataFrame({"age": [1, 2, 3]}, dtype=object)))
    check_terms(["own(age)", "gives(age)"], side_files, has_effort=True, has_direction=True)
    for term, needs in [("own(age)", "watched"), ("gives(age)", "who gave")]:
        with pytest.raises(pf.InputError, match=needs):
            check_terms([term], side_files, term != "own(age)", term == "own(age)")
    signal = pf.MultiplexSignal.from_dense(everyone(3, 5))
    with pytest.raises(pf.InputError, match="not found in this signal"):
        pf.explain_ties(signal[1:], "x", eras=pf.find_eras(signal))


def test_groups_by_period_follow_the_names_and_must_always_be_known():
    signal = pf.MultiplexSignal.from_dense(everyone(2, 10), node_names="abcdefghij")
    groups = pd.DataFrame([["x", "x"]] * 4 + [["x", None]] + [["y", "y"]] * 5, list("abcdefghij"))
    for table in (groups, groups[::-1], groups.reset_index(drop=True)):
        parts = parts_of(signal, find_troops(signal, table), within_found=False)
        assert pd.factorize(parts.number)[0].tolist() == [0] * 4 + [1] + [2] * 5
        assert parts.number[4] == -1 and "without a known group: 'e'" in parts.notes[0]


def test_a_terms_unit_comes_from_the_pairs_that_are_compared():
    part = np.arange(12) // 6
    apart = np.abs(np.subtract.outer(*[np.arange(12.0) + 1000 * part] * 2))
    term, nobody = PairTerm("x", apart, "x", ""), np.zeros((12, 12), dtype=bool)
    assert PairTerms([term], nobody, ~nobody, part, part, False).units == [1]
    assert PairTerms([term], nobody, ~nobody, 0 * part, part, False).units == [500]


def test_a_directed_level_joins_the_others_in_their_centre_and_unit():
    """The ordered model leaves out those without a rank, and so takes both from other pairs."""
    rng, n = np.random.default_rng(0), 10
    age = np.append(rng.uniform(0, 30, n - 2), [90, 100])
    apart, rank = np.abs(np.subtract.outer(age, age)), rng.integers(0, 2, (n, n)) * 1.0
    rank[-2:] = rank[:, -2:] = np.nan
    terms = [PairTerm("age", apart, "", ""), PairTerm("rank", rank, "", "", is_ordered=True)]
    nobody, part = np.zeros((n, n), dtype=bool), np.zeros(n, dtype=int)
    ordered = PairTerms(terms, nobody, ~nobody, part, part, is_ordered=True)
    mutual = PairTerms(terms[:1], nobody, ~nobody, part, part, is_ordered=False)
    assert (ordered.units[0], mutual.units[0]) == (10, 50)

    counts = 400 * 0.98 ** apart[ordered.pairs.ends()]
    stretch = _stretches.Stretch(slice(0, 1), np.arange(90), counts, *np.ones((2, 90)), part)
    sums = ordered.sums([stretch])
    joined = mutual.unordered(sums, ordered)
    np.testing.assert_allclose(joined.values, mutual.pairs.values)
    assert np.exp(joined.beta) == pytest.approx([0.98**50], rel=1e-3)
    variance = np.linalg.inv(sums.information)[0, 0]
    assert 1 / joined.information.item() == pytest.approx(25 * variance)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_whether_a_term_can_be_told_does_not_depend_on_its_unit(scale):
    pairs = AllPairs.of(6, is_ordered=False)
    own, free = pairs.a**2 + pairs.b**2, np.random.default_rng(0).normal(size=15)
    design = Design(pairs.a, pairs.b, 6, scale * np.column_stack([own, free, np.ones(15)]))
    assert can_be_told(design).tolist() == [False, True, False]


@tolerates("effort is not known", "never met")
def test_a_bound_does_not_depend_on_the_terms_place():
    rng, n = np.random.default_rng(0), 10
    rivals = np.add.outer(np.arange(n) % 3, np.arange(n) % 3) == 0
    signal = pf.MultiplexSignal.from_dense(np.triu(rng.poisson(9 * ~rivals), 1)[None])
    pairs = {"rivals": rivals * 1, "x": np.triu(rng.normal(size=(n, n)), 1)}
    pairs["x"] += pairs["x"].T
    first, second = (
        pf.explain_ties(signal, terms, pairs=pairs).table.query("term == 'rivals'").iloc[-1]
        for terms in (["rivals", "x"], ["x", "rivals"])
    )
    assert (first.ratio, second.ratio) == (0, 0)
    assert first.high == pytest.approx(second.high, rel=1e-3)


def test_a_period_that_no_exposure_speaks_for_keeps_a_little():
    counts = everyone(2, 4)
    counts[1, 1:] = counts[1, :, 2:] = 0
    counts[0, :2] = 0
    exposure = np.full((4, 4), np.nan)
    exposure[2, 3] = exposure[3, 2] = 6
    pace = GivenExposure(pf.MultiplexSignal.from_dense(counts), exposure, np.zeros(4, int))._pace
    np.testing.assert_allclose(pace[:, 0], [6 + 3e-4, 3e-4])


def test_rates_and_the_chance_of_the_same_partner():
    opportunity, totals = 2 * (1 - np.eye(5)), np.full(5, 16.0)
    rates = _stretches._rates(opportunity, totals)
    assert rates.tolist() == [2] * 5
    assert _stretches._same_partner(opportunity, rates, totals) == 1 / 4


def test_an_individuals_totals_are_in_the_unit_of_the_counts():
    pens = np.arange(8) // 4
    counts = everyone(2, 8) * np.equal.outer(pens, pens)
    signal = pf.MultiplexSignal.from_dense(counts).with_effort([30] * 8, "focal")
    sampling = SamplingEffort(signal, signal.effort_by_source()[0])
    stretches, level = _stretches.read_level(sampling, 0, pens)
    liking = Likings([], [], [sampling], Scope(pens, None, None), []).at(0, stretches)
    totals = totals_of(stretches, sampling, liking, pens, "own")
    assert (level.num_stretches, level.is_pooled) == (2, False)
    assert totals.counts.tolist() == totals.opportunity.tolist() == [15] * 16
    assert totals.stretch.tolist() == np.repeat(range(4), 4).tolist()


@pytest.mark.parametrize(("periods", "is_away"), [(4, False), (5, True)])
def test_how_long_one_must_be_unseen_to_count_as_away(periods, is_away):
    """It has 3 partners in each of two periods, so its absence has the chance (2 / T) ** 6."""
    counts = everyone(2 + periods, 4)
    counts[1:-1, 0] = 0
    signal = pf.MultiplexSignal.from_dense(counts).with_effort([0, 9, 9, 9], "focal")
    sampling = SamplingEffort(signal, signal.effort_by_source()[0])
    found = _absences.unseen_for_long(sampling)
    assert found[:, 0].tolist() == [False, *[is_away] * periods, False]
    assert not found[:, 1:].any()
