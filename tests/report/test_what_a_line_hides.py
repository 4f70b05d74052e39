"""From a sheet to the first screen, in studies that one short answer would misreport."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report._answers import answers
from tests.helpers import tolerates

pytestmark = tolerates("effort is not known", "who gave and who received")

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "layer": "equal"}
WHO = pd.DataFrame({"id": range(24), "sex": list("fm") * 12})
A, B = np.array(list(combinations(range(24), 2))).T
IS_SAME = A % 2 == B % 2


def cards(means, who=WHO, **options):
    """``means`` has, for each year, each level's mean count for every pair."""
    rng, years = np.random.default_rng(0), []
    for year, levels in means.items():
        counts = {name: rng.poisson(mean, len(A)) for name, mean in levels.items()}
        years.append(pd.DataFrame({"year": year, "a": A, "b": B, **counts}))
    signal = pf.read_pairs(pd.concat(years), time="year", a="a", b="b", counts=list(levels))
    analysis = pf.analyze(signal, individuals=who, **QUICK | {"explain": "same(sex)"} | options)
    return {answer.name: answer for answer in answers(analysis)}


def test_a_rare_level_with_an_effect_is_named():
    grooming = np.where(IS_SAME, 0.3, 0.05)
    card = cards({year: {"near": 30.3 - grooming, "groom": grooming} for year in range(6)})
    assert card["explained"].headline == "No effect holds overall, but the levels or eras differ."
    start, _, figures = card["explained"].remark.partition(" a ratio of ")
    assert start == "At “groom” alone, being of the same sex has"
    assert float(figures.split()[0]) == pytest.approx(6, rel=0.3)


def test_levels_that_agree_get_no_remark():
    mean = np.where(IS_SAME, 2, 1)
    card = cards({year: {"near": 5 * mean, "groom": mean} for year in range(6)})["explained"]
    assert card.headline.startswith("After adjustment, pairs of the same sex are together")
    assert card.remark == ""


def test_an_effect_that_turns_round_is_not_called_none():
    means = {year: {"n": np.where((year < 6) == IS_SAME, 3, 1)} for year in range(12)}
    start, _, ratios = cards(means)["explained"].remark.partition(": ")
    assert start == "The ratio for being of the same sex differs by era"
    assert np.array(ratios[:-1].split(", then "), float) == pytest.approx([3, 1 / 3], rel=0.1)


def test_a_plain_ratio_that_points_the_other_way_comes_with_its_counts():
    mean = np.array([40, 12, 1])[A % 2 + B % 2]
    remark = cards({0: {"n": mean}})["explained"].remark
    assert remark.startswith("For being of the same sex, the plain ratio points the other way (")
    assert "f-f 4" in remark


@tolerates("for a missing value", "that the study does not have")
@tolerates("no value for the difference")
def test_pairs_without_a_value_are_counted_beside_the_answer():
    who = pd.concat([WHO.assign(age=pd.Series(range(6))), pd.DataFrame({"id": ["gone"]})])
    doubts = cards({0: {"n": 5}}, who, explain=["same(sex)", "difference(age)"])["explained"]
    assert any(x.startswith("261 pairs have no value for the diff") for x in doubts.warnings)


@tolerates("Nothing was observed", "fades with time")
@pytest.mark.parametrize("resumed", [2016, 2025])
def test_a_change_during_a_gap_is_neither_dated_to_its_end_nor_denied(resumed):
    years = [*range(2010, 2015), *range(resumed, resumed + 5)]
    found = cards({year: {"n": np.where((year < 2015) == IS_SAME, 3, 1)} for year in years})
    if resumed == 2016:
        assert found["changed"].headline == "It changed between 2014 and 2016."
    else:
        assert found["changed"].warnings[0].startswith("Nothing was observed between 2014 and 2025")


@tolerates("Only the given dates")
def test_a_given_date_says_nothing_of_the_others():
    friends = np.where((B - A == 1) & (A % 2 == 0), 30, 3)
    found = cards({year: {"n": friends} for year in range(12)}, eras=[6])
    assert found["changed"].remark == "Only the given dates were tested."
    assert any(text.startswith("Only the given dates") for text in found["tied"].warnings)
