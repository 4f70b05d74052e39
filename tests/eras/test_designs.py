"""Eras that know what was recorded, and how it was gathered."""

import itertools

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
from benchmarks.era_errors import Plan, study
from proxfuse_pyg.eras import _agreement, _levels, _shuffles
from proxfuse_pyg.eras._series import Series
from tests.helpers import tolerates

pytestmark = tolerates("was recorded at")


def simulated(design, ratio=1, **options):
    return design(np.random.default_rng(3), ratio, **options).signal


def agreement_of(signal):
    series = Series(signal, [])
    return _agreement.agreement(_levels.tested_levels(series), len(series), signal.num_nodes)


@pytest.mark.parametrize("design", [designs.new_level, designs.finer_level])
def test_a_new_level_is_named_and_is_no_break(design):
    with pytest.warns(pf.InputWarning, match="Nothing was recorded at “.*” before 2007. The test"):
        assert pf.find_eras(simulated(design)).breaks.empty
    assert pf.find_eras(simulated(design), at=2007).changes.empty
    assert pf.find_eras(simulated(design, 4)).breaks.period.tolist() == [2007]


def test_levels_that_stop_together_are_named_together_and_a_rare_one_is_not():
    counts = np.triu(np.random.default_rng(0).poisson(3, (12, 5, 8, 8)), 1)
    counts[9:, 1:3] = counts[[1, 3, 5, 6, 8], 3] = 0
    counts[:, 4] = 0
    counts[4:9, 4, 0, 1:4] = 1
    signal = pf.MultiplexSignal.from_dense(counts, level_names="abcde")
    assert pf.find_eras(signal).notes == [
        "Nothing was recorded at “b” and “c” after 8. Nothing was recorded at “d” in 1, in 3, from "
        "5 to 6 and at other times. The test for breaks compares each level only with itself."
    ]


def test_periods_that_share_no_level_are_not_compared():
    one = study(0, Plan(rate=10), 15, 8).to_dense()
    halves = np.stack([one * (np.arange(8) < 4)[:, None, None], one], axis=1)
    halves[:4, 1] = 0
    found = agreement_of(pf.MultiplexSignal.from_dense(halves))
    assert not found.weights[:4, 4:].any() and found.weights[0, 1:4].all()


def test_a_level_counts_alike_in_any_unit_and_twice_over():
    one = study(0, Plan(rate=10), 15, 8).to_dense()
    once = agreement_of(pf.MultiplexSignal.from_dense(one))
    twice = agreement_of(pf.MultiplexSignal.from_dense(np.stack([one, 60 * one], axis=1)))
    np.testing.assert_allclose(twice, once, atol=1e-6)


def test_a_change_of_focals_is_no_change_of_partners():
    """Under the nearest neighbour, who is followed decides which of a pair's two ways is seen."""
    rng, appeal = np.random.default_rng(0), np.tile([1, 8], 6)
    rows = []
    for year, focal in itertools.product(range(8), range(12)):
        scans = 300 if (focal // 2 % 2 == 0) == (year < 4) else 10
        chances = appeal * (np.arange(12) != focal)
        partners = rng.choice(12, scans, p=chances / chances.sum())
        rows += [(f"{2001 + year}-05-05", f"n{focal:02}", f"n{x:02}") for x in partners]
    sheet = pd.DataFrame(rows, columns=["date", "code", "near"])
    signal = pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None)
    (level,) = _levels.tested_levels(Series(signal, []))
    assert np.corrcoef(level.counts.ravel(), level.opportunity.ravel())[0, 1] > 0.98
    assert pf.find_eras(signal, at=2005).changes.empty


def test_the_excess_is_a_weighted_regression_on_the_two_periods():
    found = agreement_of(study(0, Plan(has_turnover=True, rate=10), 20, 9))
    s, t = np.nonzero(np.triu(found.weights))
    roots = np.sqrt(found.weights[s, t])
    design, values = (np.eye(9)[s] + np.eye(9)[t]) * roots[:, None], found.values[s, t] * roots
    residuals = values - design @ np.linalg.lstsq(design, values, rcond=None)[0]
    np.testing.assert_allclose(_shuffles._excess(found)[s, t], residuals * roots, atol=1e-9)


@pytest.mark.parametrize(("kinds", "does_matter"), [("aaabbb", True), ("abbaabbbababaaba", False)])
def test_whether_the_order_of_the_periods_matters(kinds, does_matter):
    size, noise = len(kinds), np.random.default_rng(0).normal(0, 0.01, (len(kinds),) * 2)
    values = (0.5 * np.equal.outer(list(kinds), list(kinds)) + noise + noise.T) * (1 - np.eye(size))
    found = _agreement.Agreement(values, 1 - np.eye(size))
    assert _shuffles.does_order_matter(found, 0.05) == does_matter


@pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")
def test_the_clans_years_in_any_other_order_have_no_split(data):
    options = {"time": "month", "a": "a", "b": "b", "counts": "together", "period": "year"}
    counts = np.sum(pf.read_pairs(data / "clan/together.csv.gz", **options).to_dense(), axis=(0, 2))
    orders = [np.random.default_rng(seed).permutation(counts) for seed in range(7, 19)]
    found = [pf.find_eras(pf.MultiplexSignal.from_dense(np.triu(x, 1))) for x in orders]
    assert not any(event.is_sure for eras in found for event in eras.events)
    assert sum(len(eras.breaks) > 0 for eras in found) <= 1


def test_a_few_strays_do_not_hide_that_a_level_is_new():
    counts = np.sum(simulated(designs.finer_level).to_dense(), axis=0)
    counts[:6, 1, 0, 1] = counts[:6, 1, 1, 0] = 1
    found = pf.find_eras(pf.MultiplexSignal.from_dense(counts))
    assert (
        found.breaks.empty
        and "Hardly anything was recorded at “level 2” before 6." in found.notes[0]
    )


@pytest.mark.parametrize("seed", range(3))
def test_counts_that_were_once_only_ticks_are_no_break(seed):
    counts = study(seed, Plan(rate=3, liking=1), 24, 12).to_dense()
    counts[:6] = counts[:6] > 0
    assert pf.find_eras(pf.MultiplexSignal.from_dense(counts), at=6).changes.empty


@tolerates("fades with time")
def test_an_exposure_with_times_reaches_the_eras():
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(16, 1)
    hours = rng.lognormal(2, 0.7, (2, len(a))).repeat(5, axis=0)
    rows = pd.DataFrame(
        {"year": np.repeat(range(2001, 2011), len(a)), "a": [*a] * 10, "b": [*b] * 10}
    )
    signal = pf.read_pairs(
        rows.assign(n=rng.poisson(hours).ravel()), time="year", a="a", b="b", counts="n"
    )
    exposure = {"file": rows.assign(hours=hours.ravel()), "a": "a", "b": "b", "time": "year"}
    assert pf.find_eras(signal).breaks.period.tolist() == [2006]
    assert pf.find_eras(signal, exposure=exposure).breaks.empty
    assert pf.analyze(signal, exposure=exposure, runs=1, resamples=0, redraws=0).eras.breaks.empty
