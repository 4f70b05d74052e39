"""The rules behind the eras' sets, events, doubts and words, each on the smallest case."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.eras import (
    EraSettings,
    _agreement,
    _breaks,
    _causes,
    _events,
    _find,
    _levels,
    _series,
    _verdict,
)
from proxfuse_pyg.eras._agreement import Agreement
from proxfuse_pyg.eras._breaks import Regression
from proxfuse_pyg.eras._series import Series
from proxfuse_pyg.eras._similarity import fading
from proxfuse_pyg.troops import Meetings, _subgroups
from tests.eras.test_eras import HALVES, ONE, SPLIT, N, history

ERAS = pf.find_eras(SPLIT)
(EVENT,) = ERAS.events


def exact(*labels, within=10, between=0.1):
    """A study without noise, in which each period has its sets."""
    counts = [np.where(np.equal.outer(label, label), within, between) for label in labels]
    return pf.MultiplexSignal.from_dense(np.triu(counts, 1))


def events_of(signal, era, side):
    return list(_events._of(Series(signal, []), era, np.asarray(side, dtype=int)))


def test_meetings_add_up_and_are_compared_only_where_enough_was_expected():
    observed = np.array([[[40.0, 1], [1, 20]], [[20, 2], [2, 20]]])
    both = Meetings(observed, np.full((2, 2, 2), 10.0)).during([0, 1])
    assert (both.observed.tolist(), both.expected.tolist()) == ([[60, 3], [3, 40]], [[20] * 2] * 2)
    assert both.separation() == pytest.approx((3 / 20) / (100 / 40))
    assert both.of_each_two()[0, 1] == pytest.approx(3 / 50)
    assert np.isnan(Meetings(both.observed / 4, both.expected).of_each_two()[0, 1])


def test_sets_replace_the_subgroups_only_where_there_are_more_of_them_than_parts():
    series = Series(exact(np.zeros(9)), [])
    label = np.array([0, 0, 1, 1, 2, 2, 0, 1, -1])
    one_set = np.array([0] * 8 + [-1])
    assert _subgroups.main_subgroups(series, label, one_set) is label
    # Those in no set keep their subgroups, apart from the sets.
    two_sets = np.array([0, 0, 0, 0, 1, 1, -1, -1, -1])
    found = _subgroups.main_subgroups(series, label, two_sets)
    assert found.tolist() == [0, 0, 0, 0, 1, 1, 2, 3, -1]


def test_subgroups_that_never_met_are_joined_if_too_little_was_expected():
    pens = np.arange(8) // 4
    for count, wanted in [(0.1, [0] * 8), (10, pens.tolist())]:
        series = Series(exact(pens, within=count, between=0), [])
        series.periods = [pairs._replace(values=pairs.values * count) for pairs in series.periods]
        series.part = np.zeros(8, dtype=int)
        assert _subgroups._joined(series, pens, [0]).tolist() == wanted


def test_the_sets_of_a_whole_study_need_no_second_period():
    def sets(signal):
        return _subgroups.sets_of(Series(signal, []), range(len(signal)), 0.2)

    for signal in (SPLIT[5:], SPLIT[5:6]):
        assert sets(signal).tolist() == [0] * 12 + [1] * 8
    assert not sets(SPLIT[:1]).any()


def test_parts_that_never_meet_are_counted_and_are_no_sets_to_doubt():
    eras = pf.find_eras(history(*[HALVES] * 6, between=0))
    assert eras.table[["sets", "parts"]].values.tolist() == [[2, 2]]
    assert eras.about_ties() == []
    assert "of one set" in replace(ERAS, events=[]).about_ties()[1]


@pytest.mark.parametrize(("size", "num_events"), [(7, 0), (8, 1)])
def test_small_sets_must_be_twice_as_far_apart(size, num_events):
    side = np.arange(2 * size) // size
    signal = exact(0 * side, 0 * side, side, side, between=1.5)
    assert len(events_of(signal, range(2, 4), side)) == num_events


@pytest.mark.parametrize(("there_before", "num_events"), [(4, 0), (5, 1)])
def test_a_third_of_each_set_must_have_been_there(there_before, num_events):
    side = np.arange(30) // 15
    counts = exact(0 * side, 0 * side, side, side).to_dense()
    counts[:2, 15 + there_before :] = counts[:2, :, 15 + there_before :] = 0
    assert len(events_of(pf.MultiplexSignal.from_dense(counts), range(2, 4), side)) == num_events


def test_an_event_is_dropped_only_if_one_of_its_kind_overlaps_it(monkeypatch):
    def at(first, last, kind="split"):
        return EVENT._replace(positions=(first, last), kind=kind)

    kept = [at(1, 3), at(2, 4, "joined"), at(3, 5), at(7, 8)]
    found = iter([[kept[3], kept[0], at(2, 4), kept[1], kept[2]]])
    monkeypatch.setattr(_events, "_of", lambda *_, **__: next(found, []))
    assert _events.events(Series(SPLIT, []), [range(10)], [ONE], breaks=[3, 4, 8]) == kept


def test_the_words_of_events():
    assert EVENT._replace(kind="regrouped").headline() == "It had regrouped by 2006."
    assert "met freely until" in EVENT._replace(separations=(0.7, 0.1)).sentence()
    many = replace(ERAS, events=[EVENT] * 3).headline()
    assert many == "It changed in 2006. Sets of individuals parted or joined 3 times."
    unsure = EVENT._replace(is_sure=False)
    assert replace(ERAS, events=[unsure, EVENT]).headline() == ERAS.headline()
    assert unsure._replace(kind="joined").headline().startswith("Some may have joined by 2005,")
    short = replace(ERAS, breaks=ERAS.breaks[:0], is_too_short=True, events=[unsure] * 3)
    assert short.headline() == (
        "The study is too short or too small to tell. Some may have split by 2006, which was not "
        "tested."
    )


@pytest.mark.parametrize(
    ("breaks", "is_sure"), [([1], False), ([2], True), ([3], True), ([4], False)]
)
def test_an_event_is_sure_only_across_a_break(breaks, is_sure, monkeypatch):
    found = iter([[EVENT._replace(positions=(1, 3))]])
    monkeypatch.setattr(_events, "_of", lambda *_, **__: next(found, []))
    assert _events.events(Series(SPLIT, []), [range(10)], [ONE], breaks)[0].is_sure == is_sure


@pytest.mark.parametrize(
    ("pattern", "does_last"),
    [
        ("--x", True),
        ("-x?-", True),
        ("-x-x", False),
        ("---xx--xxx--", False),
        ("----xxxx" * 5, True),
    ],
)
def test_sets_must_not_come_and_go_as_by_chance(pattern, does_last):
    separation = np.array([{"-": 0.6, "x": 0.2, "?": 0.4}[sign] for sign in pattern])
    assert _events._does_last(separation) == does_last


def test_of_many_breaks_the_largest_are_named():
    breaks = pd.DataFrame({"period": range(2002, 2008), "change": [5, 1, 2, 3, 4, 6], "p": 0.0})
    years = "in 2002, in 2004, in 2005, in 2006 and in 2007"
    assert replace(ERAS, breaks=breaks).sentences()[0] == (
        f"It changed 6 times, most strongly {years}."
    )
    assert replace(ERAS, breaks=breaks.drop(1)).sentences()[0] == f"It changed {years}."


def test_no_change_is_claimed_only_if_every_date_could_be_tested():
    def headline(*p, can_tell=True):
        breaks = pd.DataFrame({"period": [2003, 2005], "change": 0.0, "p": p})
        return replace(ERAS, breaks=breaks, is_given=True, events=[], can_tell=can_tell).headline()

    assert headline(0.5, 0.5) == "No sudden change of partners was found in 2003 or in 2005."
    assert headline(0.5, np.nan).startswith("These data cannot tell")
    assert headline(0.5, 0.5, can_tell=False).startswith("These data cannot tell")


def test_one_date_may_be_text_and_a_study_needs_a_period():
    assert (EraSettings(eras="2006").dates, EraSettings().dates) == (["2006"], None)
    with pytest.raises(pf.InputError, match="no periods"):
        pf.find_eras(SPLIT[:0])


@pytest.mark.parametrize(("positions", "is_asked"), [((4, 5), 0), ((5, 6), 1), ((3, 4), 1)])
def test_one_individual_is_suspected_only_of_a_break_outside_any_event(
    positions, is_asked, monkeypatch
):
    monkeypatch.setattr(_find, "about_one_individual", lambda *_: ["asked"])
    changes, event = [(range(5), range(5, 10))], EVENT._replace(positions=positions)
    assert _find._about_causes(Series(SPLIT, []), changes, [event]) == ["asked"] * is_asked


@pytest.mark.parametrize(
    ("share", "seen", "is_named"), [(0.55, 1, True), (0.45, 1, False), (0.55, 3, False)]
)
def test_one_who_is_seen_most_needs_more_of_the_change(share, seen, is_named, monkeypatch):
    series = Series(SPLIT, [])
    monkeypatch.setattr(_causes, "_shares_of_change", lambda *_: np.eye(N)[3] * share)
    monkeypatch.setattr(series, "seen", lambda _: 7 * (1 + np.eye(N)[3] * (seen - 1)))
    assert len(list(_causes.about_one_individual(series, range(5), range(5, 10)))) == is_named


def test_watching_is_compared_for_each_period_that_one_was_there():
    counts = exact(*[np.zeros(4)] * 3).to_dense()
    counts[0, 2] = counts[0, :, 2] = counts[:, 3] = counts[:, :, 3] = 0
    signal = pf.MultiplexSignal.from_dense(counts).with_effort([6, 6, 6, 6], "focal")
    watched = _causes._watched(Series(signal, []), range(3))
    np.testing.assert_array_equal(watched, [6, 6, 9, np.nan])
    assert _causes._shift(watched, np.array([2.0, 2, 0, 9])) == pytest.approx(9 / 21)


@pytest.mark.parametrize(("scatter", "does_fade"), [(0.09, True), (0.11, False)])
def test_fading_must_be_three_standard_errors(scatter, does_fade):
    # Six neighbours at 0.47 and six distant pairs at 0.3: the error is scatter * sqrt(1 / 3).
    matrix = np.full((7, 7), np.nan)
    lag = np.subtract.outer(np.arange(7), np.arange(7)).T
    noise = scatter * np.array([1, -1] * 3)
    matrix[lag == 1], matrix[lag >= 4] = 0.47 + noise, 0.3 + noise
    assert fading(matrix, [range(7)]) == (pytest.approx((0.47, 0.3)) if does_fade else None)


def test_a_sample_of_the_pairs_that_never_met_weighs_as_much_as_all_of_them(monkeypatch):
    monkeypatch.setattr(_series, "_DRAWN", 200)
    ring = np.stack([np.arange(49), np.arange(1, 50)])
    keys, weights = Series(pf.MultiplexSignal([ring], None), []).all_pairs
    a, b = np.divmod(keys, 50)
    assert (a < b).all() and len(keys) < 250
    assert weights.sum() == pytest.approx(50 * 49 / 2)
    assert (weights[b == a + 1] == 1).all()


def test_time_is_counted_in_usual_steps_and_a_study_may_be_empty():
    signal = pf.MultiplexSignal.from_dense(SPLIT[:4].to_dense(), periods=[0, 5, 10, 25])
    assert Series(signal, []).times.tolist() == [0, 1, 2, 5]
    assert pf.find_eras(pf.MultiplexSignal.from_dense(np.zeros((2, 4, 4)))).is_too_short


def test_the_memory_for_the_test_is_checked_beforehand(monkeypatch):
    needed = []
    monkeypatch.setattr(_levels, "check_memory", lambda _, size, __: needed.append(size))
    _levels.tested_levels(Series(SPLIT, []))
    assert needed == [8 * 8 * 10 * 190]  # Eight arrays of floats, for each period and pair.


def test_agreements_that_no_correlation_could_have_still_give_a_variance():
    values = np.triu(np.random.default_rng(0).choice([-0.9, 0.9], (9, 9)), 1)
    regression = Regression(Agreement(values + values.T, 1 - np.eye(9)), np.arange(9.0), [])
    correlation = regression._correlation
    assert np.linalg.eigvalsh(correlation).min() == pytest.approx(0.01)
    s, t = regression.s, regression.t
    covariance = correlation[np.ix_(s, s)] * correlation[np.ix_(t, t)]
    covariance += correlation[np.ix_(s, t)] * correlation[np.ix_(t, s)]
    left = np.eye(len(s)) - regression.basis @ regression.basis.T
    assert regression._variance_left == pytest.approx(np.trace(left @ covariance))


def test_half_of_alpha_goes_to_the_stretches_that_run_to_the_end():
    series = Series(history(*[ONE] * 5, *[HALVES] * 5, between=0.4), [])
    found = _agreement.agreement(_levels.tested_levels(series), 10, N)
    (searched,) = _breaks.search(found, series.times, alpha=0.05, least_change=0.1, most=1)
    (given,) = _breaks.at_given(found, series.times, [5])
    assert searched.p / given.p == pytest.approx(2 * 7)  # They start in the periods 2 to 8.


@pytest.mark.parametrize(
    ("periods", "dates", "wanted"), [(10, [2003, 2006], [2]), (10, [2006], []), (9, None, [4])]
)
def test_where_a_division_is_planted(periods, dates, wanted, monkeypatch):
    """At the first given date without a change, or else at mid-study."""
    planted, divide = [], _verdict._divided_from
    monkeypatch.setattr(_verdict, "_divided_from", lambda *x: planted.append(x[2]) or divide(*x))
    pf.find_eras(SPLIT if dates else history(*[ONE] * periods), at=dates)
    assert planted == wanted


def test_periods_that_are_pooled_add_up(monkeypatch):
    monkeypatch.setattr(_series, "MOST_PERIODS", 2)
    signal = pf.MultiplexSignal([[[0], [1]]] * 4, [[1], [2], [4], [8]])
    assert [pairs.values.tolist() for pairs in Series(signal, []).periods] == [[1], [4]]


@pytest.mark.parametrize(("there_before", "num_events"), [(5, 0), (7, 1)])
def test_a_third_of_each_side_must_have_been_there_before(there_before, num_events):
    side = np.arange(36) // 18
    counts = exact(*[0 * side] * 4, *[side] * 4).to_dense()
    counts[:4, 18 + there_before :] = counts[:4, :, 18 + there_before :] = 0
    signal = pf.MultiplexSignal.from_dense(counts)
    assert len(events_of(signal, range(4, 8), side)) == num_events
